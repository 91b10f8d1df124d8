import { composeInvoice, type Circumstances } from '../../domain/invoicing/invoice';
import { fixedLinesOf, saleOf } from '../../domain/invoicing/lines';
import { nextRenewal, willRenew } from '../../domain/invoicing/renewal';
import type { TaxSituation } from '../../domain/invoicing/tax';
import { NOTHING_YET, type SubscriptionFacts } from '../../domain/subscription';
import { after, DAY, laterOf } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import type { Customer, Forecast } from '../../platform/db/schema';
import { taxSituationOf } from '../catalog/tax-rates';
import { chargeableFor } from '../subscriptions/record/circumstances';
import { settingsOf } from '../tenants/settings';
import { customersOf, lackedBy } from './add-customers';
import type { Placed } from './match';
import { FORECAST_DAYS } from './resources';
import { factsOf } from './subscriber';
import { takingTurns } from '../../platform/tasks/turns';

const PER_YEAR = { day: 365, week: 52, month: 12, year: 1 };

/** Adds up what a dry run's subscribers would be billed, by the rules that will bill them. */
export class Forecaster {
  private readonly sums = new Map<string, Forecast>();

  constructor(
    private readonly ctx: TenantContext,
    private readonly hasTaxRates: boolean,
  ) {}

  async add(placed: Placed[], now: Date): Promise<void> {
    const giveWay = takingTurns();
    const known = await customersOf(this.ctx.db, this.hasTaxRates ? placed : []);
    const horizon = after(now, FORECAST_DAYS * DAY);
    const forgives = settingsOf(this.ctx.tenant).missed_periods === 'forgive';
    for (const each of placed) {
      const { currency, account, trialing } = each.subscriber;
      const sum = this.sums.get(currency) ?? {
        currency,
        charges: 0,
        amount: 0,
        recurring_revenue: 0,
        in_trials: 0,
      };
      this.sums.set(currency, sum);
      const circumstances = {
        tax: await this.taxOf(each, known.get(each.customerId)),
        chargeable: chargeableFor({ provider: account.provider, currency }),
      };
      let facts: SubscriptionFacts = { ...NOTHING_YET, ...factsOf(each.subscriber, now), createdAt: now };
      if (willRenew(facts))
        sum[trialing ? 'in_trials' : 'recurring_revenue'] += monthOf(facts, circumstances);

      while (willRenew(facts) && facts.nextItemAt <= horizon) {
        const { amount, end, changes } = nextRenewal(facts, circumstances, laterOf(now, facts.nextItemAt));
        const isForgiven = forgives && end <= now;
        facts = isForgiven ? { ...facts, nextItemAt: end } : { ...facts, ...changes };
        if (amount > 0 && !isForgiven) [sum.charges, sum.amount] = [sum.charges + 1, sum.amount + amount];
        await giveWay();
      }
      await giveWay();
    }
  }

  /** A VAT id counts as not yet checked. */
  private async taxOf(
    { subscriber: { details, taxRateIds } }: Placed,
    known?: Customer,
  ): Promise<TaxSituation> {
    if (!this.hasTaxRates) return { rates: [], status: 'taxable' };
    const { db, tenant } = this.ctx;
    const buyer = known
      ? { ...known, ...lackedBy(known, details) }
      : {
          tenantId: tenant.id,
          address: details?.address ?? null,
          taxStatus: details?.taxStatus ?? 'taxable',
          taxId: null,
          taxIdVerdict: null,
        };
    return taxSituationOf(db, buyer, settingsOf(tenant).seller, taxRateIds);
  }

  get result(): Forecast[] {
    return [...this.sums.values()]
      .map((sum) => ({
        ...sum,
        recurring_revenue: Math.round(sum.recurring_revenue),
        in_trials: Math.round(sum.in_trials),
      }))
      .sort((a, b) => a.currency.localeCompare(b.currency));
  }
}

function monthOf(facts: SubscriptionFacts, circumstances: Circumstances): number {
  const { coupon, frequency, interval, nextItemAt: at } = facts;
  const sales = fixedLinesOf(facts).map((line) => saleOf('period', line));
  const discount = coupon?.duration === 'once' ? null : coupon;
  const { net } = composeInvoice({ sales, discount, balance: 0, at }, circumstances);
  return (net * PER_YEAR[frequency]) / interval / 12;
}
