/** Limits how much work is under way for each of many parties. */
export class Lanes {
  private readonly inFlight = new Map<string, number>();

  constructor(private readonly width: number) {}

  /** How many are under way in each lane that has any. */
  get load(): Record<string, number> {
    return Object.fromEntries(this.inFlight);
  }

  /** Undefined, with `work` not run, if the lane is full. */
  async tryRun<T>(lane: string, work: () => Promise<T>): Promise<T | undefined> {
    if (this.inFlight.get(lane) === this.width) return undefined;
    this.count(lane, +1);
    try {
      return await work();
    } finally {
      this.count(lane, -1);
    }
  }

  private count(lane: string, change: number): void {
    const count = (this.inFlight.get(lane) ?? 0) + change;
    if (count) this.inFlight.set(lane, count);
    else this.inFlight.delete(lane);
  }
}
