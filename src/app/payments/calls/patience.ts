import { after, DAY, SECOND } from '../../../domain/time';
import type { Config } from '../../../platform/settings/config';

// How long we go on asking a provider before a person is told.

/** For something that should have been answered at once. */
export const isOverdue = (config: Config, since: Date): boolean =>
  new Date() > after(since, config.PERENNIAL_UNKNOWN_ALERT_SECONDS * SECOND);

/** No bank debit or refund takes this long. */
export const tookTooLong = (since: Date): boolean => new Date() > after(since, 21 * DAY);
