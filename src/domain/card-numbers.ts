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
  const value = index >= 0 && index < text.length ? text.charCodeAt(index) - 48 : -1;
  return value <= 9 ? value : -1;
}

/** Tries each end of a group, so that an expiry date written after the number does not hide it. */
function cardNumberStartsAt(run: string, start: number): boolean {
  let lengths: number[] | undefined;
  let count = 0;
  // Luhn doubles every second digit from the end, so it takes one sum to stop here and one to go on.
  let sum = 0;
  let sumIfMoreFollow = 0;
  for (let index = start; index < run.length && count < LONGEST; index++) {
    const digit = digitAt(run, index);
    if (digit < 0) continue;
    const before = sum;
    sum = sumIfMoreFollow + digit;
    sumIfMoreFollow = before + (digit > 4 ? digit * 2 - 9 : digit * 2);
    if (++count === 2) {
      lengths = LENGTHS_BY_PREFIX[digitAt(run, start) * 10 + digit];
      if (!lengths) return false;
    }
    if (count < SHORTEST || sum % 10 !== 0) continue;
    if (digitAt(run, index + 1) < 0 && lengths?.includes(count)) return true;
  }
  return false;
}

function holdsCardNumber(run: string): boolean {
  for (let index = 0; index <= run.length - SHORTEST; index++) {
    const startsGroup = digitAt(run, index) >= 0 && digitAt(run, index - 1) < 0;
    if (startsGroup && cardNumberStartsAt(run, index)) return true;
  }
  return false;
}

const someRunHoldsOne = (text: string) => text.match(DIGIT_GROUPS)?.some(holdsCardNumber) ?? false;

export function containsCardNumber(written: string): boolean {
  if (!MAY_HOLD_ONE.test(written)) return false;
  const text = plain(written);
  return someRunHoldsOne(text) && someRunHoldsOne(replaceIbans(text, '#').replace(LOOKALIKES, '#'));
}

export function redactCardNumbers(text: string): string {
  if (!containsCardNumber(text)) return text;
  return plain(text).replace(DIGIT_GROUPS, (run) => (holdsCardNumber(run) ? '[card]' : run));
}

/** Fourteen digits whose first nine pass Luhn, as those of a French company's number do. */
export function isSiret(text: string): boolean {
  if (!/^\d{14}$/.test(text)) return false;
  const weighted = [...text.slice(0, 9)].map((digit, index) => Number(digit) * (index % 2 ? 2 : 1));
  return weighted.reduce((sum, value) => sum + (value > 9 ? value - 9 : value)) % 10 === 0;
}
