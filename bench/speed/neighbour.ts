import { SECOND } from '../../src/domain/time';
import type { Installation } from '../support/installation';
import { percentiles, round, until } from './measures';
import { startReceiver } from './receiver';
import { Shop } from './shop';
import { putToSleep } from './sleepers';

const EVERY = 10 * SECOND;

/** A small tenant, whose renewals are timed from their due instants until it has their webhooks. */
export class Neighbour {
  private readonly heardAt = new Map<string, number>();
  private dueAt = new Map<string, number>();

  private constructor(private readonly shop: Shop) {}

  /** Gives `big` an endpoint too, for all its events unless some are named. */
  static async beside(big: Shop, installation: Installation, events?: string[]): Promise<Neighbour> {
    const neighbour = new Neighbour(await Shop.open(installation, {}));
    const own = await startReceiver(({ data }) => neighbour.heardAt.set(data.object.id, Date.now()));
    await neighbour.shop.api.send('POST', '/webhook_endpoints', {
      url: own.url,
      events: ['subscription.renewed'],
    });
    await big.api.send('POST', '/webhook_endpoints', { url: (await startReceiver()).url, events });
    return neighbour;
  }

  /** One renewal at `from`, and one every ten seconds for so long. */
  async renew(from: number, ms: number): Promise<void> {
    const dueTimes = Array.from({ length: Math.ceil(ms / EVERY) }, (_, index) => from + index * EVERY);
    const runs = await putToSleep(this.shop, dueTimes);
    this.dueAt = new Map(runs.map(({ workflowId }, index) => [workflowId, Number(dueTimes[index])]));
  }

  async secondsLate() {
    await until('the neighbour has heard of all', async () => this.heardAt.size >= this.dueAt.size);
    const late = [...this.dueAt].map(([id, dueAt]) => (Number(this.heardAt.get(id)) - dueAt) / SECOND);
    return { renewals: late.length, median: percentiles(late).p50, worst: round(Math.max(...late), 1) };
  }
}
