import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { sql } from 'drizzle-orm';
import { SECOND } from '../../src/domain/time';
import { UserError } from '../../src/platform/errors/user-error';
import { mapConcurrently } from '../../src/platform/tasks/concurrency';
import { control, type ApiClient } from '../support/http';
import { Installation } from '../support/installation';
import { oneByOne, round, sleepUntil, until } from './measures';
import { processorTime } from './processor-time';

const WARM_UP = 30;
const ADDRESS = { country: 'DE' };

type Created = { id: string };

/** What each subscription is for, and what its customer has. */
type Offer = (api: ApiClient) => Promise<{ terms: object; customer: object }>;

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
    return { price: (await api.send<Created>('POST', '/prices', price)).id, quantity: index + 1 };
  });
  return { terms: { lines }, customer: { address: ADDRESS } };
};

/** A taxed renewal with three lines and a numbered invoice, against a bare one of the release in `baseline`. */
export async function cost(baseline: string, count: number, dir: string) {
  const measure = (name: string, offer: Offer, root?: string) => {
    const options = { dir: path.join(dir, name), root, apis: 1, workers: 1, providers: ['stripe'] };
    mkdirSync(options.dir);
    return Installation.use(options, (installation) => costOfRenewals(installation, offer, count));
  };
  const before = await measure('baseline', bare, baseline);
  const invoiced = await measure('invoiced', taxedLines);
  return {
    baseline_renewal_processor_ms: before,
    invoiced_renewal_processor_ms: invoiced,
    invoiced_ratio_to_baseline: round(invoiced.total / before.total, 2),
  };
}

/** Through the public API alone, which is all that two releases share. */
async function costOfRenewals(installation: Installation, offer: Offer, count: number) {
  const { api } = await installation.addMerchant(new AbortController().signal, {
    charges_per_second: 10_000,
  });
  const { terms, customer: details } = await offer(api);
  const { id: customer } = await api.send<Created>('POST', '/customers', details);
  const sandbox = installation.sandboxUrl('stripe');
  const { psp_token } = await control<{ psp_token: string }>(sandbox, 'POST', '/cards', {
    behavior: 'succeed',
  });
  const { id: payment_method } = await api.send<Created>('POST', '/payment_methods', { customer, psp_token });
  const { temporal, config, db } = installation.ctx;

  const signUp = async (many: number, dueAt: number) => {
    const body = { ...terms, customer, payment_method, anchor_at: new Date(dueAt).toISOString() };
    await mapConcurrently(Array(many).fill(body), 4, (each) => api.send('POST', '/subscriptions', each));
    await untilQuiet();
  };
  const renewed = (many: number, dueAt: number) =>
    until('all have renewed', async () => {
      const query = `TaskQueue = "${config.PERENNIAL_TASK_QUEUE}" and ExecutionStatus = "ContinuedAsNew" and CloseTime >= "${new Date(dueAt).toISOString()}"`;
      return (await temporal.workflow.count(query)).count >= many;
    });

  const started = Date.now();
  const warmAt = started + 15 * SECOND;
  await signUp(WARM_UP, warmAt);
  const msEach = (Date.now() - started) / WARM_UP;
  await renewed(WARM_UP, warmAt);

  const dueAt = Date.now() + Math.round(msEach * count) + 5 * SECOND;
  await signUp(count, dueAt);
  if (Date.now() > dueAt)
    throw new UserError('They fell due before all were asleep. Is the machine busy with something else?');
  await sleepUntil(dueAt - 200);
  const before = processorTime();
  await renewed(count, dueAt);
  await untilQuiet();
  const after = processorTime();

  const { rows } = await db.execute(
    sql`select from payments where purpose = 'renewal' and status = 'succeeded'`,
  );
  if (rows.length !== WARM_UP + count) throw new Error('A renewal was not charged exactly once');
  const each = (part: keyof typeof before) => round((after[part] - before[part]) / count, 1);
  return { total: each('total'), temporal: each('temporal'), node: each('node'), postgres: each('postgres') };
}

/** Until a second goes by in which less than a third of a core is used. */
async function untilQuiet(): Promise<void> {
  let last = -Infinity;
  await until('all is quiet', async () => {
    const used = processorTime().total - last;
    last = processorTime().total;
    return used < SECOND / 3;
  });
}
