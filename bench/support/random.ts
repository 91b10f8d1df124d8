import { createHash } from 'node:crypto';

/** Seeded draws. Each purpose has its own stream, so that timing cannot change who gets which number. */
export class Random {
  private draws = 0;

  constructor(
    private readonly seed: number,
    private readonly purpose: string,
  ) {}

  /** From `low` up to, but not including, `high`. */
  between(low: number, high: number): number {
    const hash = createHash('sha256').update(`${this.purpose} ${this.seed} ${this.draws++}`).digest();
    return low + (hash.readUInt32BE() / 2 ** 32) * (high - low);
  }

  whole(low: number, high: number): number {
    return Math.floor(this.between(low, high));
  }

  chance(share: number): boolean {
    return this.between(0, 1) < share;
  }
}

/** The item whose turn it is, going round the list for ever. */
export function inTurn<T>(items: readonly T[], turn: number): T {
  const item = items[turn % items.length];
  if (item === undefined) throw new Error('There is nothing to take turns');
  return item;
}
