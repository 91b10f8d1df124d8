import { z } from 'zod';
import {
  addCharge,
  newCharge,
  subscriptionUpdate,
  updateSubscription,
} from '../../../app/subscriptions/requests/update';
import { addDays } from '../../../domain/calendar';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { facts } from '../parts/blocks';
import { oneOf } from '../parts/choices';
import { amount, numeric, text, type Typed } from '../parts/fields';
import { day } from '../words';
import { action } from './action';
import { ofASubscription, subscriptionSummary } from './subscription';

export const credit = action({
  ...ofASubscription,
  verb: 'credit',
  as: 'post /subscriptions/:id/charges',
  done: 'credit',
  fields: ({ currency }) => [
    oneOf(
      'kind',
      'On the next invoice',
      [
        ['credit', 'A credit', 'What that invoice does not use is carried on.'],
        ['charge', 'A charge'],
      ],
      'credit',
    ),
    amount('amount', 'Amount', currency, undefined, { hint: 'Before tax.' }),
    text('description', 'Description', '', { required: true, hint: 'The customer sees it on the invoice.' }),
  ],
  ask: async (ctx, row) => ({
    title: 'Give a credit, or add a charge',
    body: await subscriptionSummary(ctx, row),
    button: 'Add to the next invoice',
  }),
  perform: (ctx, { id }, { kind, amount, description }) =>
    addCharge(
      ctx,
      id,
      parseInput(newCharge, { description, amount: Number(amount) * (kind === 'charge' ? 1 : -1) }),
    ),
});

const gift = z.object({ days: z.int().min(1).max(3653) });

const renewalAfter = ({ nextItemAt, timeZone }: { nextItemAt: Date; timeZone: string }, values: Typed) =>
  addDays(nextItemAt, parseInput(gift, values).days, timeZone);

export const time = action({
  ...ofASubscription,
  verb: 'time',
  as: 'patch /subscriptions/:id',
  done: 'time',
  fields: () => [numeric('days', 'Free days', 7, { required: true })],
  ask: async (ctx, row) => ({
    title: 'Give free time',
    body: await subscriptionSummary(ctx, row),
    button: 'Preview',
  }),
  review: async (_, row, values) => ({
    title: 'Put off the next renewal?',
    body: [
      facts([
        ['From', day(row.nextItemAt)],
        ['To', day(renewalAfter(row, values))],
      ]),
      html`<p>
        The time between is free, and later renewals count from the new day. This cannot be undone.
      </p>`,
    ],
    button: 'Give the time',
  }),
  perform: (ctx, row, values) => updateSubscription(ctx, row.id, { next_item_at: renewalAfter(row, values) }),
});

export const coupon = action({
  ...ofASubscription,
  verb: 'coupon',
  as: 'patch /subscriptions/:id',
  done: 'saved',
  fields: (row) => [
    text('coupon', 'Coupon code', row.coupon?.code, {
      blank: null,
      hint: 'For the next invoice on. A blank removes it.',
    }),
  ],
  ask: async (ctx, row) => ({
    title: 'Change the coupon',
    body: await subscriptionSummary(ctx, row),
    button: 'Save',
  }),
  perform: (ctx, { id }, values) => updateSubscription(ctx, id, parseInput(subscriptionUpdate, values)),
});
