import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../../src/domain/time';
import { mapConcurrently } from '../../../src/platform/tasks/concurrency';
import { Refusal } from '../../support/http';
import type { Installation } from '../../support/installation';
import { inTurn, Random } from '../../support/random';
import type { Plan } from '../plan';
import { catchUp, moveIn } from './imports';
import type { Shop } from './shop';
import { Shopper } from './shopper';
import { liveAsTeam } from './team-script';
import { cancels, paysAndIsRefunded, STAYING, type Script } from './timers';

/** Clients on timers arrive in this first share of the storm, and their renewals fall due in the rest. */
const ARRIVALS = 0.5;
const LONGEST_PERIOD_SECONDS = 45;
/** Others queue. So a slow machine takes longer, and is not swamped. */
const AT_ONCE = { awaitingFirstCharge: 40, catchingUp: 60, teams: 6 };

interface Client {
  shopper: Shopper;
  random: Random;
  index: number;
}

/** `arrived` settles when the last client has begun, and `finished` when every story is whole. */
interface Progress {
  arrived: Promise<unknown>;
  finished: Promise<unknown>;
}

/** All the clients of a run. */
export class Crowd {
  readonly shoppers: Shopper[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly installation: Installation,
    readonly shops: Shop[],
    private readonly signal: AbortSignal,
  ) {}

  /** Sets them going. Teams wait until the shops are `stocked`. */
  start(stocked: Promise<unknown>): Progress {
    const { imports, periods, teams, providers } = this.plan;
    const cohorts = [
      this.onTimers(),
      this.inLanes(this.enrol('import', 'imported_behind', imports), AT_ONCE.catchingUp, async (client) => {
        await moveIn(client.shopper, client.random, periods);
        await catchUp(client.shopper);
      }),
      this.inLanes(this.enrol('team', 'on_test_clocks', teams), AT_ONCE.teams, async (client) => {
        const { shopper, random, index } = client;
        await stocked;
        // Shifts with each round of the providers, so that every variant meets every provider.
        await liveAsTeam(shopper, random, index + Math.floor(index / providers.length));
      }),
    ];
    return {
      arrived: Promise.all(cohorts.map(({ arrived }) => arrived)),
      finished: Promise.all(cohorts.map(({ finished }) => finished)),
    };
  }

  /** They take the providers in turn, and at each provider the tenants. */
  enrol(kind: string, cohort: string, count: number): Client[] {
    const { plan, installation, shops, signal } = this;
    const { providers, seed } = plan;
    return Array.from({ length: Math.ceil(count) }, (_, index) => {
      const name = `${kind} ${index + 1}`;
      const provider = inTurn(providers, index);
      const shop = inTurn(shops, (index % providers.length) + Math.floor(index / providers.length));
      const shopper = new Shopper(name, cohort, provider, installation.sandboxUrl(provider), shop, signal);
      this.shoppers.push(shopper);
      return { shopper, random: new Random(seed, name), index };
    });
  }

  /** What stops a client goes into its story. */
  async play({ story }: Shopper, script: Promise<unknown>): Promise<void> {
    await script.catch((error: unknown) => {
      const outOfTime = this.signal.aborted && !(error instanceof Refusal);
      story.failure ??= outOfTime ? 'was still waiting when time ran out' : String(error);
    });
  }

  /** Waits until `holds`, or until time has run out, which the judge will then find. */
  async until(holds: () => Promise<boolean>): Promise<void> {
    while (!this.signal.aborted && !(await holds())) await sleep(SECOND / 2);
  }

  private inLanes(clients: Client[], lanes: number, script: (client: Client) => Promise<void>): Progress {
    let lastBegins: (value?: unknown) => void;
    const begun = new Promise((resolve) => (lastBegins = resolve));
    const finished = mapConcurrently(clients, lanes, (client) => {
      if (client === clients.at(-1)) lastBegins();
      return this.play(client.shopper, script(client));
    });
    return { arrived: Promise.race([begun, finished]), finished };
  }

  private onTimers(): Progress {
    const { subscriptions, seconds } = this.plan;
    const group = (kind: string, share: number, scripts: Script[]) =>
      this.enrol(kind, 'on_real_timers', subscriptions * share).map((client) => ({
        ...client,
        script: inTurn(scripts, client.index),
        arrival: client.random.between(0, seconds * ARRIVALS),
      }));
    const clients = [
      ...group('subscriber', 1, STAYING),
      ...group('leaver', 0.15, [cancels]),
      ...group('buyer', 0.25, [paysAndIsRefunded]),
    ].sort((a, b) => a.arrival - b.arrival);

    const startedAt = Date.now();
    const scripts: Promise<void>[] = [];
    const arrived = mapConcurrently(clients, AT_ONCE.awaitingFirstCharge, async (client) => {
      const { shopper, script, random, arrival } = client;
      const playing = shopper
        .wait(startedAt + arrival * SECOND - Date.now())
        .then(() => script(shopper, random, Math.min(seconds - arrival, LONGEST_PERIOD_SECONDS)));
      scripts.push(this.play(shopper, playing));
      await shopper.firstCharge();
    });
    return { arrived, finished: arrived.then(() => Promise.all(scripts)) };
  }
}
