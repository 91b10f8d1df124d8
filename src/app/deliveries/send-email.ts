import { HOUR, msBetween } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { load } from '../../platform/db/lookup';
import {
  customers,
  subscriptions,
  tenants,
  type Delivery,
  type Event,
  type Invoice,
} from '../../platform/db/schema';
import { senderAddress, sendMail } from '../../platform/mail/smtp';
import { pdfOf } from '../documents/documents';
import { settingsOf } from '../tenants/settings';
import { composeEmail } from './compose';
import { ASKING_TO_PAY, occasionOf } from './occasion';
import type { Outcome } from './outcome';
import { markAsTest } from './render';
import { outcomeOfSmtpError } from './smtp-refusals';
import { overridesOf } from './templates';

const SIGN_IN_PATIENCE = HOUR;

export async function sendEmail(ctx: Context, delivery: Delivery, event: Event): Promise<Outcome> {
  const { db, config, log } = ctx;
  const customer = event.customerId ? await load(db, customers, event.customerId) : undefined;
  if (!customer?.email || !event.notice) return { kind: 'dropped', reason: 'The customer has no address' };
  if (delivery.attempts > 0 && (await payLinkHasDied(ctx, event))) {
    return { kind: 'dropped', reason: 'The payment that it asks for is no longer owed' };
  }
  if (event.notice === 'portal_link' && msBetween(delivery.queuedAt, new Date()) > SIGN_IN_PATIENCE) {
    return { kind: 'dropped', reason: 'The link was asked for over an hour ago' };
  }
  if (!config.PERENNIAL_SMTP_URL) return { kind: 'failed', reason: 'PERENNIAL_SMTP_URL is not set' };

  const tenant = await load(db, tenants, event.tenantId);
  const occasion = { ...(await occasionOf(ctx, tenant, customer, event)), notice: event.notice };
  const overrides = await overridesOf(db, tenant.id, event.notice);
  const { email, variables, wording } = composeEmail(tenant, customer, occasion, overrides);
  const sender = senderAddress(config);
  const message = {
    ...(tenant.live ? email : markAsTest(email, wording)),
    from: { name: variables.business_name, address: sender },
    to: { name: variables.customer_name, address: customer.email },
    replyTo: settingsOf(tenant).email_reply_to ?? undefined,
    messageId: `<${delivery.id}@${sender.split('@').at(-1)}>`,
    attachments: occasion.invoice && occasion.invoiceUrl ? await attached(ctx, occasion.invoice) : [],
    headers: { 'Auto-Submitted': 'auto-generated' },
  };
  try {
    await sendMail(config.PERENNIAL_SMTP_URL, message);
    return { kind: 'delivered' };
  } catch (error) {
    const outcome = outcomeOfSmtpError(error);
    log.warn({ delivery: delivery.id, ...outcome }, 'could not send an e-mail');
    return outcome;
  }
}

/** An invoice that cannot be drawn holds up no e-mail, which links to it anyway. */
async function attached(ctx: Context, invoice: Invoice) {
  try {
    const { filename, bytes } = await pdfOf(ctx, invoice);
    return [{ filename, content: bytes, contentType: 'application/pdf' }];
  } catch (err) {
    ctx.log.error({ err, invoice: invoice.id }, 'could not attach an invoice');
    return [];
  }
}

async function payLinkHasDied({ db }: Context, { notice, object, subjectId }: Event): Promise<boolean> {
  if (!ASKING_TO_PAY.includes(notice) || typeof object.pay_url !== 'string') return false;
  const { payToken } = await load(db, subscriptions, subjectId);
  return !payToken || !object.pay_url.endsWith(payToken);
}
