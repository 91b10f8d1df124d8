import { readFileSync, statSync } from 'node:fs';
import { supervise, type RunningProcess, type SupervisedProcess } from '../../src/dev/processes';
import type { Env } from '../../src/platform/settings/config';

/** A process that can be killed and started again, at the same address and on the same data. */
export class Service<P extends RunningProcess = RunningProcess> {
  /** How often it has ended without being told to. */
  crashes = 0;
  private current?: P;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    private readonly launch: () => Promise<P>,
  ) {}

  get process(): P | undefined {
    return this.current;
  }

  async start(): Promise<P> {
    if (this.current) return this.current;
    const started = (this.current = await this.launch());
    void started.exited.then(() => {
      if (this.current !== started) return;
      this.crashes++;
      this.current = undefined;
    });
    return started;
  }

  async end(how: 'kill' | 'stop'): Promise<void> {
    const running = this.current;
    this.current = undefined;
    await running?.[how]();
  }

  /** For those who would otherwise stop and start it under each other's hands. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.lastTurn.then(work);
    this.lastTurn = turn.catch(() => undefined);
    return turn;
  }
}

export type Role = Service<SupervisedProcess>;

const READY = { api: 'api listening', worker: 'worker running' };

/** `perennial api` or `perennial worker`, run from the file that `launch.command` names at each start. */
export function perennialRole(
  name: string,
  role: keyof typeof READY,
  launch: { command: string; env: Env; logFile: string },
): Role {
  return new Service(name, async () => {
    const { command, env, logFile } = launch;
    const logStart = statSync(logFile, { throwIfNoEntry: false })?.size ?? 0;
    const running = supervise({
      name,
      command: process.execPath,
      args: [command, role],
      env,
      logFile,
      stopSignal: 'SIGTERM',
      orphanSignal: 'SIGKILL',
    });
    await running.waitUntil(async () => readFileSync(logFile).includes(READY[role], logStart));
    return running;
  });
}
