import { COLORS, PAGE, WIDTH } from './look';
import type { Style, Typesetter } from './typesetter';

export type Text = [text: string | null | undefined, style: Style];

export interface Cell {
  x: number;
  width: number;
  align?: 'right';
  /** One below the other. An empty one takes no room. */
  texts: Text[];
}

interface Line {
  text: string;
  style: Style;
  x: number;
  top: number;
  bottom: number;
}

/** Cells side by side, broken into lines. */
export interface Row {
  lines: Line[];
  height: number;
}

const LEADING = 1.45;

export const across = (...texts: Text[]): Cell => ({ x: PAGE.left, width: WIDTH, texts });

/** The pages, filled from the top down. */
export class Sheet {
  y = PAGE.top;
  /** Draws what each further page begins with. */
  onNewPage?: () => void;

  constructor(
    readonly pdf: PDFKit.PDFDocument,
    readonly type: Typesetter,
  ) {}

  lay(...cells: Cell[]): Row {
    const lines = cells.flatMap(({ x, width, align, texts }) => {
      let bottom = 0;
      return texts.flatMap(([whole, style]) =>
        (whole ? this.type.wrap(whole, style, width) : []).map((text) => {
          const top = bottom;
          bottom += style.size * LEADING + (style.gap ?? 0);
          return { text, style, top, bottom, x: align ? x + width - this.type.widthOf(text, style) : x };
        }),
      );
    });
    return { lines, height: Math.max(0, ...lines.map(({ bottom }) => bottom)) };
  }

  /** Turns the page unless this much is left of it. What would not fit the next one either starts here. */
  keepTogether(height: number): void {
    const fitsAPage = height < (PAGE.bottom - PAGE.top) * 0.9;
    if (fitsAPage && this.y + height > PAGE.bottom) this.turn();
  }

  /** Adds the row, over as many pages as it needs. */
  add({ lines, height }: Row, gapAfter = 0): void {
    this.keepTogether(height);
    let [rest, done] = [lines, 0];
    for (;;) {
      const fits = ({ bottom }: Line) => this.y + bottom - done <= PAGE.bottom + 1;
      this.place({ lines: rest.filter(fits) }, this.y - done);
      rest = rest.filter((line) => !fits(line));
      if (rest.length === 0) break;
      done = Math.min(...rest.map(({ top }) => top));
      this.turn();
    }
    this.y += height - done + gapAfter;
  }

  /** Draws the row at `y`, outside the flow. */
  place({ lines }: Pick<Row, 'lines'>, y: number): void {
    for (const { text, style, x, top } of lines) this.type.draw(text, style, x, y + top + style.size * 1.08);
  }

  rule({ x = PAGE.left, y = this.y, color = COLORS.line } = {}): void {
    this.pdf.moveTo(x, y).lineTo(PAGE.right, y).lineWidth(0.6).stroke(color);
  }

  private turn(): void {
    this.pdf.addPage();
    this.y = PAGE.top;
    this.onNewPage?.();
  }
}
