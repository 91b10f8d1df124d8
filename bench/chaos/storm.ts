import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../src/domain/time';
import { control, type Method } from '../support/http';
import { allFinished, type Installation } from '../support/installation';
import { inTurn, Random } from '../support/random';
import type { Role, Service } from '../support/service';
import type { Charge } from './judge/evidence';
import type { Plan } from './plan';
import { PROVIDERS } from './providers';

const PROVIDER_FAULTS = ['drop_reply', 'http_500_after', 'stall', 'delay', 'http_500', 'http_429'];
/** The sandbox counts a fault down from here, which tells how often it struck. */
const PLENTY = 1_000_000_000;
const WEBHOOK_MODES = ['drop', 'duplicate', 'reverse', 'normal'];
const SHORT_FREEZE = 2 * SECOND;
const SERVER_DOWN = /^(DATABASE_URL|TEMPORAL_ADDRESS): /m;

type Blow = (random: Random) => Promise<void>;

interface Pace {
  end: Promise<unknown>;
  /** The blow to begin with. */
  turn?: number;
  gap?: Gap;
}

/** The mean of the seconds between one blow's end and the next: a share of the storm's length, up to a limit. */
interface Gap {
  share: number;
  longest: number;
}

const OFTEN: Gap = { share: 1 / 4, longest: 12 };
/** Postgres and Temporal are struck this much less often than a process, as each stops everything. */
const SERVER_SPACING = 3.75;

/** Everything that goes wrong on purpose, and the count of what did. */
export class Storm {
  readonly injected: Record<string, number> = {};
  /** When the processes were left alone. */
  attackEndedAt = 0;
  private readonly webhookModes: { provider: string; mode: string; from: number }[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly installation: Installation,
  ) {}

  /**
   * Processes are attacked for the planned time, and until the last client has `arrived`. Providers misbehave until `workMostlyDone` as well, so that a
   * backlog meets their faults too. Ends with every process running and every provider behaving.
   */
  async rage(arrived: Promise<unknown>, workMostlyDone: () => Promise<unknown>): Promise<void> {
    const timeUp = Promise.all([sleep(this.plan.seconds * SECOND), arrived]);
    await allFinished([this.attackProcesses(timeUp), this.upsetProviders(timeUp.then(workMostlyDone))]);
  }

  /** The providers misbehave until `end`. */
  async upsetProviders(end: Promise<unknown>): Promise<void> {
    const { providers } = this.plan;
    await Promise.all(providers.map((provider) => this.armFaults(provider)));
    const forgetful = providers.filter((name) => PROVIDERS[name]?.mayForgetKeys);
    await allFinished([
      ...providers.map((name, turn) => this.deal(this.modesOf(name), `${name} webhooks`, { end, turn })),
      ...forgetful.map((name) => this.deal([() => this.forgetKeys(name)], `${name} keys`, { end })),
    ]);
    await Promise.all(providers.map((provider) => this.calm(provider)));
  }

  /** A process stops starting, and says why, if a server stays down for long. A supervisor would try again. */
  async restart(service: Service): Promise<void> {
    try {
      await service.start();
    } catch (error) {
      if (!SERVER_DOWN.test(String(error))) throw error;
      this.count('starts cut short by a server that was down');
      await service.start();
    }
  }

  /** How many charges were made while their provider's webhooks were in each mode. */
  chargesByWebhookMode(ledger: Charge[]): Record<string, number> {
    const modes = ledger.map(
      (charge) =>
        this.webhookModes.findLast(
          ({ provider, from }) => provider === charge.provider && from <= charge.received_at,
        )?.mode ?? 'normal',
    );
    return Object.fromEntries(
      WEBHOOK_MODES.map((mode) => [mode, modes.filter((each) => each === mode).length]),
    );
  }

  private async attackProcesses(end: Promise<unknown>): Promise<void> {
    const { apis, workers, servers, services } = this.installation;
    const gap = { ...OFTEN, longest: this.plan.spacing };
    const seldom = { share: 1 / 2, longest: this.plan.spacing * SERVER_SPACING };
    await allFinished([
      ...workers.map((role, turn) => this.deal(this.blowsTo(role, 'worker'), role.name, { end, turn, gap })),
      ...apis.map((role, turn) =>
        this.deal(this.blowsTo(role, 'API process'), role.name, { end, turn, gap }),
      ),
      ...servers.map((server) => this.deal([this.kill(server)], server.name, { end, gap: seldom })),
    ]);
    await allFinished(services.map((service) => service.start()));
    this.attackEndedAt = Date.now();
  }

  private async deal(blows: Blow[], target: string, pace: Pace): Promise<void> {
    const { end, turn: first = 0, gap: { share, longest } = OFTEN } = pace;
    const began = Date.now();
    const random = new Random(this.plan.seed, target);
    const over = end.then(() => true);
    for (let turn = first; ; turn++) {
      // A short storm that overruns slows down, or no worker might ever live long enough to end it.
      const gap = Math.min(Math.max(this.plan.seconds, (Date.now() - began) / SECOND) * share, longest);
      if (await Promise.race([over, sleep(random.between(0.5, 1.5) * gap * SECOND, false)])) return;
      await inTurn(blows, turn)(random);
    }
  }

  private blowsTo(role: Role, kind: string): Blow[] {
    const freeze = (ms: number) => () =>
      role.exclusively(async () => {
        const running = await role.start();
        running.signal('SIGSTOP');
        await sleep(ms);
        running.signal('SIGCONT');
        this.count(`${kind} frozen for ${ms / SECOND} s`);
      });
    const kill = this.kill(role, kind);
    return [kill, freeze(this.plan.pause * SECOND), kill, freeze(SHORT_FREEZE)];
  }

  private kill(service: Service, kind = service.name): Blow {
    return (random) =>
      service.exclusively(async () => {
        await service.end('kill');
        this.count(`${kind} killed`);
        await sleep(random.between(0, 2 * SECOND));
        await this.restart(service);
      });
  }

  private modesOf(provider: string): Blow[] {
    return WEBHOOK_MODES.filter((mode) => mode !== 'drop' || PROVIDERS[provider]?.mayDropWebhooks).map(
      (mode) => () => this.setWebhooks(provider, mode),
    );
  }

  private async setWebhooks(provider: string, mode: string): Promise<void> {
    await this.tell(provider, 'POST', '/webhooks', { mode });
    this.webhookModes.push({ provider, mode, from: Date.now() });
  }

  private async forgetKeys(provider: string): Promise<void> {
    await this.tell(provider, 'POST', '/forget_idempotency_keys');
    this.count('idempotency keys forgotten');
  }

  private async armFaults(provider: string): Promise<void> {
    const seed = new Random(this.plan.seed, `${provider} faults`).whole(0, PLENTY);
    const fault = { rate: this.plan.faultPercent / 100, count: PLENTY, ms: this.plan.pause * SECOND, seed };
    // However small the run, each provider loses the reply to its first charge.
    await this.tell(provider, 'POST', '/faults', { kind: 'drop_reply' });
    for (const kind of PROVIDER_FAULTS) await this.tell(provider, 'POST', '/faults', { kind, ...fault });
  }

  private async calm(provider: string): Promise<void> {
    const { data } = await this.tell<{ data: { kind: string; count: number; rate?: number }[] }>(
      provider,
      'GET',
      '/faults',
    );
    await this.tell(provider, 'DELETE', '/faults');
    await this.setWebhooks(provider, 'normal');
    const standing = data.filter(({ rate }) => rate !== undefined);
    for (const { kind, count } of standing) this.count(`provider ${kind}`, PLENTY - count);
    if (standing.length === data.length) this.count('provider drop_reply');
  }

  private tell<T>(provider: string, method: Method, path: string, body?: object): Promise<T> {
    return control<T>(this.installation.sandboxUrl(provider), method, path, body);
  }

  private count(what: string, times = 1): void {
    this.injected[what] = (this.injected[what] ?? 0) + times;
  }
}
