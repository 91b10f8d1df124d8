import { formatMoney } from '../../../domain/formatting';
import type { Paper } from '../content/paper';
import { categoriesOf, groundOf, nationalTaxOf } from '../content/taxation';
import { PAGE, STYLES, TONES } from './look';
import { across, type Sheet, type Text } from './sheet';

const MOST_CODES_SHOWN = 60;

const codeOf = (character: string): string =>
  `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;

/** What the law wants said, and the merchant's footer at the foot of the last page. */
export function drawNotes(sheet: Sheet, paper: Paper): void {
  const { voice, currency, letterhead } = paper;
  const grounds = [...categoriesOf(paper)].map((category) => groundOf(category, paper));
  const national = nationalTaxOf(paper);
  const converted =
    national &&
    voice.words.taxIn(
      formatMoney(national, voice.locale),
      `1 ${currency} = ${voice.number(national.rate)} ${national.currency}`,
    );
  const footer = sheet.lay(across([letterhead.footer?.trim(), STYLES.small]));

  const codes = [...sheet.type.missing].map(codeOf);
  const shown = codes.length > MOST_CODES_SHOWN ? [...codes.slice(0, MOST_CODES_SHOWN), '…'] : codes;
  const notes = sheet.lay(
    across(...[...grounds, converted].map((note): Text => [note, STYLES.body]), [
      shown.length ? voice.words.unprintable(shown.join(' ')) : null,
      STYLES.small,
    ]),
  );
  sheet.y += 14;
  if (notes.height) sheet.add(notes, 14);
  if (!footer.height) return;
  sheet.y = Math.max(sheet.y, PAGE.bottom - footer.height - 1);
  sheet.add(footer);
}

/** Drawn last, when the number of pages is known. */
export function drawMargins(sheet: Sheet, { voice, title, number, test }: Paper): void {
  const { pdf } = sheet;
  const { count } = pdf.bufferedPageRange();
  const warning = { ...STYLES.label, color: TONES.test.ink };
  for (let page = 0; page < count; page++) {
    pdf.switchToPage(page);
    const pageNumber = across([voice.words.page(page + 1, count), STYLES.small]);
    sheet.rule({ y: PAGE.bottom + 14 });
    sheet.place(
      sheet.lay(across([`${title} ${number}`, STYLES.small]), { ...pageNumber, align: 'right' }),
      PAGE.bottom + 21,
    );
    if (!test) continue;
    pdf.rect(0, 0, PAGE.width, 28).fill(TONES.test.ground);
    sheet.place(sheet.lay(across([voice.words.test, warning])), 9);
  }
}
