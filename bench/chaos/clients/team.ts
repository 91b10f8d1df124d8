import { DAY, HOUR, SECOND } from '../../../src/domain/time';
import type { Random } from '../../support/random';
import type { Bill, Expected, Invoice } from '../judge/evidence';
import { isInvoiceFor } from '../judge/invoices';
import { billFor, costOfCalls, shareOf, type Coupon } from '../judge/sums';
import { Portal } from './portal';
import { COUPONS, PRICES, type Catalog } from './shop';
import type { Shopper } from './shopper';

const WEEK = 7 * DAY;
const EVENTS_A_BATCH = 20;

interface Seats {
  kind: 'seat' | 'proSeat';
  count: number;
}

const costOf = ({ kind, count }: Seats) => PRICES[kind] * count;

/** A weekly subscriber on a test clock, with seats, support and metered calls. It keeps its own account of them. */
export class Team {
  /** Ahead of the real time, so that nothing on its clock looks overdue. */
  private readonly start = (Math.ceil(Date.now() / DAY) + 1) * DAY;
  private now = this.start;
  private week = 0;
  private batches = 0;
  private ids = { clock: '', customer: '', subscription: '' };
  private seats: Seats;
  private coupon?: Coupon;
  /** By week. */
  private readonly calls: { used: number; billed: number }[] = [];
  private charges: number[] = [];

  constructor(
    private readonly shopper: Shopper,
    private readonly catalog: Catalog,
    private readonly random: Random,
  ) {
    this.seats = { kind: 'seat', count: random.whole(3, 30) };
  }

  async signUp(code?: keyof typeof COUPONS): Promise<Expected> {
    const { shopper } = this;
    const create = async (path: string, body: object) =>
      (await shopper.api.send<{ id: string }>('POST', path, body)).id;
    const clock = await create('/test_clocks', { now: new Date(this.start) });
    const details = { test_clock: clock, address: { country: shopper.shop.country } };
    const { customer, payment_method } = await shopper.signUp(details);
    const lines = this.linesWith(this.seats);
    const subscription = await create('/subscriptions', { customer, payment_method, lines, coupon: code });
    this.ids = { clock, customer, subscription };
    shopper.story.subscription = { id: subscription, ends: 'active' };

    this.coupon = code && COUPONS[code];
    const first = await this.pay('first period', this.billOfWeek());
    if (code && COUPONS[code].duration === 'once') this.coupon = undefined;
    return first;
  }

  /** Reports calls of this week, or late ones of an earlier one. Each event is sent three times, twice at once. */
  async use(weeksAgo = 0): Promise<void> {
    const week = this.week - weeksAgo;
    const from = this.start + week * WEEK;
    const batch = `${this.ids.customer}-${++this.batches}`;
    const events = Array.from({ length: EVENTS_A_BATCH }, (_, index) => ({
      id: `${batch}-${index}`,
      meter: 'calls',
      customer: this.ids.customer,
      value: this.random.whole(20, 200),
      at: new Date(from + this.random.whole(0, HOUR)),
    }));
    const send = (some: object[]) =>
      this.shopper.api.upload('/usage_events', JSON.stringify({ events: some }));
    await Promise.all([send(events), send(events.toReversed())]);
    await send(events);
    const calls = (this.calls[week] ??= { used: 0, billed: 0 });
    for (const { value } of events) calls.used += value;
  }

  async addCharge(): Promise<void> {
    const amount = this.random.whole(300, 3000);
    await this.act('charges', { description: 'Training', amount });
    this.charges.push(amount);
  }

  async renew(): Promise<void> {
    await this.goToNextWeek();
    await this.pay('renewal', this.billOfWeek());
  }

  /** Tries an upgrade with a card that is declined, which must change nothing. */
  async failToUpgrade(): Promise<void> {
    await this.shopper.setCard('decline:insufficient_funds');
    await this.changeNow({ kind: 'proSeat', count: this.seats.count + 9 });
    await this.settledChanges();
    await this.shopper.setCard('succeed');
  }

  async upgrade(portal?: Portal): Promise<void> {
    const seats: Seats = { kind: 'proSeat', count: this.seats.count + this.random.whole(0, 5) };
    const isMade = async () => (await this.settledChanges()).some(({ status }) => status === 'paid');
    if (portal) while (!(await portal.change(this.linesWith(seats))) && !(await isMade()));
    else await this.changeNow(seats);

    const left = this.start + (this.week + 1) * WEEK - this.now;
    const afterCoupon = 100 - (this.coupon?.percent_off ?? 0);
    const forTimeLeft = (some: Seats) => shareOf(costOf(some) * afterCoupon, left, 100 * WEEK);
    const lines = [forTimeLeft(seats), -forTimeLeft(this.seats)];
    this.seats = seats;
    await this.pay('change', billFor({ reason: 'change', lines, taxPercent: this.shopper.shop.taxPercent }));
  }

  /** It takes effect with the next week. */
  async downgrade(portal: Portal): Promise<void> {
    this.seats = { ...this.seats, count: this.seats.count - 2 };
    await portal.change(this.linesWith(this.seats));
  }

  /** In the portal that is with the week's end, and otherwise now. */
  async leave(portal?: Portal): Promise<void> {
    if (portal) await portal.confirm('cancel').then(() => this.goToNextWeek());
    else await this.act('cancel', {});
    this.shopper.story.subscription = { id: this.ids.subscription, ends: 'canceled' };
    await this.pay('final invoice', this.bill({ reason: 'final', lines: [] }));
  }

  enterPortal(): Promise<Portal> {
    return Portal.enter(this.shopper, this.ids.customer, this.ids.subscription);
  }

  private linesWith({ kind, count }: Seats) {
    const { catalog } = this;
    return [
      { price: catalog[kind], quantity: count },
      { price: catalog.support, quantity: 1 },
      { price: catalog.calls, quantity: 1 },
    ];
  }

  private changeNow(seats: Seats) {
    return this.act('change', { lines: this.linesWith(seats), when: 'now', proration: 'immediate' });
  }

  private act(verb: string, body: object) {
    return this.shopper.api.send('POST', `/subscriptions/${this.ids.subscription}/${verb}`, body);
  }

  private settledChanges(): Promise<Invoice[]> {
    return this.shopper.until(async () => {
      const changes = (await invoicesOf(this.shopper)).filter(({ reason }) => reason === 'change');
      return changes.every(({ status }) => status !== 'draft') && changes;
    });
  }

  /** To some second of its first days, after the grace time for usage. */
  private async goToNextWeek(): Promise<void> {
    const { api } = this.shopper;
    const clock = `/test_clocks/${this.ids.clock}`;
    this.now = this.start + ++this.week * WEEK + 2 * HOUR + this.random.whole(0, (4 * DAY) / SECOND) * SECOND;
    await api.send('POST', `${clock}/advance`, { to: new Date(this.now) });
    await this.shopper.until(
      async () => (await api.send<{ status: string }>('GET', clock)).status === 'ready',
    );
  }

  private billOfWeek(): Bill {
    const from = this.start + this.week * WEEK;
    return this.bill({ reason: 'period', from, lines: [costOf(this.seats), PRICES.support] });
  }

  /** Adds what has been waiting: each week's calls that are not billed yet, and charges. */
  private bill(own: Pick<Bill, 'reason' | 'from' | 'lines'>): Bill {
    const usage = this.calls.map(({ used, billed }) => costOfCalls(used) - costOfCalls(billed));
    const lines = [...own.lines, ...usage, ...this.charges];
    for (const calls of this.calls) calls.billed = calls.used;
    this.charges = [];
    return billFor({ ...own, lines, coupon: this.coupon, taxPercent: this.shopper.shop.taxPercent });
  }

  /** Waits for one more paid invoice, whatever it says: that is for the judge. */
  private async pay(what: Expected['what'], bill: Bill): Promise<Expected> {
    const { shopper } = this;
    const expected = shopper.expect(what, bill);
    const paid = async () => (await invoicesOf(shopper)).filter(({ status }) => status === 'paid').length;
    await shopper.until(async () => (await paid()) >= shopper.story.expected.length);
    return expected;
  }
}

const invoicesOf = ({ api, story }: Shopper) =>
  api.list<Invoice>(`/invoices?subscription=${story.subscription?.id}`);

/** Asks for a credit note for a third of a bill, and waits until the card has the money. */
export async function refundPart(shopper: Shopper, expected: Expected): Promise<void> {
  const { bill } = expected;
  const invoice = (await invoicesOf(shopper)).find((each) => bill && isInvoiceFor(bill, each));
  if (!invoice) throw new Error(`the ${expected.what} has no invoice to refund`);
  const amount = Math.floor(expected.amount / 3);
  await shopper.api.send('POST', '/credit_notes', { invoice: invoice.id, amount });
  expected.refunded = amount;
  await shopper.charge((charge) => charge.reference === invoice.payment && charge.amount_refunded > 0);
}
