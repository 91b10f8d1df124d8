import { SECOND } from '../../domain/time';

const LANES = 4;
/** A body below this costs no more than any other request. */
export const BULK_BYTES = 16 * 1024;

interface Line {
  running: number;
  waiting: (() => void)[];
}

/**
 * Large batches take turns, in a line for each tenant. While this process has other requests to serve, they go
 * one at a time, which leaves processor time and database connections to customers who are waiting to pay.
 */
export class BulkLanes {
  private readonly lines = new Map<string, Line>();
  private narrowUntil = 0;

  /** Tells of a request that is no batch. */
  giveWay(): void {
    this.narrowUntil = performance.now() + SECOND;
  }

  async run<T>(tenantId: string, work: () => Promise<T>): Promise<T> {
    const line = this.lines.get(tenantId) ?? { running: 0, waiting: [] };
    this.lines.set(tenantId, line);
    await new Promise<void>((start) => {
      line.waiting.push(start);
      this.admit(line);
    });
    try {
      return await work();
    } finally {
      line.running--;
      this.admit(line);
      if (line.running === 0) this.lines.delete(tenantId);
    }
  }

  private admit(line: Line): void {
    const lanes = performance.now() < this.narrowUntil ? 1 : LANES;
    for (const start of line.waiting.splice(0, lanes - line.running)) {
      line.running++;
      start();
    }
  }
}
