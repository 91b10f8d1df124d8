import { setTimeout as sleep } from 'node:timers/promises';
import type { JsonClient } from '../json-client';

export interface Stage {
  api: JsonClient;
  sandbox: JsonClient;
}

const POLL_MS = 50;

export async function until<T>({ api }: Stage, path: string, holds: (object: T) => boolean): Promise<T> {
  for (;;) {
    const object = await api.get<T>(path);
    if (holds(object)) return object;
    await sleep(POLL_MS);
  }
}

export class Clock {
  private constructor(
    private readonly stage: Stage,
    readonly id: string,
  ) {}

  static async start(stage: Stage, now: string): Promise<Clock> {
    return new Clock(stage, (await stage.api.post<{ id: string }>('/test_clocks', { now })).id);
  }

  async advance(to: string): Promise<void> {
    await this.stage.api.post(`/test_clocks/${this.id}/advance`, { to });
    await until<{ status: string }>(
      this.stage,
      `/test_clocks/${this.id}`,
      ({ status }) => status === 'ready',
    );
  }
}
