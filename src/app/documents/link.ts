import { createHmac } from 'node:crypto';
import type { Context } from '../../platform/context/context';
import { load, rowsWithId } from '../../platform/db/lookup';
import { invoices, tenants, type Invoice, type Tenant } from '../../platform/db/schema';
import { sameSecret } from '../../platform/keys/same-secret';

const tokenOf = ({ linkSecret }: Tenant, { id }: Invoice) =>
  createHmac('sha256', linkSecret).update(id).digest('hex').slice(0, 40);

/** Opens the PDF with no API key, for good. Null for an invoice that has no document. */
export const pdfUrlOf = (
  { config }: Pick<Context, 'config'>,
  tenant: Tenant,
  invoice: Invoice,
): string | null =>
  invoice.letterhead &&
  invoice.issuedAt &&
  `${config.publicUrl}/invoices/${invoice.id}/${tokenOf(tenant, invoice)}`;

export async function findLinkedInvoice(
  { db }: Context,
  id: string,
  token: string,
): Promise<Invoice | undefined> {
  const [invoice] = /^\w{1,64}$/.test(id) ? await rowsWithId(db, invoices, id) : [];
  if (!invoice) return undefined;
  return sameSecret(token, tokenOf(await load(db, tenants, invoice.tenantId), invoice)) ? invoice : undefined;
}
