import { lostNumbers } from '../../src/platform/db/schema';
import { control } from '../support/http';
import type { Installation } from '../support/installation';
import type { Shop } from './clients/shop';
import type { Books, Charge, CreditNote, Invoice, Payment } from './judge/evidence';
import type { Series } from './judge/numbers';
import type { Plan } from './plan';
import type { Restored } from './restore';

export async function readLedger({ providers }: Plan, installation: Installation): Promise<Charge[]> {
  const read = (provider: string) =>
    control<{ data: Charge[] }>(installation.sandboxUrl(provider), 'GET', '/charges');
  return (await Promise.all(providers.map(read))).flatMap(({ data }) => data);
}

/** From the API, but for the record of lost numbers, which is a table. */
export async function readBooks(shops: Shop[], { ctx }: Installation, restored?: Restored) {
  const lost = await ctx.db.select().from(lostNumbers);
  const each = await Promise.all(
    shops.map(async ({ id, api, prefix }) => {
      const payments = await api.list<Payment>('/payments');
      const subscriptions = await api.list<Books['subscriptions'][number]>('/subscriptions');
      const invoices = await api.list<Invoice>('/invoices');
      const creditNotes = await api.list<CreditNote>('/credit_notes');
      const seriesOf = (kind: 'invoices' | 'credit_notes') => ({
        name: `${kind} of ${id}`,
        lost: lost.filter(({ tenantId, series }) => tenantId === id && series === kind),
        beforeRestore: restored?.numbered[kind].filter(({ tenantId }) => tenantId === id) ?? [],
      });
      const numbered = new Set(invoices.filter(({ number }) => number).map((invoice) => invoice.id));
      const series: Series[] = [
        { ...seriesOf('invoices'), prefix, documents: invoices.filter(({ issued_at }) => issued_at) },
        {
          ...seriesOf('credit_notes'),
          prefix: 'CN-',
          documents: creditNotes.filter(({ number, invoice }) => number ?? numbered.has(invoice)),
        },
      ];
      return { payments, subscriptions, invoices, creditNotes, series };
    }),
  );
  return {
    payments: each.flatMap(({ payments }) => payments),
    subscriptions: each.flatMap(({ subscriptions }) => subscriptions),
    invoices: each.flatMap(({ invoices }) => invoices),
    creditNotes: each.flatMap(({ creditNotes }) => creditNotes),
    series: each.flatMap(({ series }) => series),
  };
}
