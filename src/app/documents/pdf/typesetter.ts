import type { Font } from 'fontkit';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import { openFonts } from './fonts';

export interface Style {
  size: number;
  color: string;
  bold?: boolean;
  /** Room between it and the text below. */
  gap?: number;
}

/** Text in one font and one direction. */
interface Run {
  text: string;
  font: Font;
  /** Given any features, PDFKit shapes the text as a whole, and so puts right-to-left words in their order. */
  options: { features?: [] };
}

const REPLACEMENT = '\uFFFD';
const INVISIBLE = /(?![\n\u200C\u200D])[\p{Cc}\p{Default_Ignorable_Code_Point}]/gu;
const wordsIn = (script: string) => {
  const letter = String.raw`(?=\p{L})\p{sc=${script}}\p{M}*`;
  return String.raw`${letter}(?:[ "'.,\u0640\u200C-]*${letter})*`;
};
const RIGHT_TO_LEFT = new RegExp(`(${wordsIn('Hebrew')}|${wordsIn('Arabic')})`, 'u');
const GRAPHEMES = new Intl.Segmenter('en', { granularity: 'grapheme' });

/** Sets text in whichever font has it. PDFKit alone knows one font at a time, and prints nothing for what that lacks. */
export class Typesetter {
  /** The characters that no font has. Each is drawn as a replacement mark. */
  readonly missing = new Set<string>();
  private readonly fonts;

  constructor(
    private readonly pdf: PDFKit.PDFDocument,
    addedFonts: string[],
  ) {
    this.fonts = openFonts(addedFonts);
  }

  widthOf(line: string, style: Style): number {
    return sumOf(this.runsOf(line, style), (run) =>
      this.use(run, style).widthOfString(run.text, run.options),
    );
  }

  draw(line: string, style: Style, x: number, baseline: number): void {
    for (const run of this.runsOf(line, style)) {
      const pdf = this.use(run, style).fillColor(style.color);
      pdf.text(run.text, x, baseline, { ...run.options, lineBreak: false, baseline: 'alphabetic' });
      x += pdf.widthOfString(run.text, run.options);
    }
  }

  /** Breaks at spaces, and inside a word that is longer than a line. */
  wrap(text: string, style: Style, width: number): string[] {
    const fits = (line: string) => this.widthOf(line.trimEnd(), style) <= width;
    const visible = text
      .normalize()
      .replace(/\t/g, ' ')
      .replace(/[\u2028\u2029]/g, '\n')
      .replace(INVISIBLE, '');
    return visible.split('\n').flatMap((paragraph) => {
      if (fits(paragraph)) return paragraph.trimEnd();
      const pieces = paragraph
        .split(/(?<= )/)
        .flatMap((word) =>
          fits(word) ? word : Array.from(GRAPHEMES.segment(word), ({ segment }) => segment),
        );
      const lines: string[] = [];
      let [line, used] = ['', 0];
      for (const piece of pieces) {
        if (line && used + this.widthOf(piece.trimEnd(), style) > width) {
          lines.push(line.trimEnd());
          [line, used] = ['', 0];
        }
        line += piece;
        used += this.widthOf(piece, style);
      }
      return [...lines, line.trimEnd()];
    });
  }

  private use({ font }: Run, { size }: Style): PDFKit.PDFDocument {
    // PDFKit takes an open font, though its published types do not say so.
    return this.pdf.font(font as unknown as Buffer).fontSize(size);
  }

  private runsOf(line: string, { bold }: Style): Run[] {
    const fonts = bold ? this.fonts.bold : this.fonts.regular;
    const having = (text: string) =>
      fonts.find((font) => [...text].every((each) => font.hasGlyphForCodePoint(each.codePointAt(0) ?? 0)));

    return line.split(RIGHT_TO_LEFT).flatMap((part, index): Run[] => {
      const whole = index % 2 === 1 && having(part);
      if (whole) return [{ text: part, font: whole, options: { features: [] } }];
      const runs: Run[] = [];
      for (const character of part) {
        const found = having(character);
        if (!found) this.missing.add(character);
        const [text, font] = found ? [character, found] : [REPLACEMENT, having(REPLACEMENT)];
        const last = runs.at(-1);
        if (last && last.font === font) last.text += text;
        else if (font) runs.push({ text, font, options: {} });
      }
      return runs;
    });
  }
}
