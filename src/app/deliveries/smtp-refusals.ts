import { z } from 'zod';
import type { Outcome } from './outcome';

const smtpError = z
  .object({ code: z.string(), command: z.string(), responseCode: z.number(), response: z.string() })
  .partial();

/** RFC 3463: no such mailbox or domain, an address that is malformed or has moved, or a disabled mailbox. */
const BAD_RECIPIENT = /^5\.(1\.(1|2|3|6|10)|2\.1)$/;
const MAILBOX_FULL = /^[45]\.2\.2$/;
const BAD_RECIPIENT_REPLIES = [550, 551, 553];
const TOO_LARGE_OR_FULL = 552;

const ABOUT_RELAYING = /relay|authenticat|rcpthosts|starttls/i;
const ABOUT_THE_SENDER =
  /sender|client host|not (authori[sz]ed|verified|permitted|allowed)|denied|spam|block|blacklist|policy|quota|limit/i;

/** A refusal is held against the recipient only where the server says so. Anything else is ours to mend. */
export function outcomeOfSmtpError(error: unknown): Outcome {
  const { code = 'no answer', command, responseCode, response = '' } = smtpError.safeParse(error).data ?? {};
  if (!responseCode) return { kind: 'failed', reason: `The mail server could not be reached (${code})` };

  const status = /^\d{3}[ -]#?([45]\.\d{1,3}\.\d{1,3})\b/.exec(response)?.[1] ?? '';
  // The server may quote the address, and `relay@example.com` says nothing about relaying.
  const words = response
    .split(/\s+/)
    .filter((word) => !word.includes('@'))
    .join(' ');
  const answer = `${responseCode} ${status}`.trim();
  const blamesRecipient =
    BAD_RECIPIENT.test(status) ||
    (BAD_RECIPIENT_REPLIES.includes(responseCode) &&
      /^(5\.[01]\.0)?$/.test(status) &&
      !ABOUT_RELAYING.test(words) &&
      !ABOUT_THE_SENDER.test(words));
  if (command === 'RCPT TO' && blamesRecipient && !/sender/i.test(words)) {
    return { kind: 'refused', reason: `The mail server refused the recipient (${responseCode})` };
  }

  const mayPass = responseCode < 500 || responseCode === TOO_LARGE_OR_FULL || MAILBOX_FULL.test(status);
  const wontRelay = /relay(ing)? (access )?(denied|not)/i.test(words);
  if (mayPass && !wontRelay)
    return { kind: 'failed', reason: `The mail server answered ${responseCode} (${code})` };
  const what = code === 'EAUTH' ? 'our login' : ABOUT_RELAYING.test(words) ? 'to relay our mail' : 'our mail';
  return { kind: 'held', reason: `The mail server refuses ${what} (${answer})` };
}
