import { domainToASCII, domainToUnicode } from 'node:url';

/** RFC 5322's dot-atom, with the letters of every script that RFC 6531 adds. */
const MAILBOX = /^[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+(?:\.[\p{L}\p{M}\p{N}!#$%&'*+/=?^_`{|}~-]+)*$/u;
const WRITTEN_DOMAIN = /^[\p{L}\p{M}\p{N}.-]+$/u;
const LABEL = /^[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?$/i;

export const MAX_EMAIL_LENGTH = 254;

export const isAscii = (text: string): boolean => /^\p{ASCII}*$/u.test(text);

const asciiDomain = (domain: string) => (isAscii(domain) ? domain : domainToASCII(domain));

export function isEmailAddress(text: string): boolean {
  const [mailbox = '', domain = '', ...more] = text.split('@');
  if (text.length > MAX_EMAIL_LENGTH || more.length > 0) return false;
  if (!MAILBOX.test(mailbox) || !WRITTEN_DOMAIN.test(domain)) return false;
  const labels = asciiDomain(domain).split('.');
  return labels.every((label) => LABEL.test(label)) && !/(?:^|\.)-|-(?:\.|$)/.test(domain);
}

const withDomain = (address: string, spell: (domain: string) => string) =>
  address.replace(/(?<=@)[^@]+$/, (domain) => spell(domain) || domain);

/** `info@xn--mller-kva.example` for `info@müller.example`. Undefined where the mailbox has no such spelling. */
export function inAscii(address: string): string | undefined {
  const spelled = withDomain(address, asciiDomain);
  return isAscii(spelled) ? spelled : undefined;
}

/** The ways to write one address, in lower case. */
export function spellingsOf(address: string): string[] {
  const typed = address.trim().normalize('NFC').toLowerCase();
  return [...new Set([typed, withDomain(typed, asciiDomain), withDomain(typed, domainToUnicode)])];
}
