import { readFileSync } from 'node:fs';
import { create, type Font } from 'fontkit';

/** Reading a font's tables costs several times what a document does. */
const opened = new Map<string, Font>();

function read(path: string): Font {
  const file = create(readFileSync(path));
  const [font] = 'fonts' in file ? file.fonts : [file];
  if (!font) throw new Error('It holds no font');
  return font;
}

/** For one document at a time. */
export function openFont(path: string): Font {
  const font = opened.get(path) ?? read(path);
  opened.set(path, font);
  // Embedding leaves glyphs in fontkit's cache that have lost their characters, which could then not be copied.
  return Object.assign(font, { _glyphs: {} });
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
