import { sumOf } from '../../../domain/invoicing/arithmetic';
import type { Entry } from '../content/entries';
import type { Paper, Sum } from '../content/paper';
import { COLORS, PAGE, STYLES, WIDTH } from './look';
import type { Cell, Sheet, Text } from './sheet';

const GAP = 18;
const PADDING = 7;
const CROWDED_COLUMN = 84;
const NARROWEST_DESCRIPTION = 120;
const TOTALS_WIDTH = 280;

interface Column {
  title: string;
  valueOf(entry: Entry): string;
}

function columnsOf({ voice, entries }: Paper): Column[] {
  const { words } = voice;
  const rates = ({ taxes }: Entry) => taxes.map(({ percent }) => voice.percent(percent)).join('\n') || '–';
  return [
    { title: words.quantity, valueOf: ({ quantity }) => voice.number(quantity) },
    {
      title: words.unitPrice,
      valueOf: ({ unitPrice }) => (unitPrice === null ? '' : voice.money(unitPrice)),
    },
    ...(entries.some(({ taxes }) => taxes.length) ? [{ title: words.tax, valueOf: rates }] : []),
    { title: words.amount, valueOf: ({ amount }) => voice.money(amount) },
  ];
}

/** From the right edge, each as wide as its figures. Those are broken only if the description would have no room. */
function fitColumns({ type }: Sheet, paper: Paper) {
  const measured = columnsOf(paper).map((column) => {
    const figures = paper.entries.flatMap((entry) => column.valueOf(entry).split('\n'));
    const widths = figures.map((figure) => type.widthOf(figure, STYLES.body));
    return { ...column, wanted: Math.max(type.widthOf(column.title, STYLES.label), ...widths) + 1 };
  });
  const isCrowded = sumOf(measured, ({ wanted }) => wanted + GAP) > WIDTH - NARROWEST_DESCRIPTION;
  let edge = PAGE.right;
  const fitted = measured.reverse().map(({ wanted, ...column }) => {
    const width = isCrowded ? Math.min(wanted, CROWDED_COLUMN) : wanted;
    edge -= width + GAP;
    return { ...column, place: { x: edge + GAP, width, align: 'right' } as const };
  });
  return { columns: fitted.reverse(), description: { x: PAGE.left, width: edge - PAGE.left } };
}

function describe({ name, label, period, details }: Entry, { voice }: Paper): Text[] {
  const about = [label, period && voice.span(period)].filter(Boolean).join(' · ');
  return [[name, STYLES.body], ...[about, ...details].map((text): Text => [text, STYLES.small])];
}

export function drawTable(sheet: Sheet, paper: Paper): void {
  const { columns, description } = fitColumns(sheet, paper);
  const rowOf = (texts: Text[], textIn: (column: Column) => Text) =>
    sheet.lay(
      { ...description, texts },
      ...columns.map((column) => ({ ...column.place, texts: [textIn(column)] })),
    );
  const head = rowOf([[paper.voice.words.description, STYLES.label]], ({ title }) => [title, STYLES.label]);
  const rows = paper.entries.map((entry) =>
    rowOf(describe(entry, paper), (column) => [column.valueOf(entry), STYLES.body]),
  );
  const totals = totalsOn(sheet, paper);

  const drawHead = () => {
    sheet.add(head, 3);
    sheet.rule({ color: COLORS.ink });
    sheet.y += PADDING;
  };
  sheet.keepTogether(head.height + 2 * PADDING + (rows[0]?.height ?? 0));
  drawHead();
  sheet.onNewPage = drawHead;
  for (const row of rows) {
    // The totals never stand on a page without a line.
    if (row === rows.at(-1) && rows.length > 1) sheet.keepTogether(row.height + 2 * PADDING + totals.height);
    sheet.add(row, PADDING);
    sheet.rule();
    sheet.y += PADDING;
  }
  sheet.onNewPage = undefined;
  totals.draw();
}

function sumsOn(paper: Paper): (Sum & { strong?: boolean })[] {
  const { voice, net, taxes, balance, settlement } = paper;
  const { words } = voice;
  const subtotal = sumOf(paper.entries, ({ amount }) => amount);
  const discount = [
    { label: words.subtotal, amount: subtotal },
    { label: paper.discountLabel, amount: net - subtotal },
  ];
  const rates = taxes.map(({ name, percent, net, amount }) => ({
    label: words.taxOn(`${name} ${voice.percent(percent)}`, voice.money(net)),
    amount,
  }));
  return [
    ...(subtotal === net ? [] : discount),
    ...(taxes.length ? [{ label: words.net, amount: net }, ...rates] : []),
    { label: words.total, amount: paper.total, strong: true },
    ...(balance ? [balance] : []),
    ...(settlement ? [{ ...settlement, strong: balance !== null }] : []),
  ];
}

function totalsOn(sheet: Sheet, paper: Paper) {
  const x = PAGE.right - TOTALS_WIDTH;
  const rows = sumsOn(paper).map(({ label, amount, strong }) => {
    const [figure, style] = [paper.voice.money(amount), strong ? STYLES.strong : STYLES.body];
    const width = TOTALS_WIDTH - sheet.type.widthOf(figure, style) - GAP;
    const cells: Cell[] = [
      { x, width, texts: [[label, strong ? style : STYLES.soft]] },
      { x, width: TOTALS_WIDTH, align: 'right', texts: [[figure, style]] },
    ];
    return { ...sheet.lay(...cells), strong };
  });
  const height = sumOf(rows, (row) => row.height + (row.strong ? 12 : 4));
  const draw = () => {
    sheet.keepTogether(height);
    for (const row of rows) {
      if (row.strong && row !== rows[0]) {
        sheet.rule({ x, y: sheet.y + 2, color: COLORS.ink });
        sheet.y += 8;
      }
      sheet.add(row, 4);
    }
  };
  return { height, draw };
}
