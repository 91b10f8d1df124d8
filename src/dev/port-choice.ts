import { UserError } from '../platform/errors/user-error';
import { PORTS, type DevOptions, type PortName } from './options';
import { assertPortFree, freePort } from './ports';

const NAMES = Object.keys(PORTS) as PortName[];

/** A port that was asked for must be free. Any other is the last start's, else the usual one, else any. */
export class PortChoice {
  readonly chosen: Record<string, number> = {};

  constructor(
    private readonly options: DevOptions,
    private readonly previous: Record<string, number>,
  ) {}

  async choose(name: PortName): Promise<number> {
    return (this.chosen[name] = await (this.options[name] ? this.insist(name) : this.find(name)));
  }

  private async insist(name: PortName): Promise<number> {
    const { flag, purpose } = PORTS[name];
    const port = Number(this.options[name]);
    const rival = NAMES.find((other) => other !== name && this.options[other] === port);
    if (rival) throw new UserError(`${flag} and ${PORTS[rival].flag} are both ${port}. Give each its own.`);
    await assertPortFree(port, purpose, flag);
    return port;
  }

  private async find(name: PortName): Promise<number> {
    const anyWillDo = this.options.port === 0 || this.options[name] === 0;
    const taken = [...NAMES.map((other) => this.options[other]), ...Object.values(this.chosen)];
    // Stored links, such as a payment's 3-D Secure page, hold the last start's ports.
    for (const port of [this.previous[name], anyWillDo ? undefined : PORTS[name].usual]) {
      if (!port || taken.includes(port)) continue;
      const isFree = await assertPortFree(port, PORTS[name].purpose).then(
        () => true,
        () => false,
      );
      if (isFree) return port;
    }
    return freePort();
  }
}
