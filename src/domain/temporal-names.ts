/** Each provider has activity slots of its own, so a slow one holds up nobody else. */
export const providerQueue = (mainQueue: string, provider: string): string => `${mainQueue}-${provider}`;

/** E-mail and merchants' webhooks likewise never take a slot from billing. */
export const deliveryQueue = (mainQueue: string): string => `${mainQueue}-deliveries`;

/** The Schedule that restarts lost workflows. Installations that share a namespace have one each. */
export const overdueSchedule = (mainQueue: string): string => `${mainQueue}-overdue`;

/** The workflow that holds how far Postgres has got, and its task queue, which nobody polls. */
export const bookmarkWorkflow = (mainQueue: string): string => `${mainQueue}-bookmark`;

/** The signal that says "your facts have changed", and why. */
export const DOORBELL = 'doorbell';

/** The signal that carries a test clock's new time. */
export const CLOCK_TICK = 'clockTick';

/** A new run is dear, and so is replaying a long one. A subscription starts one after every so many periods. */
export const PERIODS_A_RUN = 4;
