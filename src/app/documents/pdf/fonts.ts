import { readFileSync } from 'node:fs';
import { create, type Font, type GlyphRun } from 'fontkit';

const MOST_WORDS = 2000;

/** Reading a font's tables costs several times what a document does. */
const opened = new Map<string, Font>();

export function openFont(path: string): Font {
  const font = opened.get(path) ?? rememberingWords(read(path));
  opened.set(path, font);
  return font;
}

function read(path: string): Font {
  const file = create(readFileSync(path));
  const [font] = 'fonts' in file ? file.fonts : [file];
  if (!font) throw new Error('It holds no font');
  return font;
}

/** Most words of an invoice were on the last one too, and shaping them is a third of the work. */
function rememberingWords(font: Font): Font {
  const shape = font.layout.bind(font);
  const words = new Map<string, GlyphRun>();
  const layout = (text: string, features?: string[]): GlyphRun => {
    if (features) return shape(text, features);
    if (words.size > MOST_WORDS) words.clear();
    const run = words.get(text) ?? shape(text);
    words.set(text, run);
    // PDFKit scales the positions in place.
    return Object.assign(Object.create(run), { positions: run.positions.map((each) => ({ ...each })) });
  };
  return Object.assign(font, { layout });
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
