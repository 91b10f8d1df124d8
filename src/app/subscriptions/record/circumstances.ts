import type { Chargeable, Circumstances } from '../../../domain/invoicing/invoice';
import type { Terms } from '../../../domain/subscription';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import { customers, type Customer, type Subscription } from '../../../platform/db/schema';
import { invalid, type Problem } from '../../../platform/errors/problems';
import { namesOfPrices } from '../../catalog/orders';
import { taxSituationOf } from '../../catalog/tax-rates';
import { refusalOfPrice } from '../../payments/routing/refusals';
import { pspProvider } from '../../tenants/connections';
import type { Settings } from '../../tenants/settings';

export function chargeableFor({
  provider: name,
  currency,
}: Pick<Subscription, 'provider' | 'currency'>): Chargeable {
  const provider = pspProvider(name);
  // Some take only whole forints, or no third decimal, and a prorated sum can be finer than that.
  const step = [1, 10, 100].find((unit) => !provider.refuses({ amount: 100_000 + unit, currency })) ?? 1;
  return { minimum: provider.minimum(currency), step };
}

/** Why the provider could never charge these terms. What catalogue prices come to may be finer than it takes. */
export function refusalOfTerms(
  provider: string,
  { amount, lines }: Terms,
  currency: string,
): Problem | undefined {
  const finer = lines ? amount % chargeableFor({ provider, currency }).step : 0;
  const refusal = refusalOfPrice(provider, { amount: amount - finer, currency });
  return refusal && lines ? invalid(refusal.code, refusal.message, 'lines') : refusal;
}

export interface CustomersCircumstances extends Circumstances {
  customer: Customer;
}

export async function circumstancesOf(
  db: Sql,
  row: Subscription,
  { seller }: Settings,
): Promise<CustomersCircumstances> {
  const customer = await load(db, customers, row.customerId);
  return {
    customer,
    tax: await taxSituationOf(db, customer, seller, row.taxRateIds),
    chargeable: chargeableFor(row),
    names: await namesOfPrices(db, (row.pendingChange ?? row).lines ?? []),
  };
}
