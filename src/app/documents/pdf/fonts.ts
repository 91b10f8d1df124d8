import { readFileSync } from 'node:fs';
import { create, type Font } from 'fontkit';

const files = new Map<string, Buffer>();

/** Opened afresh for each document: embedding a font leaves glyphs in its cache that have lost their characters. */
export function openFont(path: string): Font {
  const bytes = files.get(path) ?? readFileSync(path);
  files.set(path, bytes);
  const opened = create(bytes);
  const [font] = 'fonts' in opened ? opened.fonts : [opened];
  if (!font) throw new Error('It holds no font');
  return font;
}

const dejaVu = (name: string) => openFont(require.resolve(`dejavu-fonts-ttf/ttf/DejaVu${name}.ttf`));

/** For each weight, the fonts to try in turn. */
export function openFonts(added: string[]): { regular: Font[]; bold: Font[] } {
  const fallbacks = [...added.map(openFont), dejaVu('Sans')];
  return {
    regular: [dejaVu('SansCondensed'), ...fallbacks],
    bold: [dejaVu('SansCondensed-Bold'), ...fallbacks],
  };
}
