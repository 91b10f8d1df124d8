import { SECOND } from '../../domain/time';

/** A tenant that has been quiet may spend this many seconds' worth of requests at once. */
export const BURST_SECONDS = 5;

/** A token bucket for each tenant, in this process alone. A refused request takes nothing from it. */
export class RateLimit {
  /** When each tenant's bucket will be full again. */
  private readonly fullAt = new Map<string, number>();

  constructor(readonly perSecond: number) {}

  /** Counts a request. Gives 0 if it may go on, or else the whole seconds to wait. */
  take(tenantId: string, now = performance.now()): number {
    const fullAt = Math.max(this.fullAt.get(tenantId) ?? now, now) + SECOND / this.perSecond;
    const overdrawn = (fullAt - now) / SECOND - BURST_SECONDS;
    if (overdrawn > 0) return Math.ceil(overdrawn);
    this.fullAt.set(tenantId, fullAt);
    return 0;
  }
}
