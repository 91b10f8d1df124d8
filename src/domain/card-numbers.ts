import { replaceIbans } from './iban';

// Every request passes through here, so each step takes time in proportion to the text.

const SHORTEST = 13;
const LONGEST = 19;

/** Issuer prefixes with their lengths. Without them, one timestamp or order number in ten would pass Luhn. */
const ISSUERS: [prefix: RegExp, lengths: number[]][] = [
  [/2[2-7]/, [16]],
  [/3[47]/, [15]],
  [/3[0689]/, [14, 15, 16, 17, 18, 19]],
  [/4\d/, [13, 16, 19]],
  [/35|[56]\d/, [16, 17, 18, 19]],
];
const LENGTHS_BY_PREFIX = Array.from(
  { length: 100 },
  (_, digits) => ISSUERS.find(([prefix]) => prefix.test(String(digits)))?.[1],
);

const DIGIT_GROUPS = /\d+(?:[\s._\u200b\u2010-\u2015-]{1,3}\d+)*/g;
/** Thirteen digits in a run, or a character that may stand for one. Most text has neither, and is passed quickly. */
const MAY_HOLD_ONE = /\d(?:[\s._-]{0,3}\d){12}|[\u0080-\uffff]/;

/** What else people write with long runs of digits, which pass Luhn by chance. */
const LOOKALIKES = new RegExp(
  [
    /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b/, // a UUID
    /(?<![\da-f])(?=(?:\d*[a-f]){3})[\da-f]{24,}/, // a digest
    /\b0\.\d+/, // a fraction
    /\+ ?\d(?:[ .-]{0,3}\d){6,12}(?![\s._-]{0,3}\d)/, // a phone number, shorter than any card but an old Visa
    /\+\d{1,3}(?= \d\d)/, // the country code of one that more digits follow
    /(?<!\d[\s._-]{0,3})\b(?:00 )?(?:49 ?1[5-7]|43 ?6\d)(?:[ .-]?\d){9}(?![\s._-]{0,3}\d)/, // a German or Austrian mobile with no plus
    /(?<!\d[.-]?)(?:[0-3]?\d[.-][0-3]?\d[.-]20\d\d|20\d\d-[01]\d-[0-3]\d)(?!\d)/, // a date
    /(?<!\d ?)\d{3} ?\d{3} ?\d{3} \d{5}(?! ?\d)|siret\W{0,3}\d{14}(?!\d)/, // a French SIRET, which always passes Luhn
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

/** Wide and styled digits as plain ones. Normalizing all of a text takes quadratic time on a pile of accents. */
const plain = (text: string) =>
  text.replace(/[^\P{N}0-9]+|[\uff01-\uff5e]+/gu, (styled) => styled.normalize('NFKC'));

function digitAt(text: string, index: number): number {
  const value = index < text.length ? text.charCodeAt(index) - 48 : -1;
  return value <= 9 ? value : -1;
}

const doubled = (digit: number) => (digit > 4 ? digit * 2 - 9 : digit * 2);

/** Tries each stretch of groups, so that an expiry date written after the number does not hide it. */
function holdsCardNumber(run: string): boolean {
  if (run.length < SHORTEST) return false;
  const column = () => new Uint8Array(run.length + 1);
  const [digits, continuesGroup] = [column(), column()];
  // Running Luhn sums, one doubling the even places and one the odd. A stretch passes where its two ends agree.
  const [evens, odds] = [column(), column()];
  for (let index = 0, end = 0; index < run.length; index++) {
    const digit = digitAt(run, index);
    if (digit < 0) continue;
    const place = end++;
    digits[place] = digit;
    evens[end] = ((evens[place] ?? 0) + (place % 2 ? digit : doubled(digit))) % 10;
    odds[end] = ((odds[place] ?? 0) + (place % 2 ? doubled(digit) : digit)) % 10;
    continuesGroup[end] = Number(digitAt(run, index + 1) >= 0);
    if (continuesGroup[end]) continue;

    const sums = end % 2 ? odds : evens;
    for (let start = Math.max(0, end - LONGEST); start <= end - SHORTEST; start++) {
      if (continuesGroup[start] || sums[start] !== sums[end]) continue;
      const prefix = (digits[start] ?? 0) * 10 + (digits[start + 1] ?? 0);
      if (LENGTHS_BY_PREFIX[prefix]?.includes(end - start)) return true;
    }
  }
  return false;
}

const PIECES = /.{1,8192}/gsu;

/** Says after each step whether it has found one, so that the search of a long text can be shared out over time. */
export function* searchForCardNumber(written: string): Generator<boolean> {
  let text = '';
  for (const [piece] of written.matchAll(PIECES)) {
    text += plain(piece);
    yield false;
  }
  text = replaceIbans(text, '#').replace(LOOKALIKES, '#');
  for (const [run] of text.matchAll(DIGIT_GROUPS)) {
    yield false;
    yield holdsCardNumber(run);
  }
}

export function containsCardNumber(written: string): boolean {
  if (!MAY_HOLD_ONE.test(written)) return false;
  for (const found of searchForCardNumber(written)) if (found) return true;
  return false;
}

export function redactCardNumbers(text: string): string {
  if (!containsCardNumber(text)) return text;
  return plain(text).replace(DIGIT_GROUPS, (run) => (holdsCardNumber(run) ? '[card]' : run));
}

/** Fourteen digits whose first nine pass Luhn, as those of a French company's number do. */
export function isSiret(text: string): boolean {
  if (!/^\d{14}$/.test(text)) return false;
  const weighted = [...text.slice(0, 9)]
    .map(Number)
    .map((digit, place) => (place % 2 ? doubled(digit) : digit));
  return weighted.reduce((sum, value) => sum + value) % 10 === 0;
}
