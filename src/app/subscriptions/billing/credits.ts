import { and, eq, inArray, ne, sql } from 'drizzle-orm';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import { beyondTotal, composeCreditNote, leftToCredit } from '../../../domain/invoicing/credit-note';
import type { Circumstances } from '../../../domain/invoicing/invoice';
import { oneOff } from '../../../domain/invoicing/lines';
import { paidTimeOf, type Draw, type Past } from '../../../domain/invoicing/proration';
import { grossOf, taxationIn } from '../../../domain/invoicing/tax';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import {
  invoices,
  items,
  type Invoice,
  type Item,
  type Payment,
  type Subscription,
} from '../../../platform/db/schema';
import { updateRow } from '../../../platform/db/statements';
import { changeInvoice, invoicePaidBy } from '../../invoices/records';
import { takenBackFrom } from '../../payments/refunds/taken-back';
import type { LockedSubscription } from '../record/locked-subscription';
import { addCorrections } from './invoicing';
import { runningUninvoiced, uninvoicedPaidBy, withdrawUninvoicedCredit } from './uninvoiced';

// Money goes back by refunds, credit notes, prorations and lost disputes. Together they never exceed what an invoice cost.

export async function pastOf(db: Sql, row: Subscription, { tax }: Circumstances): Promise<Past> {
  const ids = paidTimeOf(row).purchases.flatMap(({ invoiceId }) => invoiceId ?? []);
  const paid = await db.select().from(invoices).where(inArray(invoices.id, ids));
  const { refunded, disputed } = await takenBackFrom(
    db,
    (await runningUninvoiced(db, row))?.paymentId ?? null,
  );
  return {
    tax,
    givenBack({ invoiceId, waiting }) {
      const invoice = paid.find(({ id }) => id === invoiceId);
      if (invoice) return { credited: invoice.amountCredited, disputed: invoice.amountDisputed };
      return waiting ? { credited: 0, disputed: 0 } : { credited: refunded, disputed };
    },
  };
}

/** The draws, each cut to what its invoice has to answer for. */
export async function withinTotals(db: Sql, draws: Draw[]): Promise<Draw[]> {
  const within: Draw[] = [];
  for (const { purchase, amount, withheld } of draws) {
    const beyond = purchase.invoiceId ? beyondTotal(await load(db, invoices, purchase.invoiceId), amount) : 0;
    within.push({ purchase, amount: amount - beyond, withheld });
  }
  return within;
}

/** Notes on each invoice how much of it a proration has credited, and how much it has withheld. */
export async function recordDraws(subscription: LockedSubscription, draws: Draw[]): Promise<void> {
  const { tx, row, now } = subscription;
  for (const { purchase, amount, withheld } of draws) {
    const withDraw = ({ amountProrated, amountWithheld }: Invoice | Item) => ({
      amountProrated: amountProrated + amount,
      amountWithheld: amountWithheld + withheld,
    });
    const { invoiceId, waiting } = purchase;
    const item = invoiceId || waiting ? undefined : await runningUninvoiced(tx.sql, row);
    if (item) await updateRow(tx.sql, items, { id: item.id }, withDraw(item));
    if (invoiceId) await changeInvoice(tx, invoiceId, withDraw(await load(tx.sql, invoices, invoiceId)), now);
  }
}

export async function recordLostDisputes(subscription: LockedSubscription, payment: Payment): Promise<void> {
  const { tx, now } = subscription;
  const invoice = await invoicePaidBy(tx.sql, payment);
  if (!invoice) return withdrawUninvoicedCredit(subscription, await uninvoicedPaidBy(tx.sql, payment));
  const { disputed } = await takenBackFrom(tx.sql, payment.id);
  await changeInvoice(tx, invoice.id, { amountDisputed: disputed }, now);
  await withdrawExcessCredit(subscription, invoice.id);
}

/**
 * A credit for what the customer has since had back in money is taken back on the next invoice. If that money
 * returns it is restored, with any that was withheld.
 */
export async function withdrawExcessCredit(
  subscription: LockedSubscription,
  invoiceId: string,
): Promise<void> {
  const { tx, row, now } = subscription;
  const invoice = await load(tx.sql, invoices, invoiceId);
  const { refunded } = await takenBackFrom(tx.sql, invoice.paymentId);
  const inCredits = invoice.amountProrated + invoice.amountCredited - refunded;
  const restorable =
    (await withdrawnFrom(tx.sql, row, invoice)) + (invoice.amountDisputed ? 0 : invoice.amountWithheld);
  const excess = Math.max(Math.min(-leftToCredit(invoice), inCredits), -restorable);
  if (excess === 0) return;
  const name = invoice.number ?? 'its invoice';
  const description =
    excess > 0 ? `Credit withdrawn: ${name} was paid back` : `Credit restored: ${name} stands paid`;
  const sales = composeCreditNote(invoice, [], Math.abs(excess)).map((part) => ({
    ...oneOff(description, Math.sign(excess) * grossOf(part)),
    kind: 'proration' as const,
    withdrawnFrom: invoice.id,
    taxInclusive: true,
    taxedAs: taxationIn(part),
  }));
  await changeInvoice(tx, invoice.id, { amountProrated: invoice.amountProrated - excess }, now);
  addCorrections(subscription, sales);
}

/** What lines have withdrawn of the invoice's credits, wherever they stand. Those of a void invoice have moved on. */
async function withdrawnFrom(db: Sql, row: Subscription, { id }: Invoice): Promise<number> {
  const later = await db
    .select({ lines: invoices.lines })
    .from(invoices)
    .where(
      and(
        eq(invoices.subscriptionId, row.id),
        ne(invoices.status, 'void'),
        sql`${invoices.lines} @> ${JSON.stringify([{ withdrawnFrom: id }])}`,
      ),
    );
  const lines = [...later.flatMap(({ lines }) => lines), ...row.waitingLines];
  return sumOf(lines, (line) => (line.withdrawnFrom === id ? line.amount : 0));
}
