import { OUTCOMES, type Outcome, type RenewalHistory, type Span } from '../../../app/reports/renewals';
import { html, type Html } from '../../../platform/markup/html';
import { day, dayOfMonth, inWords, money, month, monthOfYear, number } from '../words';

// Widths are percentages and heights pixels, so the chart fits any screen without scaling its text.
const HEIGHT = 160;
const GRID_LINES = 4;
const BAR_SHARE = 0.56;
const MAX_LABELS = 6;

const percent = (share: number) => `${(share * 100).toFixed(2)}%`;
const compact = new Intl.NumberFormat('en', { notation: 'compact' }).format;

/** A round whole number, such that the grid reaches `highest`. */
function gridStep(highest: number): number {
  const least = Math.max(highest / GRID_LINES, 1);
  const magnitude = 10 ** Math.floor(Math.log10(least));
  return Math.ceil(least / magnitude) * magnitude;
}

/** Stacked bars of how many renewals ended each way. They count renewals, as currencies cannot be added. */
export function renewalChart({ buckets, totals }: RenewalHistory, unit: Span['unit']): Html {
  const stacked = (counts: Record<Outcome, number>, layers: number) =>
    OUTCOMES.slice(0, layers).reduce((sum, outcome) => sum + counts[outcome], 0);
  const step = gridStep(Math.max(...buckets.map(({ counts }) => stacked(counts, OUTCOMES.length))));
  const pixels = (count: number) => (count / (step * GRID_LINES)) * HEIGHT;
  const slot = 1 / buckets.length;
  const labelEvery = Math.ceil(buckets.length / MAX_LABELS);
  const [label, fullName] = unit === 'day' ? [dayOfMonth, day] : [month, monthOfYear];

  const grid = Array.from({ length: GRID_LINES + 1 }, (_, line) => {
    const y = HEIGHT - pixels(line * step);
    return html`<line x2="100%" y1="${y}" y2="${y}" /><text x="-10" y="${y + 4}" text-anchor="end"
        >${compact(line * step)}</text
      >`;
  });
  const bars = buckets.map(({ start, counts }, n) => {
    const [x, width] = [percent((n + (1 - BAR_SHARE) / 2) * slot), percent(BAR_SHARE * slot)];
    const layers = OUTCOMES.map((outcome, layer) => {
      const y = HEIGHT - pixels(stacked(counts, layer + 1));
      return (
        counts[outcome] > 0 &&
        html`<rect
          class="${outcome}"
          x="${x}"
          y="${y}"
          width="${width}"
          height="${pixels(counts[outcome])}"
          rx="2"
        />`
      );
    });
    const summary = `${fullName(start)}: ${OUTCOMES.map((outcome) => `${number(counts[outcome])} ${outcome}`).join(', ')}`;
    const labelled = (buckets.length - 1 - n) % labelEvery === 0;
    return html`<g>
      <title>${summary}</title>
      ${layers}
      ${labelled && html`<text x="${percent((n + 0.5) * slot)}" y="${HEIGHT + 20}" text-anchor="middle">${label(start)}</text>`}
    </g>`;
  });
  return html`<div class="chart">
    <ul class="legend">
      ${OUTCOMES.map((outcome) => legendEntry(outcome, totals))}
    </ul>
    <svg height="${HEIGHT + 24}" role="group" aria-label="Renewals by ${unit}">${grid}${bars}</svg>
  </div>`;
}

function legendEntry(outcome: Outcome, totals: RenewalHistory['totals']): Html {
  const sums = totals.filter((total) => total.outcome === outcome);
  return html`<li class="${outcome}">
    <span>${inWords(outcome)}</span>
    <strong>${number(sums.reduce((all, { count }) => all + count, 0))}</strong>
    ${sums.map((sum) => html`<small>${money(sum)}</small> `)}
  </li>`;
}
