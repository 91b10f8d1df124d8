import type { TenantContext } from '../../platform/context/context';
import type { RowError } from '../../platform/db/schema';
import { TokenAsker } from './ask-providers';
import { identifier, ifReadable, optional, readCount } from './cells';
import { CellError, type Row } from './columns';
import { flawsOf } from './flaws';
import { Forecaster } from './forecast';
import { BATCH_SIZE, bellPace, insertSubscribers, type BatchOptions } from './insert';
import { findLeavers } from './mend';
import { readRow, type Reading } from './read-row';
import { hasEnded } from './read-status';
import { keyOf, type Subscriber } from './subscriber';
import { Tally, type Sound } from './tally';
import { takingTurns } from '../../platform/tasks/turns';

/** Takes a surveyed file in, a batch at a time. */
export class Intake {
  readonly tally: Tally;
  readonly forecaster?: Forecaster;
  private readonly asker: TokenAsker;
  private readonly options: BatchOptions & { dryRun: boolean };
  private readonly firstLines = new Map<string, number>();
  private sound: Sound[] = [];
  private ended: { sourceId?: string; error: RowError }[] = [];

  constructor(
    private readonly ctx: TenantContext,
    private readonly reading: Reading,
    importId: string,
  ) {
    const {
      test_clock: clockId,
      dry_run: dryRun,
      allow_overdue: allowOverdue,
      mend,
      check_tokens,
    } = reading.options;
    this.options = { importId, clockId, dryRun, allowOverdue, mend, pace: bellPace() };
    this.tally = new Tally(reading);
    this.asker = new TokenAsker(ctx, reading.accounts, check_tokens ?? false);
    if (dryRun) this.forecaster = new Forecaster(ctx, reading.catalog.rates.length > 0);
  }

  async run(afterBatch: () => Promise<void>): Promise<void> {
    const giveWay = takingTurns();
    let rows = 0;
    for await (const row of this.reading.sheet.rows()) {
      this.read(row);
      await giveWay();
      if (++rows % BATCH_SIZE === 0) await this.write().then(afterBatch);
    }
    await this.write().then(afterBatch);
  }

  private read(row: Row): void {
    const { line } = row;
    const subscriber = readRow(row, this.reading);
    if (Array.isArray(subscriber)) {
      const [error] = subscriber;
      if (!error || !hasEnded(row) || flawsOf(row, this.reading.sheet).length)
        return this.tally.fail(subscriber);
      this.ended.push({ error, sourceId: ifReadable(() => optional(row, 'subscription_id', identifier)) });
      return;
    }
    const key = keyOf(subscriber);
    const first = this.firstLines.get(key);
    if (first) return this.tally.fail([repeatOf(first, line, subscriber)]);
    this.firstLines.set(key, line);
    const quantity = ifReadable(() => readCount(row, 'quantity')) ?? 1;
    const isTotal = this.reading.sheet.format || row.cell('unit_amount');
    this.sound.push({
      line,
      subscriber,
      hasIdleQuantity: !isTotal && quantity !== (subscriber.line?.quantity ?? 1),
    });
  }

  private async write(): Promise<void> {
    const { ctx, options, tally } = this;
    const sound = await this.withTokens(this.sound.splice(0));
    if (sound.length) {
      const { verdicts, taken, now } = await insertSubscribers(ctx, subscribersOf(sound), options);
      for (const [index, row] of sound.entries()) tally.add(row, verdicts[index] ?? 'already_imported');
      await this.forecaster?.add(taken, now);
    }

    const ended = this.ended.splice(0);
    const sourceIds = ended.flatMap(({ sourceId }) =>
      sourceId && !this.firstLines.has(keyOf({ sourceId })) ? sourceId : [],
    );
    const leavers = sourceIds.length ? await findLeavers(ctx, sourceIds, options) : undefined;
    for (const { error, sourceId = '' } of ended) tally.ended(error, leavers?.get(sourceId));
    tally.closeBatch();
  }

  /** Providers are asked outside the transaction, and only about rows that would be written. */
  private async withTokens(sound: Sound[]): Promise<Sound[]> {
    const { ctx, options, tally, asker } = this;
    const wanting = sound.filter(({ subscriber }) => asker.wants(subscriber));
    if (wanting.length === 0) return sound;
    const { verdicts } = await insertSubscribers(ctx, subscribersOf(wanting), { ...options, dryRun: true });
    const asked: Sound[] = [];
    const settled = new Set<Sound>();
    for (const [index, row] of wanting.entries()) {
      const verdict = verdicts[index] ?? 'already_imported';
      if (/^(new|overdue|mended)$/.test(verdict) || (verdict === 'ended' && options.mend)) asked.push(row);
      else {
        tally.add(row, verdict);
        settled.add(row);
      }
    }
    const answers = await asker.complete(subscribersOf(asked));
    for (const [index, row] of asked.entries()) {
      const answer = answers[index] ?? row.subscriber;
      if (answer instanceof CellError) {
        tally.refuse(row.line, answer);
        settled.add(row);
      } else row.subscriber = answer;
    }
    return sound.filter((row) => !settled.has(row));
  }
}

const subscribersOf = (sound: Sound[]) => sound.map(({ subscriber }) => subscriber);

const repeatOf = (first: number, row: number, { sourceId }: Subscriber): RowError => ({
  row,
  column: null,
  message: sourceId
    ? `has the same subscription_id as row ${first}`
    : `has the same customer and plan as row ${first}: if both are real, give each a subscription_id`,
});
