import { presentPreview } from '../../../app/invoices/resources';
import { nextInvoice } from '../../../app/subscriptions/billing/next-invoice';
import { showUsage } from '../../../app/subscriptions/requests/usage';
import { settingsOf } from '../../../app/tenants/settings';
import { balanceOf, isOver } from '../../../domain/subscription';
import type { TenantContext } from '../../../platform/context/context';
import type { Subscription } from '../../../platform/db/schema';
import { html, type Content } from '../../../platform/markup/html';
import { day, days, money, quantity } from '../words';
import { twoLines } from './blocks';
import { invoiceSums } from './invoice';

/** It opens to show the lines. */
export async function comingInvoice(
  { db, tenant }: TenantContext,
  row: Subscription,
  now: Date,
): Promise<Content> {
  const next = await nextInvoice(db, row, settingsOf(tenant), now);
  const waits = row.status === 'paused' || row.status === 'suspended' || row.status === 'incomplete';
  return (
    next &&
    html`<details>
      <summary>
        <span>${twoLines('Next invoice', waits ? 'Once it runs again' : day(next.issuedAt))}</span>
        <strong class="figure">${money({ amount: next.amountDue, currency: row.currency })}</strong>
      </summary>
      ${invoiceSums(presentPreview(next))}
    </details>`
  );
}

/** A fact for each meter: what the running period has used. */
export async function usageFacts(
  ctx: TenantContext,
  { id, metered, status }: Subscription,
): Promise<[string, Content][]> {
  if (!metered || isOver(status)) return [];
  const { data, currency, period_start, period_end } = await showUsage(ctx, id);
  return data.map(({ meter, quantity: used, amount }) => [
    'Usage so far',
    twoLines(`${quantity(used)} ${meter} · ${money({ amount, currency })}`, days(period_start, period_end)),
  ]);
}

export const balanceFact = (row: Subscription): Content => {
  const balance = balanceOf(row);
  return (
    balance !== 0 && `${money({ ...row, amount: Math.abs(balance) })} ${balance > 0 ? 'owed' : 'in credit'}`
  );
};
