/** Issuer prefixes with their lengths. Without them, one timestamp or order number in ten would pass Luhn. */
const CARD_SHAPE = /^(4(\d{12}|\d{15}|\d{18})|2[2-7]\d{14}|3[47]\d{13}|3[05689]\d{12,17}|[56]\d{15,18})$/;
const DIGIT_GROUPS = /\d+(?:[\s._-]{1,3}\d+)*/g;
/** UUIDs, digests and fractions hold long runs of digits by chance. */
const RANDOM_TEXT =
  /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b|(?<![\da-f])(?=(?:\d*[a-f]){3})[\da-f]{24,}|\b0\.\d+/gi;
/** Thirteen digits in a run, or a character that may normalise to one. Most text has neither, and is passed quickly. */
const MAY_HOLD_ONE = /\d(?:[\s._-]{0,3}\d){12}|[\u0080-\uffff]/;

function passesLuhn(digits: string): boolean {
  const sum = [...digits].reverse().reduce((total, digit, position) => {
    const value = Number(digit) * (position % 2 ? 2 : 1);
    return total + (value > 9 ? value - 9 : value);
  }, 0);
  return sum % 10 === 0;
}

/** Tries each stretch of groups, so that an expiry date written after the number does not hide it. */
function holdsCardNumber(run: string): boolean {
  const groups = run.split(/\D+/);
  return groups.some((_, first) => {
    let digits = '';
    for (const group of groups.slice(first, first + 19)) {
      digits += group;
      if (digits.length > 19) return false;
      if (CARD_SHAPE.test(digits) && passesLuhn(digits)) return true;
    }
    return false;
  });
}

export function containsCardNumber(text: string): boolean {
  if (!MAY_HOLD_ONE.test(text)) return false;
  const runs = text.normalize('NFKC').replace(RANDOM_TEXT, '#').match(DIGIT_GROUPS) ?? [];
  return runs.some(holdsCardNumber);
}

export function redactCardNumbers(text: string): string {
  if (!containsCardNumber(text)) return text;
  return text.normalize('NFKC').replace(DIGIT_GROUPS, (run) => (holdsCardNumber(run) ? '[card]' : run));
}
