import { sumOf } from '../../../src/domain/invoicing/arithmetic';
import { SECOND } from '../../../src/domain/time';
import { oneByOne, round } from '../measures';
import type { Cohort } from './cohort';

/** Time enough for a renewal of today's, so that one cohort's burst is over when the next begins. */
const MS_A_RENEWAL = 130;

/** Has cohorts renew one straight after another. The machine's speed drifts by a fifth within minutes. */
export class Race {
  constructor(
    private readonly cohorts: Cohort[],
    /** Milliseconds that should be enough to put them all to sleep. */
    private notice: number,
  ) {}

  /** Each cohort's processor time a renewal, on average over so many periods. */
  async costs(periods: number) {
    const heats = await oneByOne(periods, () => this.heat());
    return this.cohorts.map(({ ids }, index) => {
      const bursts = heats.flatMap((heat) => heat[index] ?? []);
      const each = (part: keyof (typeof bursts)[number]) =>
        sumOf(bursts, (burst) => burst[part]) / periods / ids.length;
      return {
        total: round(each('total'), 1),
        temporal: round(each('temporal'), 1),
        node: round(each('node'), 1),
        postgres: round(each('postgres'), 1),
        renewals_per_second: round(SECOND / each('elapsed'), 1),
        each_burst: bursts.map(({ total }) => round(total / ids.length)).join(', '),
      };
    });
  }

  /** If the first fall due before all are asleep, they are given longer for the next period. */
  private async heat() {
    for (;;) {
      const started = Date.now();
      const first = started + this.notice;
      const all = <T>(act: (cohort: Cohort, dueAt: number) => Promise<T>) =>
        Promise.all(
          this.cohorts.map((cohort, index) => act(cohort, first + index * MS_A_RENEWAL * cohort.ids.length)),
        );
      await all((cohort, dueAt) => cohort.putToSleep(dueAt));
      this.notice = Math.round(1.2 * (Date.now() - started));
      if (Date.now() < first - 200) {
        const bursts = await all((cohort, dueAt) => cohort.burst(dueAt));
        console.error(`  ${bursts.map(({ total }) => round(total / SECOND, 1)).join(' s, ')} s`);
        return bursts;
      }
      await all((cohort) => cohort.untilRenewed());
    }
  }
}
