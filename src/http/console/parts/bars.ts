import { sumOf } from '../../../domain/invoicing/arithmetic';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { inWords } from '../words';

export interface Bar {
  label: string;
  /** Its figures in words, shown on hovering and read out. */
  summary: string;
  /** Stacked from zero, upwards or down. `series` is the class that colours one. */
  layers: { series: string; value: number }[];
}

// Widths are percentages and heights pixels, so the chart fits any screen without scaling its text.
const HEIGHT = 160;
const GRID_LINES = 4;
const BAR_SHARE = 0.56;
const MAX_LABELS = 6;

const percent = (share: number) => `${(share * 100).toFixed(2)}%`;
const compact = new Intl.NumberFormat('en', { notation: 'compact' }).format;

/** A round whole number, such that the grid covers `span`. */
function gridStep(span: number): number {
  const least = Math.max(span / GRID_LINES, 1);
  const magnitude = 10 ** Math.floor(Math.log10(least));
  return Math.ceil(least / magnitude) * magnitude;
}

const stacked = (layers: Bar['layers'], sign: number) =>
  sumOf(layers, ({ value }) => (Math.sign(value) === sign ? value : 0));

export function barChart(title: string, bars: Bar[], legend?: Content): Html {
  const highest = Math.max(...bars.map(({ layers }) => stacked(layers, 1)));
  const lowest = Math.min(...bars.map(({ layers }) => stacked(layers, -1)));
  const step = gridStep(highest - lowest);
  const [top, bottom] = [Math.max(Math.ceil(highest / step), 1), Math.floor(lowest / step)];
  const yOf = (value: number) => ((top - value / step) / (top - bottom)) * HEIGHT;
  const slot = 1 / bars.length;
  const labelEvery = Math.ceil(bars.length / MAX_LABELS);

  const grid = Array.from({ length: top - bottom + 1 }, (_, line) => {
    const value = (bottom + line) * step;
    const y = yOf(value);
    return html`<line x2="100%" y1="${y}" y2="${y}" /><text x="-10" y="${y + 4}" text-anchor="end"
        >${compact(value)}</text
      >`;
  });
  const drawn = bars.map(({ label, summary, layers }, n) => {
    const [x, width] = [percent((n + (1 - BAR_SHARE) / 2) * slot), percent(BAR_SHARE * slot)];
    const boxes = layers.map(({ series, value }, index) => {
      const base = stacked(layers.slice(0, index), Math.sign(value));
      const [y, height] = [yOf(base + Math.max(value, 0)), yOf(0) - yOf(Math.abs(value))];
      return (
        value !== 0 &&
        html`<rect class="${series}" x="${x}" y="${y}" width="${width}" height="${height}" rx="2" />`
      );
    });
    const labelled = (bars.length - 1 - n) % labelEvery === 0;
    return html`<g>
      <title>${summary}</title>
      ${boxes}
      ${labelled && html`<text x="${percent((n + 0.5) * slot)}" y="${HEIGHT + 20}" text-anchor="middle">${label}</text>`}
    </g>`;
  });
  return html`<div class="chart">
    ${
      legend &&
      html`<ul class="legend">
        ${legend}
      </ul>`
    }
    <svg height="${HEIGHT + 24}" role="group" aria-label="${title}">${grid}${drawn}</svg>
  </div>`;
}

export const legendEntry = (series: string, figure: string, notes: string[] = []): Html =>
  html`<li class="${series}">
    <span>${inWords(series)}</span>
    <strong>${figure}</strong>
    ${notes.map((note) => html`<small>${note}</small> `)}
  </li>`;
