import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { Installation } from '../../support/installation';
import { oneByOne, round } from '../measures';
import { children } from '../processor-time';
import { startReceiver } from '../receiver';
import { Cohort, type Offer } from './cohort';
import { Race } from './race';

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

interface Entry {
  name: string;
  offer: Offer;
  root?: string;
}

/** The processor time of a renewal, against that of the release in `baseline`. */
export async function cost(baseline: string, dir: string) {
  const receiver = await startReceiver();

  /** Gives each entry an installation, and measures once all are running. */
  function enter([entry, ...others]: Entry[], cohorts: (() => Promise<Cohort>)[] = []): Promise<Costs> {
    if (!entry) return measure(cohorts, receiver.url);
    const { name, offer, root } = entry;
    const options = { dir: path.join(dir, name), root, apis: 1, workers: 1, providers: ['stripe'] };
    mkdirSync(options.dir);
    const earlier = children();
    return Installation.use({ ...options, settings: receiver.settings }, (installation) => {
      const processes = children().filter((pid) => !earlier.includes(pid));
      return enter(others, [...cohorts, () => Cohort.signUp(installation, processes, offer, SUBSCRIPTIONS)]);
    });
  }

  // The slowest goes last, where it runs into no other's burst.
  const { quiet, withMessages } = await enter([
    { name: 'today', offer: bare },
    { name: 'invoiced', offer: taxedLines },
    { name: 'baseline', offer: bare, root: baseline },
  ]);
  const ratio = (costs: typeof quiet, index: number) =>
    round(Number(costs[index]?.total) / Number(costs[2]?.total), 2);
  return {
    baseline_renewal_processor_ms: quiet[2],
    renewal_processor_ms: quiet[0],
    ratio_to_baseline: ratio(quiet, 0),
    invoiced_renewal_processor_ms: quiet[1],
    invoiced_ratio_to_baseline: ratio(quiet, 1),
    baseline_with_messages_ms: withMessages[2],
    with_messages_ms: withMessages[0],
    ratio_with_messages: ratio(withMessages, 0),
    invoiced_with_messages_ms: withMessages[1],
    invoiced_ratio_with_messages: ratio(withMessages, 1),
  };
}

type Costs = Record<'quiet' | 'withMessages', Awaited<ReturnType<Race['costs']>>>;

async function measure(signUps: (() => Promise<Cohort>)[], webhookUrl: string): Promise<Costs> {
  const started = Date.now();
  const cohorts = await Promise.all(signUps.map((signUp) => signUp()));
  // Waking a subscription takes less than its sign-up did, and filling the cache about as long.
  const signingUp = Date.now() - started;
  await Promise.all(cohorts.map((cohort) => cohort.age((0.5 * signingUp) / SUBSCRIPTIONS)));
  const race = new Race(cohorts, 1.3 * signingUp);
  const quiet = await race.costs(3);
  await Promise.all(cohorts.map((cohort) => cohort.sendMessages(webhookUrl)));
  return { quiet, withMessages: await race.costs(2) };
}
