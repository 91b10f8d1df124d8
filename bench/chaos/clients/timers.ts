import { DAY, SECOND } from '../../../src/domain/time';
import type { Random } from '../../support/random';
import { isTaken, type Expected } from '../judge/evidence';
import { billFor } from '../judge/sums';
import { PROVIDERS } from '../providers';
import type { Shopper } from './shopper';

/** A daily plan at this price makes a first period of a few seconds worth a whole, chargeable sum. */
const CENTS_A_SECOND = 10;
const PRICE = (CENTS_A_SECOND * DAY) / SECOND;
const SHORTEST_PERIOD_SECONDS = 6;

/** `secondsLeft`: of the storm, when the client arrives. */
export type Script = (shopper: Shopper, random: Random, secondsLeft: number) => Promise<void>;

async function subscribe(shopper: Shopper, random: Random, secondsLeft: number) {
  const parties = await shopper.signUp();
  // Starting now, the API makes the first charge. Starting later, a timer does.
  const lead = random.chance(0.5) ? 0 : random.whole(1, 4);
  const seconds = Math.max(random.whole(0, secondsLeft - lead), SHORTEST_PERIOD_SECONDS);
  const startAt = Date.now() + lead * SECOND;
  const renewsAt = startAt + seconds * SECOND;
  const { id } = await shopper.api.send<{ id: string }>('POST', '/subscriptions', {
    ...parties,
    plan_id: 'daily',
    amount: PRICE,
    frequency: 'day',
    start_at: new Date(startAt),
    anchor_at: new Date(renewsAt),
  });

  shopper.expect('first period', billFor({ reason: 'period', lines: [seconds * CENTS_A_SECOND] }));
  const renewal = shopper.expect('renewal', billFor({ reason: 'period', from: renewsAt, lines: [PRICE] }));
  shopper.story.subscription = { id, ends: 'active' };
  return { id, renewal, renewsAt };
}

/** Once the first period is paid, the card behaves so until the renewal has met it. */
async function troubleRenewal(shopper: Shopper, renewsAt: number, behavior: string) {
  await shopper.charge(isTaken);
  await shopper.setCard(behavior);
  await shopper.wait(renewsAt - Date.now());
  const attempt = await shopper.charge(({ amount }) => amount === PRICE);
  await shopper.setCard('succeed');
  return attempt;
}

const renews: Script = async (...given) => void (await subscribe(...given));

const isDeclinedThenPays: Script = async (shopper, ...rest) => {
  const { renewsAt } = await subscribe(shopper, ...rest);
  await troubleRenewal(shopper, renewsAt, 'decline:insufficient_funds');
};

const hasASlowBank: Script = async (shopper, random, secondsLeft) => {
  const { renewsAt } = await subscribe(shopper, random, secondsLeft);
  const { status, psp_ref } = await troubleRenewal(shopper, renewsAt, 'processing');
  if (status !== 'processing') return;
  await shopper.wait(random.between(SECOND, 3 * SECOND));
  // A renewal that came before the card was changed is `processing` for a moment too, and settles by itself.
  const latest = await shopper.charge(({ amount }) => amount === PRICE);
  if (latest.status !== 'processing') return;
  await shopper.bank(`/charges/${encodeURIComponent(psp_ref)}/settle`, { result: 'succeed' });
};

export const cancels: Script = async (shopper, random, secondsLeft) => {
  const { id, renewal, renewsAt } = await subscribe(shopper, random, secondsLeft);
  await shopper.charge(isTaken);
  await shopper.wait(renewsAt + random.between(-4 * SECOND, SECOND / 2) - Date.now());
  const at_period_end = random.chance(0.5);
  await shopper.api.send('POST', `/subscriptions/${id}/cancel`, { at_period_end });
  const inTime = Date.now() < renewsAt;
  renewal.charged = inTime ? 'must_not' : 'may';
  shopper.story.subscription = { id, ends: at_period_end && !inTime ? 'ending' : 'canceled' };
};

export const paysAndIsRefunded: Script = async (shopper, random) => {
  const { api } = shopper;
  const amount = random.whole(5000, 9000);
  const { id } = await api.send<{ id: string }>('POST', '/payments', { ...(await shopper.signUp()), amount });
  const payment: Expected = { what: 'payment', amount, charged: 'must', refunded: 0 };
  shopper.story.expected.push(payment);

  await shopper.charge(isTaken);
  await shopper.until(
    async () => (await api.send<{ status: string }>('GET', `/payments/${id}`)).status === 'succeeded',
  );
  // Equal sums, the hardest to tell apart, and small enough that the provider would allow a repeat.
  const part = random.whole(500, 1200);
  for (let left = random.whole(1, 3); left > 0; left--) {
    const refund = PROVIDERS[shopper.provider]?.delaysEqualRefunds ? part + left : part;
    await api.send('POST', `/payments/${id}/refunds`, { amount: refund });
    payment.refunded += refund;
  }
};

/** Seven, so that every script meets every provider. */
export const STAYING = [renews, isDeclinedThenPays, renews, hasASlowBank, renews, renews, renews];
