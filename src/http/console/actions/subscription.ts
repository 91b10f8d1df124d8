import { z } from 'zod';
import {
  cancelRequest,
  cancelSubscription,
  uncancelSubscription,
} from '../../../app/subscriptions/requests/cancel';
import { pauseSubscription, resumeSubscription } from '../../../app/subscriptions/requests/pause';
import { retrySubscription } from '../../../app/subscriptions/requests/recovery';
import { isOver } from '../../../domain/subscription';
import type { TenantContext } from '../../../platform/context/context';
import { load } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import { customers, subscriptions, type Subscription } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html, type Content } from '../../../platform/markup/html';
import { facts } from '../parts/blocks';
import { oneOf, type Option } from '../parts/choices';
import { text, type Field, type Typed } from '../parts/fields';
import { day, nameOf, planOf, price } from '../words';
import { action } from './action';

interface Command {
  verb: 'retry' | 'resume' | 'pause' | 'uncancel' | 'cancel';
  label: string;
  /** Only decides whether the button shows. The use case has the last word. */
  offered(row: Subscription): boolean;
  explain?(row: Subscription, now: Date): Content;
  fields?(row: Subscription, now: Date): Field[];
  perform(ctx: TenantContext, id: string, values: Typed): Promise<void>;
}

const cancelForm = z.object({
  when: z.enum(['period_end', 'now', 'refund']),
  reason: cancelRequest.shape.reason,
});

const periodEnd = ({ status, startAt, nextItemAt }: Subscription) =>
  status === 'scheduled' ? startAt : nextItemAt;

const NOW: Option = ['now', 'Now', 'This cannot be undone, and nothing is refunded.'];
const WITH_REFUND: Option = [
  'refund',
  'At once, with a refund',
  'The paid time that is left goes back. This cannot be undone.',
];

function cancelFields(row: Subscription, now: Date): Field[] {
  const end = periodEnd(row);
  const later: Option = [
    'period_end',
    "At the period's end",
    `On ${day(end)}. You can undo this until then.`,
  ];
  const options = [
    ...(row.status !== 'incomplete' && now < end ? [later] : []),
    NOW,
    ...(row.status === 'active' ? [WITH_REFUND] : []),
  ];
  return [oneOf('when', 'When', options, 'period_end'), text('reason', 'Reason (optional)')];
}

const COMMANDS: Command[] = [
  {
    verb: 'retry',
    label: 'Retry',
    offered: ({ status }) => status === 'past_due' || status === 'suspended',
    explain: () =>
      html`<p>The saved method is charged now for what is owed. This uses none of the automatic retries.</p>`,
    perform: retrySubscription,
  },
  {
    verb: 'resume',
    label: 'Resume',
    offered: ({ status }) => status === 'paused',
    explain: ({ nextItemAt }, now) =>
      now < nextItemAt
        ? html`<p>Billing carries on where it stopped. The current period ends on ${day(nextItemAt)}.</p>`
        : html`<p>The last period is over, so a new one starts and <strong>is charged now</strong>.</p>`,
    perform: resumeSubscription,
  },
  {
    verb: 'pause',
    label: 'Pause',
    offered: ({ status }) => status === 'trialing' || status === 'active' || status === 'past_due',
    explain: () =>
      html`<p>Renewals and retries stop until you resume it. Time that has been paid for is kept.</p>`,
    perform: pauseSubscription,
  },
  {
    verb: 'uncancel',
    label: 'Keep',
    offered: ({ status, cancelAtPeriodEnd }) => cancelAtPeriodEnd && !isOver(status),
    explain: (row) => html`<p>It will no longer be canceled on ${day(periodEnd(row))}.</p>`,
    perform: uncancelSubscription,
  },
  {
    verb: 'cancel',
    label: 'Cancel',
    offered: ({ status }) => !isOver(status),
    fields: cancelFields,
    perform: (ctx, id, values) => {
      const { when, reason } = parseInput(cancelForm, values);
      return cancelSubscription(ctx, id, {
        at_period_end: when === 'period_end',
        refund: when === 'refund' ? 'unused' : 'none',
        reason,
      });
    },
  },
];

export const ofASubscription = {
  collection: 'subscriptions',
  section: 'Subscriptions',
  table: subscriptions,
  records: 'subscription',
  back: (id: string) => `/console/subscriptions/${id}`,
} as const;

export const subscriptionSummary = async ({ db }: TenantContext, row: Subscription): Promise<Content> =>
  facts([
    ['Customer', nameOf(await load(db, customers, row.customerId))],
    ['Plan', `${planOf(row)} · ${price(row, row.currency)}`],
  ]);

export const commands = COMMANDS.map(({ verb, label, offered, explain, fields, perform }) => ({
  label,
  offered,
  page: action({
    ...ofASubscription,
    verb,
    as: `post /subscriptions/:id/${verb}`,
    done: verb,
    fields: async (row, { db }) => fields?.(row, await nowFor(db, row)) ?? [],
    ask: async (ctx, row) => ({
      title: `${label} this subscription?`,
      body: [await subscriptionSummary(ctx, row), explain?.(row, await nowFor(ctx.db, row))],
      button: `${label} subscription`,
      danger: verb === 'cancel',
    }),
    perform: (ctx, { id }, values) => perform(ctx, id, values),
  }),
}));
