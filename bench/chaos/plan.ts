import type { Env } from '../../src/platform/settings/config';

export interface Plan {
  seed: number;
  /** Those that must renew. Clients who cancel, pay once or are refunded come on top. */
  subscriptions: number;
  /** Subscribers who are imported `periods` behind, and catch up. */
  imports: number;
  periods: number;
  /** Subscribers on test clocks, with several lines, usage, changes and the portal. */
  teams: number;
  providers: string[];
  /** How long the faults go on. */
  seconds: number;
  /** The mean of the seconds between blows to one process, in a long storm. */
  spacing: number;
  /** Of 100 calls that move money, how many meet each kind of fault. */
  faultPercent: number;
  /** The longest freeze of a process, and the longest stall or delay at a provider, in seconds. */
  pause: number;
  /** How many seconds Perennial gets to catch up afterwards. */
  patience: number;
  sabotage: boolean;
  restore: boolean;
  /** A built checkout of the release to begin on. */
  upgradeFrom?: string;
  databaseUrl?: string;
  temporalAddress?: string;
}

const PROVIDER_TIMEOUT_SECONDS = 3;

/** Eight waits of 3.6 seconds. */
export const GRACE_HOURS = Array.from({ length: 8 }, () => 0.001);

/** After this, no trace of a charge counts as proof that there is none. So no stall or freeze may outlast it. */
export const lookupLagSeconds = ({ pause }: Plan): number => pause + 2;

/** Production's waits, shortened to fit a run. */
export const settingsFor = (plan: Plan): Env => ({
  PERENNIAL_PSP_TIMEOUT_SECONDS: String(PROVIDER_TIMEOUT_SECONDS),
  PERENNIAL_PSP_LOOKUP_LAG_SECONDS: String(lookupLagSeconds(plan)),
  PERENNIAL_WORKER_HANDOVER_SECONDS: '10',
  PERENNIAL_BREAKER_COOLDOWN_SECONDS: '1',
});
