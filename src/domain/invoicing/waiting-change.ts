import { changesFrequency, type Terms } from '../subscription';
import { amountOfLines, type SubscriptionLine } from './lines';

const isSameLine = (a: SubscriptionLine, b: SubscriptionLine) =>
  a.price === b.price && a.quantity === b.quantity;

function matchUp(a: Terms, b: Terms, match: typeof isSameLine): boolean {
  const [ours, theirs] = [a.lines ?? [], b.lines ?? []];
  return ours.length === theirs.length && ours.every((line) => theirs.some((other) => match(line, other)));
}

export const isSameTerms = (a: Terms, b: Terms): boolean =>
  (Boolean(a.lines) || a.planId === b.planId) &&
  a.amount === b.amount &&
  !changesFrequency(a, b) &&
  matchUp(a, b, isSameLine);

/** A change of quantity alone keeps the waiting change, and applies to it too. Any other takes its place. */
export function waitingChangeAfter(
  current: Terms & { pendingChange: Terms | null },
  wanted: Terms,
): Terms | undefined {
  const { lines: before, pendingChange: waiting } = current;
  if (!before || !waiting?.lines || isSameTerms(current, wanted)) return undefined;
  if (!matchUp(current, wanted, (a, b) => a.price === b.price)) return undefined;

  // A waiting line with another price stands for the one that it replaces, in their order.
  const replaced = before.filter(
    ({ price, meter }) => !meter && !waiting.lines?.some((line) => line.price === price),
  );
  const lines = waiting.lines.map((line) => {
    const old =
      before.find(({ price }) => price === line.price) ?? (line.meter ? undefined : replaced.shift());
    const quantity = wanted.lines?.find(({ price }) => price === old?.price)?.quantity;
    return quantity === undefined || quantity === old?.quantity ? line : { ...line, quantity };
  });
  return { ...waiting, lines, amount: amountOfLines(lines) };
}
