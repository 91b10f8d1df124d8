import { setTimeout as sleep } from 'node:timers/promises';
import type { Reconciliation } from '../../src/app/reconcile/reconcile';
import { SECOND } from '../../src/domain/time';
import { readMark } from '../../src/platform/bookmark/mark';
import { creditNotes, invoices } from '../../src/platform/db/schema';
import { allFinished, type Installation } from '../support/installation';
import type { Crowd } from './clients/crowd';
import { catchUp, moveIn } from './clients/imports';
import type { Shopper } from './clients/shopper';
import { refundPart } from './clients/team';
import { total, type Invoice, type Payment } from './judge/evidence';
import { lookupLagSeconds, type Plan } from './plan';
import { PROVIDERS } from './providers';
import type { Storm } from './storm';

const PERIODS_BEHIND = 5;
const REFUNDS_IN_GAP = 6;

export type Restored = Awaited<ReturnType<typeof restore>>;

/**
 * Backs up while imports are catching up, lets them and some refunds go on, puts the backup back, and follows
 * the runbook. No other request is made in the gap, as none other is recovered.
 */
export async function restore(plan: Plan, installation: Installation, crowd: Crowd, storm: Storm) {
  const clients = crowd.enrol(
    'late import',
    'across_the_restore',
    crowd.shops.length * plan.providers.length,
  );
  const shoppers = clients.map(({ shopper }) => shopper);
  const losing = (async () => {
    await Promise.all(
      clients.map(({ shopper, random }) => crowd.play(shopper, moveIn(shopper, random, PERIODS_BEHIND))),
    );
    return loseAGap(installation, crowd, shoppers);
  })();
  const [{ backedUpAt, numbered, ...gap }] = await Promise.all([
    losing,
    storm.upsetProviders(losing.catch(() => undefined)),
  ]);

  // A request that was stalled in the gap may still charge, so the dashboard is read only after that.
  const [adopted] = await Promise.all([
    repair(plan, installation, crowd, backedUpAt),
    sleep(plan.pause * SECOND),
  ]);
  const markedPaid = await settleHolds(crowd);
  await Promise.all(shoppers.map((shopper) => crowd.play(shopper, catchUp(shopper))));
  return { numbered, counts: { ...gap, charges_adopted: adopted, periods_marked_paid_by_hand: markedPaid } };
}

async function loseAGap(installation: Installation, crowd: Crowd, shoppers: Shopper[]) {
  const { ctx, apis, workers } = installation;
  const charged = async () =>
    total(await Promise.all(shoppers.map((each) => each.taken())), (list) => list.length);
  await crowd.until(async () => (await charged()) > 0);
  const putBack = await installation.backUp();
  const [backedUpAt, before] = [new Date(), await charged()];

  const refunds = await refundTeams(crowd);
  const due = total(shoppers, ({ story }) => story.expected.length);
  await crowd.until(async () => (await charged()) >= before + (due - before) / 2);
  // A loss that Temporal's mark is too old to show is a stated limit.
  const markedAt = () =>
    readMark(ctx).then(
      (mark) => new Date(mark?.at ?? 0),
      () => new Date(0),
    );
  await crowd.until(async () => (await markedAt()) > backedUpAt);

  const roles = [...apis, ...workers];
  await Promise.all(roles.map((role) => role.end('kill')));
  const numbersIn = (table: typeof invoices | typeof creditNotes) =>
    ctx.db.select({ id: table.id, number: table.number, tenantId: table.tenantId }).from(table);
  const numbered = { invoices: await numbersIn(invoices), credit_notes: await numbersIn(creditNotes) };
  const charges = (await charged()) - before;
  await putBack();
  await allFinished(roles.map((role) => role.start()));
  return { backedUpAt, numbered, charges_in_the_gap: charges, refunds_in_the_gap: refunds };
}

async function refundTeams(crowd: Crowd): Promise<number> {
  const refunds = crowd.shoppers
    .filter(({ cohort, provider }) => cohort === 'on_test_clocks' && !PROVIDERS[provider]?.hasNoList)
    .slice(0, REFUNDS_IN_GAP)
    .flatMap((shopper) => {
      const renewal = shopper.story.expected.find(({ what }) => what === 'renewal');
      return renewal ? crowd.play(shopper, refundPart(shopper, renewal)) : [];
    });
  return (await Promise.all(refunds)).length;
}

/** At once, and again until every provider's list is complete. Gives how many charges were adopted. */
async function repair(plan: Plan, installation: Installation, crowd: Crowd, since: Date): Promise<number> {
  let adopted = 0;
  await crowd.until(async () => {
    const listsComplete = sleep(lookupLagSeconds(plan) * SECOND);
    const printed = await installation.perennial(
      'reconcile',
      '--repair',
      '--json',
      '--since',
      since.toISOString(),
    );
    const { differences } = JSON.parse(printed) as Reconciliation;
    adopted += differences.filter(({ kind }) => kind === 'adopted').length;
    const isComplete = !differences.some(({ kind }) => kind === 'unlisted');
    if (!isComplete) await listsComplete;
    return isComplete;
  });
  return adopted;
}

/** Plays the person who works through the attention list with the provider's dashboard. */
async function settleHolds(crowd: Crowd): Promise<number> {
  let markedPaid = 0;
  const settle = async (shopper: Shopper, id: string) => {
    const { api } = shopper;
    const held = () => api.list(`/attention?status=open&type=held_after_restore&subject=${id}`);
    for (let [item] = await held(); item; [item] = await held()) {
      const payments = await shopper.until(async () => {
        const all = await api.list<Payment & { status: string }>(`/payments?subscription=${id}`);
        return all.every(({ status }) => !['created', 'unknown', 'processing'].includes(status)) && all;
      });
      const noted = await api.list<Invoice>(`/invoices?subscription=${id}`);
      const known = new Set([...payments.map((payment) => payment.id), ...noted.map(({ note }) => note)]);
      const unknown = (await shopper.taken()).find(({ reference }) => !known.has(reference));
      const decision = unknown
        ? { resolution: 'mark_paid', note: unknown.reference }
        : { resolution: 'dismiss' };
      await api.send('POST', `/attention/${item.id}/resolve`, decision);
      if (unknown) markedPaid++;
    }
  };
  for (const { api } of crowd.shops) {
    const items = await api.list<{ id: string; subject: string }>(
      '/attention?status=open&type=held_after_restore',
    );
    await Promise.all(
      items.flatMap(({ subject }) => {
        const shopper = crowd.shoppers.find(({ story }) => story.subscription?.id === subject);
        return shopper ? crowd.play(shopper, settle(shopper, subject)) : [];
      }),
    );
  }
  return markedPaid;
}
