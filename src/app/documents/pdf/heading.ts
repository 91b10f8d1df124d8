import type { Buyer, Seller } from '../../../domain/invoicing/parties';
import type { Paper } from '../content/paper';
import { isVatId } from '../content/taxation';
import { PAGE, STYLES, TONES, WIDTH } from './look';
import type { Cell, Sheet, Text } from './sheet';

const GUTTER = 24;
const HALF = (WIDTH - GUTTER) / 2;
const left = (...texts: Text[]): Cell => ({ x: PAGE.left, width: HALF, texts });
const right = (...texts: Text[]): Cell => ({ x: PAGE.right - HALF, width: HALF, texts });

/** All that stands above the table. */
export function drawHeading(sheet: Sheet, paper: Paper): void {
  const title = left([paper.title, STYLES.title], [paper.number, STYLES.lead]);
  const name = {
    ...right([paper.letterhead.seller.name.replace(/\s+/g, ' '), STYLES.name]),
    align: 'right',
  } as const;
  const [titleRow, nameRow] = [sheet.lay(title), sheet.lay(name)];
  sheet.place(titleRow, sheet.y);
  sheet.place(nameRow, sheet.y + 9);
  sheet.y += Math.max(titleRow.height, nameRow.height + 9) + 18;

  drawFacts(sheet, paper);
  drawParties(sheet, paper);
  drawHeadline(sheet, paper);
}

function drawFacts(sheet: Sheet, { voice, issuedAt, amends, currency, state }: Paper): void {
  const { words } = voice;
  const fact = (label: string, value: string, x: number, width = HALF / 2): Cell => ({
    x,
    width,
    texts: [
      [label, STYLES.label],
      [value, STYLES.body],
    ],
  });
  const facts = [
    fact(words.issued, voice.date(issuedAt), PAGE.left, HALF * 0.6),
    fact(words.currency, currency, PAGE.left + HALF * 0.6, HALF * 0.4),
  ];
  const { x } = right();
  if (amends) facts.push(fact(words.amends, `${amends.number}, ${voice.date(amends.issuedAt)}`, x, HALF));
  if (state === 'due') facts.push(fact(words.dueDate, voice.date(issuedAt), x, HALF));
  sheet.rule();
  sheet.y += 11;
  sheet.add(sheet.lay(...facts), 11);
  sheet.rule();
  sheet.y += 18;
}

function drawParties(sheet: Sheet, { voice, letterhead: { seller, buyer } }: Paper): void {
  const { words } = voice;
  const detailsOf = ({
    address,
    email,
    tax_id: taxId,
    registration_id: registration,
  }: Seller | Buyer): Text[] => [
    [address && voice.address(address).join('\n'), STYLES.body],
    [email, STYLES.soft],
    [taxId && `${isVatId(taxId, address) ? words.vatId : words.taxId} ${taxId}`, STYLES.soft],
    [registration && `${words.registration} ${registration}`, STYLES.soft],
  ];
  const from = left([words.from, STYLES.label], [seller.name, STYLES.strong], ...detailsOf(seller));
  const to = right(
    [words.to, STYLES.label],
    [buyer.company ?? buyer.name, STYLES.strong],
    [buyer.company && buyer.name, STYLES.body],
    ...detailsOf(buyer),
  );
  sheet.add(sheet.lay(from, to), 22);
}

/** The sum, and where it stands. */
function drawHeadline(sheet: Sheet, { voice, headline, state }: Paper): void {
  const { ink: color, ground } = TONES[state];
  const [height, inset] = [46, 16];
  const within = { x: PAGE.left + inset, width: WIDTH - 2 * inset };
  const sum = sheet.lay({
    ...within,
    texts: [[voice.money(headline.amount), { size: 16, color, bold: true }]],
  });
  const standing = sheet.lay({ ...within, align: 'right', texts: [[headline.label, { size: 10, color }]] });
  sheet.keepTogether(height);
  sheet.pdf.roundedRect(PAGE.left, sheet.y, WIDTH, height, 6).fill(ground);
  for (const row of [sum, standing]) sheet.place(row, sheet.y + (height - row.height) / 2);
  sheet.y += height + 22;
}
