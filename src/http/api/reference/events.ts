import type { z } from 'zod';
import type { eventResource } from '../../../app/history/resources';
import type { EventType } from '../../../domain/event-types';
import { meter } from './story/catalog';
import { creditNote, invoice, openInvoice, voidedInvoice } from './story/invoices';
import {
  attentionItem,
  card,
  customer,
  DECLINE,
  declined,
  DISMISSAL,
  dispute,
  erasedCustomer,
  payment,
  refund,
  resolvedItem,
  unpaid,
} from './story/payments';
import { APRIL, idOf, made, MARCH, MAY, MID_MARCH, on } from './story/setting';
import {
  aprilRenewal,
  checkout,
  item,
  pastDue,
  paused,
  PRORATION,
  recovered,
  renewed,
  subscription,
  withFiveSeats,
} from './story/subscriptions';
import { clock, pspAccount, vaultAccount } from './story/tenant';

interface Subject {
  id: string;
  object: string;
  updated_at: string;
  [field: string]: unknown;
}

type Told = [when: string, example: Subject, detail?: Record<string, unknown>];

const waiting = (status: string, more?: object) => ({ ...payment, ...unpaid, status, ...more });
const REDIRECT = {
  next_action: { type: 'redirect', url: 'https://provider.example/pay', payload: null },
  expires_at: on('03-02'),
};
const REFUSAL = {
  refusal: { of: 'credentials', code: 'unauthorized', message: 'The key has been revoked.' },
};

const unbilled = {
  ...subscription,
  current_period_start: null,
  current_period_end: null,
  latest_payment: null,
  latest_invoice: null,
};
const trialing = {
  ...unbilled,
  status: 'trialing',
  trial_end: APRIL,
  anchor_at: APRIL,
  current_period_start: MARCH,
  current_period_end: APRIL,
};
const over = { ...subscription, next_item_at: null, ended_at: APRIL, updated_at: APRIL };
const WEEK_BEFORE = { updated_at: on('03-25') };
const march = { item: item.id, invoice: invoice.id, ...aprilRenewal, period_start: MARCH, period_end: APRIL };
const april = { item: openInvoice.item, invoice: openInvoice.id, ...aprilRenewal };
const aprilAttempt = { payment: pastDue.latest_payment?.id };

export const EVENTS: Record<EventType, Told> = {
  'customer.created': ['Sent when a customer is made: by you, by a checkout or by an import.', customer],
  'customer.updated': [
    "Sent when a customer's details or default method change, and when the check of their VAT id has an outcome.",
    { ...customer, locale: 'de-DE' },
  ],
  'customer.erased': [
    "Sent when a person's details have been erased. Erase your own copy too.",
    erasedCustomer,
  ],
  'customer.portal_link_requested': [
    'Sent when a customer asks to be mailed a link to the portal. The event does not hold the link.',
    customer,
  ],

  'payment_method.created': [
    'Sent when a method is saved: by you, by a payment that collected it, or by an import.',
    card,
  ],
  'payment_method.updated': [
    'Sent when the provider reports that the bank has updated a card. Whatever its subscriptions owe is then collected.',
    { ...card, exp_year: 2034 },
  ],
  'payment_method.blocked': [
    'Sent when the provider reports that a method is detached or disabled. Renewals no longer try it.',
    { ...card, blocked_by: 'hard' },
  ],
  'payment_method.removed': ['Sent when a method has been removed, here and at its providers.', card],

  'payment.requires_payment_method': [
    'Sent when a payment waits for the customer to give a method. `next_action` says where.',
    waiting('requires_payment_method', { ...REDIRECT, payment_method: null }),
  ],
  'payment.requires_action': [
    'Sent when a payment waits for the customer to act, as for 3-D Secure. `next_action` says how.',
    waiting('requires_action', REDIRECT),
  ],
  'payment.processing': [
    'Sent when the provider has the payment and will tell its outcome later. A bank debit can take days.',
    waiting('processing'),
  ],
  'payment.unknown': [
    'Sent when a payment may have been charged and the provider has not said. Do not ask the customer to pay again: Perennial finds out, or opens an attention item.',
    waiting('unknown'),
  ],
  'payment.authorized': [
    'Sent when a hold is placed. Capture it before `expires_at`.',
    waiting('authorized', { capture: false, expires_at: on('03-08') }),
  ],
  'payment.succeeded': [
    'Sent when the money is taken, or a payment of zero has saved its method. It can follow `payment.failed`, `payment.expired` or `payment.canceled`, if the money arrives after all.',
    payment,
  ],
  'payment.partially_refunded': [
    'Sent when refunds have given back part of a payment.',
    {
      ...payment,
      status: 'partially_refunded',
      amount_refunded: refund.amount,
      updated_at: refund.updated_at,
    },
  ],
  'payment.refunded': [
    'Sent when refunds have given back all that was captured.',
    { ...payment, status: 'refunded', amount_refunded: payment.amount, updated_at: refund.updated_at },
  ],
  'payment.refund_reversed': [
    "Sent when a payment's refunds have failed after all, so that it is `succeeded` again.",
    payment,
  ],
  'payment.failed': [
    'Sent when a payment is declined or refused, and nothing was charged. `failure` says why.',
    { ...payment, ...declined },
  ],
  'payment.expired': [
    'Sent when the customer has not finished a payment in time, or a hold has lapsed.',
    waiting('expired'),
  ],
  'payment.canceled': [
    'Sent when a payment is withdrawn before it was charged, or its hold is released.',
    waiting('canceled'),
  ],

  'refund.created': [
    "Sent when a refund is begun, or one that was made in the provider's dashboard is recorded.",
    { ...refund, status: 'pending', psp_ref: null },
  ],
  'refund.unknown': [
    'Sent when a refund may have been made and the provider has not said. Do not refund again.',
    { ...refund, status: 'unknown', psp_ref: null },
  ],
  'refund.succeeded': ['Sent when the provider confirms a refund. It can still fail later.', refund],
  'refund.failed': [
    'Sent when a refund is refused or comes back, so that the customer does not have the money.',
    { ...refund, status: 'failed', failure: { code: 'expired_or_canceled_card' } },
  ],

  'dispute.created': [
    'Sent when the provider reports a chargeback, or that money was taken back. The latter is `lost` from the start.',
    dispute,
  ],
  'dispute.updated': [
    "Sent when the provider reports a dispute's new status, such as `won` or `lost`.",
    { ...dispute, status: 'won', updated_at: on('04-20') },
  ],

  'subscription.created': [
    'Sent when a subscription is made. Unless it was imported, nothing is paid yet, so grant no access on this.',
    { ...subscription, status: 'incomplete', latest_payment: null },
    { psp_account: pspAccount.id, reason: 'the payment method is stored there' },
  ],
  'subscription.scheduled': [
    'Sent when a subscription with a future start is set up. Nothing is charged until then.',
    { ...unbilled, status: 'scheduled', start_at: APRIL, anchor_at: APRIL },
  ],
  'subscription.trial_started': ['Sent when a trial begins. Grant access.', trialing],
  'subscription.trial_ending': [
    'Sent 7 days before a trial ends. For a shorter trial it is sent as that begins, if the notice `short_trial_ending` is on. `detail` has the first charge.',
    { ...trialing, ...WEEK_BEFORE },
    aprilRenewal,
  ],
  'subscription.activated': [
    'Sent when the first period is paid, at sign-up or at the end of a trial or a wait. Grant access.',
    subscription,
    march,
  ],
  'subscription.renewing_soon': [
    'Sent 7 days before a renewal, if the period is longer than that. `detail` has the coming period and its sum.',
    { ...subscription, ...WEEK_BEFORE },
    aprilRenewal,
  ],
  'subscription.card_expiring': [
    'Sent a week before a renewal, or as a shorter period begins, if the card will have expired by then. It is still tried.',
    { ...subscription, ...WEEK_BEFORE },
    {
      ...aprilRenewal,
      payment_method: card.id,
      brand: card.brand,
      last4: card.last4,
      exp_month: 3,
      exp_year: 2026,
    },
  ],
  'subscription.renewed': [
    'Sent when a period is paid, except by the payment that creates the subscription. `detail` has the period and its sum.',
    renewed,
    april,
  ],
  'subscription.period_skipped': [
    'Sent when a period is forgiven: its invoice was voided, or it was missed under `missed_periods: forgive`.',
    { ...pastDue, status: 'active', next_retry_at: null, pay_url: null },
    april,
  ],
  'subscription.payment_failed': [
    'Sent when an attempt to collect what is owed fails, or there is no method to try. `detail` has the `code` and `kind` of the failure, and counts the automatic attempts so far.',
    pastDue,
    { ...april, ...DECLINE, rung: 1 },
  ],
  'subscription.action_needed': [
    'Sent when a payment other than the first waits for the customer, as for 3-D Secure.',
    {
      ...renewed,
      pay_url: pastDue.pay_url,
      latest_payment: {
        ...renewed.latest_payment,
        ...unpaid,
        ...REDIRECT,
        status: 'requires_action',
        expires_at: on('04-02'),
      },
    },
    { ...aprilAttempt, amount: april.amount, currency: april.currency },
  ],
  'subscription.past_due': [
    'Sent when a renewal could not be collected and retries begin. The customer can pay at `pay_url`.',
    pastDue,
    april,
  ],
  'subscription.recovered': [
    'Sent when a `past_due` or `suspended` subscription is paid or forgiven, and is `active` again. Restore access.',
    recovered,
    april,
  ],
  'subscription.suspended': [
    'Sent when the retries have run out. Nothing more is billed until someone pays. Withdraw access.',
    { ...pastDue, status: 'suspended', next_item_at: null, next_retry_at: null, updated_at: on('04-12') },
    april,
  ],
  'subscription.paused': [
    'Sent when a subscription is paused. Time that is paid for runs to `current_period_end`.',
    paused,
  ],
  'subscription.resumed': [
    'Sent when a paused subscription is resumed.',
    { ...subscription, updated_at: on('03-20') },
  ],
  'subscription.changed': [
    'Sent when new prices, quantities or a new frequency take effect. Match access to its `lines`.',
    withFiveSeats,
    { when: 'now', ...PRORATION },
  ],
  'subscription.updated': [
    "Sent when anything else is set: the method, dates, coupon, metadata or balance, a retry, or a change or cancellation for the period's end. `detail` says which.",
    { ...subscription, cancel_at_period_end: true, next_item_at: null, updated_at: MID_MARCH },
    { cancel_at_period_end: true },
  ],
  'subscription.usage_alert': [
    'Sent when the running period reaches one of the `usage_alerts`, once a period for each. It stops no usage.',
    { ...subscription, updated_at: on('03-05') },
    {
      threshold: { meter: meter.code, quantity: 100, amount: null },
      meter: meter.code,
      quantity: 120,
      amount: 60,
      currency: 'EUR',
      period_start: MARCH,
      period_end: APRIL,
    },
  ],
  'subscription.canceled': [
    'Sent when a cancellation takes effect. `detail.reason` is `requested`, `period_end`, `first_payment_failed` or `lost_dispute`. Withdraw access.',
    { ...over, status: 'canceled', cancel_at_period_end: true },
    { reason: 'period_end' },
  ],
  'subscription.ended': [
    'Sent when the last period before `end_at` is over. Withdraw access.',
    { ...over, status: 'ended', end_at: APRIL },
    { reason: 'end_at' },
  ],

  'checkout.created': ['Sent when you make a checkout.', checkout],
  'checkout.completed': [
    "Sent when a checkout's subscription has begun: it is paid, or its trial is set up.",
    { ...checkout, status: 'complete', customer: customer.id, subscription: subscription.id },
  ],
  'checkout.expired': [
    'Sent when a checkout has ended with no subscription begun, as when its 24 hours are over.',
    { ...checkout, status: 'expired', updated_at: checkout.expires_at },
  ],

  'invoice.created': [
    'Sent when an invoice is made. That of a sign-up or a change is a `draft`, with no number until it is paid.',
    openInvoice,
  ],
  'invoice.paid': [
    'Sent when an invoice is paid: by a payment, another way, or because there was nothing to pay.',
    invoice,
  ],
  'invoice.payment_failed': [
    'Sent when a payment of an invoice fails, or the bank returns a debit that had paid it.',
    openInvoice,
    { ...aprilAttempt, ...DECLINE },
  ],
  'invoice.uncollectible': [
    'Sent when the retries of an invoice have run out. It can still be paid or voided.',
    { ...openInvoice, status: 'uncollectible', updated_at: on('04-12') },
  ],
  'invoice.voided': [
    "Sent when an invoice will not be collected: you voided it, its period was given up, or a draft's payment failed.",
    voidedInvoice,
  ],
  'credit_note.created': [
    'Sent when a credit note is issued: by you, for a refund, or to cancel a voided invoice.',
    creditNote,
  ],

  'psp_account.breaker_opened': [
    'Sent when calls to a provider have failed several times in a row. Its charges are held back, and one is tried every few seconds.',
    pspAccount,
  ],
  'psp_account.breaker_closed': ['Sent when that provider answers again, and its charges go on.', pspAccount],
  'psp_account.refused': [
    "Sent when a provider refuses your account's credentials or configuration. Renewals wait until you mend it.",
    { ...pspAccount, ...REFUSAL },
  ],
  'psp_account.mended': ['Sent when an account that was refused takes a charge again.', pspAccount],
  'vault_account.refused': [
    "Sent when a vault refuses your account's credentials or configuration. Renewals wait until you mend it.",
    { ...vaultAccount, ...REFUSAL },
  ],
  'vault_account.mended': ['Sent when a vault account that was refused works again.', vaultAccount],

  'attention.opened': [
    'Sent when something needs a person. Pass it on to whoever is on call.',
    attentionItem,
  ],
  'attention.resolved': [
    'Sent when a person has resolved an item, or it has sorted itself out.',
    resolvedItem,
    { resolution: DISMISSAL.resolution },
  ],
  'test_clock.ready': [
    'Sent when a test clock has finished an advance, and nothing more is due.',
    { ...clock, now: MAY, updated_at: MAY },
  ],
};

export function exampleEvent(type: EventType): z.infer<typeof eventResource> {
  const [, object, detail = {}] = EVENTS[type];
  const related = (kind: string) => (object.object === kind ? object.id : String(object[kind] ?? '') || null);
  return {
    id: idOf('evt'),
    object: 'event',
    type,
    subject: object.id,
    subscription: related('subscription'),
    customer: related('customer'),
    data: { object, detail },
    ...made(object.updated_at),
  };
}
