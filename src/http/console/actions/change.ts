import { z } from 'zod';
import { pricesOnSale } from '../../../app/reports/catalog';
import { changeSubscription } from '../../../app/subscriptions/requests/change';
import { changeRequest, type ChangeRequest } from '../../../app/subscriptions/requests/change-plan';
import type { TenantContext } from '../../../platform/context/context';
import type { Subscription } from '../../../platform/db/schema';
import { conflict, Problem } from '../../../platform/errors/problems';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { facts, twoLines } from '../parts/blocks';
import { dropdown, oneOf } from '../parts/choices';
import { amount, numeric, text, type Field, type Typed } from '../parts/fields';
import { invoiceSums, totals } from '../parts/invoice';
import { priceOption } from '../parts/prices';
import { bought, day, money, planOf, price } from '../words';
import { action } from './action';
import type { Outcome, Question } from './form';
import { ofASubscription, subscriptionSummary } from './subscription';

const TIMINGS = {
  next_renewal: [
    'Now, and settle on the next invoice',
    'The difference for the time that is left is added to it, or taken off.',
  ],
  immediate: ['Now, and charge the difference now', 'It takes effect only if the saved method pays.'],
  none: ['Now, with nothing to settle', 'The new price is billed from the next renewal.'],
  period_end: ["At the period's end", 'Nothing changes until then.'],
} as const;

async function fieldsFor(row: Subscription, { db, tenant }: TenantContext): Promise<Field[]> {
  const held = row.lines ?? [];
  const onSale = await pricesOnSale(
    db,
    tenant.id,
    held.flatMap((line) => line.price ?? []),
    row.currency,
  );
  const options = onSale.map(priceOption);
  const line = (index: number, label: string, none: string) => [
    dropdown(`lines.${index}.price`, label, [['', none], ...options], held[index]?.price, {
      width: 'two-thirds',
    }),
    numeric(
      `lines.${index}.quantity`,
      held[index] ? `Quantity of ${held[index].name}` : 'Its quantity',
      held[index]?.quantity ?? 1,
      { width: 'third' },
    ),
  ];
  const bare = [
    text('plan_id', 'Plan', row.planId, { width: 'half', required: true }),
    amount('amount', 'Price', row.currency, row.amount, { width: 'half' }),
  ];
  const timings = Object.entries(TIMINGS).map(([name, [label, hint]]) => [name, label, hint] as const);
  return [
    ...(row.lines ? held.flatMap((_, index) => line(index, `Line ${index + 1}`, 'Remove this line')) : bare),
    ...(options.length
      ? line(held.length, row.lines ? 'Add a line' : 'Or move to a price of the catalogue', 'None')
      : []),
    oneOf('timing', 'When', timings, 'next_renewal'),
  ];
}

const typedLines = z
  .record(z.string(), z.object({ price: z.string().optional(), quantity: z.number().optional() }))
  .default({});

function requestOf({ timing, lines: typed, ...bare }: Typed): ChangeRequest {
  const lines = Object.values(typedLines.parse(typed)).filter((line) => line.price);
  const when = timing === 'period_end' ? { when: timing } : { when: 'now', proration: timing };
  if (!lines.length && !bare.amount)
    throw new Problem(400, 'missing_field', 'Keep at least one line.', 'lines.0.price');
  return parseInput(changeRequest, { ...when, ...(lines.length ? { lines } : bare) });
}

const dueNow = ({ when }: ChangeRequest, invoice: { amount_due: number } | null) =>
  (when === 'now' && invoice?.amount_due) || 0;

async function preview(ctx: TenantContext, row: Subscription, values: Typed): Promise<Question> {
  const { currency } = row;
  const request = requestOf(values);
  const { invoice, proration, ...changed } = await changeSubscription(ctx, row.id, {
    ...request,
    preview: true,
  });
  const waits = request.when === 'period_end';
  const after = (waits && changed.pending_change) || changed;
  const difference = proration.charge - proration.credit;
  const prorated = (proration.credit > 0 || proration.charge > 0) && [
    totals(currency, [
      ['Unused time on the old terms', -proration.credit],
      ['The same time on the new terms', proration.charge],
      [
        difference < 0 ? 'Off the next invoice, before tax' : 'On the next invoice, before tax',
        difference,
        true,
      ],
    ]),
  ];
  const due = dueNow(request, invoice);
  const charged = due > 0 && money({ amount: due, currency });
  return {
    title: 'Make this change?',
    agreed: { due: String(due) },
    wide: true,
    body: [
      facts([
        ['From', twoLines(planOf(row), price(row, currency))],
        ['To', twoLines(bought(after.lines), `${price(after, currency)}, before coupon and tax`)],
        ['Takes effect', waits ? day(row.nextItemAt) : charged ? 'Once it is paid' : 'Now'],
      ]),
      invoice ? [waits && html`<h2>The first invoice on the new terms</h2>`, invoiceSums(invoice)] : prorated,
      html`<p>
        ${charged ? html`The saved method <strong>is charged ${charged} now</strong>.` : 'Nothing is charged now.'}
      </p>`,
    ],
    button: charged ? `Charge ${charged} and change` : 'Change subscription',
  };
}

export const change = action({
  ...ofASubscription,
  verb: 'change',
  as: 'post /subscriptions/:id/change',
  done: 'change',
  fields: fieldsFor,
  ask: async (ctx, row) => ({
    title: 'Change seats or plan',
    body: await subscriptionSummary(ctx, row),
    button: 'Preview',
    wide: true,
  }),
  review: preview,
  perform: async (ctx, { id }, values, { due }) => {
    const request = requestOf(values);
    const { invoice } = await changeSubscription(ctx, id, { ...request, preview: true });
    if (dueNow(request, invoice) > (Number(due) || 0))
      throw conflict('amount_changed', 'This would charge more than its preview showed. Preview it again.');
    return { ...request, invoice: (await changeSubscription(ctx, id, request)).invoice };
  },
  outcome: ({ when, invoice }): Outcome => {
    if (when === 'period_end') return { done: 'scheduled' };
    if (!invoice || invoice.status === 'paid') return {};
    return { done: invoice.status === 'void' ? 'declined' : 'unpaid' };
  },
});
