import { isIP } from 'node:net';
import { createTransport, type SendMailOptions } from 'nodemailer';
import { SECOND } from '../../domain/time';
import type { Config } from '../settings/config';

const TIMEOUTS = { connectionTimeout: 10 * SECOND, greetingTimeout: 15 * SECOND, socketTimeout: 30 * SECOND };

export async function sendMail(smtpUrl: string, message: SendMailOptions): Promise<void> {
  await createTransport(withTimeouts(smtpUrl)).sendMail(message);
}

export function senderAddress({ PERENNIAL_EMAIL_FROM, publicUrl }: Config): string {
  const { hostname } = new URL(publicUrl);
  const isDomain = hostname.includes('.') && !isIP(hostname);
  return PERENNIAL_EMAIL_FROM ?? `billing@${isDomain ? hostname : 'perennial.localhost'}`;
}

/** Nodemailer reads its options from the URL, where the operator's own win. Its defaults are minutes. */
function withTimeouts(smtpUrl: string): string {
  const url = new URL(smtpUrl);
  for (const [name, ms] of Object.entries(TIMEOUTS)) {
    if (!url.searchParams.has(name)) url.searchParams.set(name, String(ms));
  }
  return url.href;
}
