import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { Installation } from '../../support/installation';
import { oneByOne, round } from '../measures';
import { startReceiver } from '../receiver';
import { Cohort, type Offer } from './cohort';

const ADDRESS = { country: 'DE' };

const bare: Offer = async () => ({
  terms: { plan_id: 'basic', amount: 1000, currency: 'EUR', frequency: 'month' },
  customer: {},
});

const taxedLines: Offer = async (api) => {
  await api.send('PATCH', '/settings', { seller: { name: 'Bench Shop', address: ADDRESS } });
  await api.send('POST', '/tax_rates', { name: 'VAT', percent: 19, ...ADDRESS });
  const lines = await oneByOne(3, async (index) => {
    const price = {
      plan_id: 'team',
      name: `Line ${index}`,
      currency: 'EUR',
      frequency: 'month',
      unit_amount: 1000,
    };
    return { price: (await api.send<{ id: string }>('POST', '/prices', price)).id, quantity: index + 1 };
  });
  return { terms: { lines }, customer: { address: ADDRESS } };
};

const SUBSCRIPTIONS = 240;

/** The processor time of a renewal, against that of the release in `baseline`. */
export async function cost(baseline: string, dir: string) {
  const receiver = await startReceiver();
  const measure = (name: string, offer: Offer, root?: string) => {
    console.error(`  ${name}`);
    const options = { dir: path.join(dir, name), root, apis: 1, workers: 1, providers: ['stripe'] };
    mkdirSync(options.dir);
    return Installation.use({ ...options, settings: receiver.settings }, async (installation) => {
      const cohort = await Cohort.signUp(installation, offer, SUBSCRIPTIONS);
      await cohort.age();
      const quiet = await cohort.cost(2);
      console.error(`    ${quiet.total} ms`);
      await cohort.sendMessages(receiver.url);
      const withMessages = await cohort.cost(1);
      console.error(`    ${withMessages.total} ms with messages`);
      return { quiet, withMessages };
    });
  };
  const today = await measure('today', bare);
  const before = await measure('baseline', bare, baseline);
  const invoiced = await measure('invoiced', taxedLines);
  const ratio = (of: typeof before, kind: keyof typeof before) =>
    round(of[kind].total / before[kind].total, 2);
  return {
    baseline_renewal_processor_ms: before.quiet,
    renewal_processor_ms: today.quiet,
    ratio_to_baseline: ratio(today, 'quiet'),
    invoiced_renewal_processor_ms: invoiced.quiet,
    invoiced_ratio_to_baseline: ratio(invoiced, 'quiet'),
    baseline_with_messages_ms: before.withMessages,
    with_messages_ms: today.withMessages,
    ratio_with_messages: ratio(today, 'withMessages'),
    invoiced_with_messages_ms: invoiced.withMessages,
    invoiced_ratio_with_messages: ratio(invoiced, 'withMessages'),
  };
}
