import type { Delivery } from '../../platform/db/schema';

/** How many deliveries one worker sends at once, as first attempts and again as retries. */
export const DELIVERY_SLOTS = 200;

/** So that a destination that hangs holds up only itself. */
export const SLOTS_PER_DESTINATION = 10;

/** The one destination of all e-mail. */
export const MAIL_SERVER = 'smtp';

export const destinationOf = ({ endpointId }: Pick<Delivery, 'endpointId'>): string =>
  endpointId ?? MAIL_SERVER;
