import { labelled } from './activities';

/** One run of the Schedule that looks after the other workflows. Gives how many it started again. */
export const findOverdue = (): Promise<number> =>
  labelled('restart the lost workflows of what is overdue').restartOverdue();
