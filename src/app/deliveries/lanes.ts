/** How many deliveries one worker sends at once. */
export const DELIVERY_SLOTS = 200;

export const SLOTS_PER_DESTINATION = 10;

/** Keeps each destination to a share of a worker's slots, so that one that hangs holds up only itself. */
export class Lanes {
  private readonly inFlight = new Map<string, number>();

  /** Undefined, with `work` not run, if the destination has its share already. */
  async tryRun<T>(destination: string, work: () => Promise<T>): Promise<T | undefined> {
    if (this.inFlight.get(destination) === SLOTS_PER_DESTINATION) return undefined;
    this.count(destination, +1);
    try {
      return await work();
    } finally {
      this.count(destination, -1);
    }
  }

  private count(destination: string, change: number): void {
    const count = (this.inFlight.get(destination) ?? 0) + change;
    if (count) this.inFlight.set(destination, count);
    else this.inFlight.delete(destination);
  }
}
