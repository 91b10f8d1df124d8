import { DECIMALS } from '../../domain/invoicing/arithmetic';
import type { Letterhead } from '../../domain/invoicing/parties';
import type { Tx } from '../../platform/context/transaction';
import type { Customer } from '../../platform/db/schema';
import { raiseAttention } from '../attention/raise';
import type { Settings } from '../tenants/settings';

interface Parties {
  settings: Settings;
  customer: Customer;
  currency: string;
  timeZone: string;
}

/** Null for a tenant with no seller. A missing exchange rate is told to a person, and stops no charge. */
export async function letterheadOf(
  tx: Tx,
  { settings, customer, currency, timeZone }: Parties,
  tax: number,
  now: Date,
): Promise<Letterhead | null> {
  const { seller, invoice_footer: footer } = settings;
  if (!seller) return null;
  const isForeign = seller.tax_currency !== undefined && seller.tax_currency !== currency;
  const rate = isForeign ? settings.exchange_rates[currency] : undefined;
  if (isForeign && rate === undefined && tax !== 0) {
    const message = `Invoices in ${currency} cannot show their tax in ${seller.tax_currency}. Add ${currency} to the setting exchange_rates.`;
    await raiseAttention(
      tx,
      'missing_exchange_rate',
      { id: customer.tenantId, tenantId: customer.tenantId },
      message,
      now,
    );
  }
  const { name, company, email, address, taxId, registrationId } = customer;
  return {
    seller,
    buyer: { name, company, email, address, tax_id: taxId, registration_id: registrationId },
    footer,
    locale: customer.locale ?? settings.locale,
    timeZone,
    exchangeRate: rate === undefined ? null : decimalOf(rate),
  };
}

const PLAIN = new Intl.NumberFormat('en', { useGrouping: false, maximumFractionDigits: DECIMALS });
const decimalOf = (rate: number | string) => (typeof rate === 'string' ? rate : PLAIN.format(rate));
