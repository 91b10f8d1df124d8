import { groupBy, type Document } from './evidence';

type Numbered = Pick<Document, 'id' | 'number'>;

/** One tenant's invoices, or its credit notes. */
export interface Series {
  name: string;
  prefix: string;
  /** Those that were issued. */
  documents: (Numbered & Pick<Document, 'created_at'>)[];
  /** The numbers that Perennial says a restore passed over. */
  lost: { first: number; last: number }[];
  /** What the database held just before a backup took its place. */
  beforeRestore: Numbered[];
}

/** Before `upgradedAt` the tenant had no seller, and so no numbers. */
export function judgeNumbers(series: Series, upgradedAt = 0): string[] {
  const { name, prefix, documents, lost, beforeRestore } = series;
  const findings: string[] = [];
  const countOf = (number: string) => (number.startsWith(prefix) ? Number(number.slice(prefix.length)) : NaN);
  const isLost = (count: number) => lost.some(({ first, last }) => first <= count && count <= last);

  const used = new Set<number>();
  for (const { id, number, created_at } of documents) {
    const count = countOf(number ?? '');
    if (count >= 1) used.add(count);
    else if (number || Date.parse(created_at) >= upgradedAt) findings.push(`${id} has the number ${number}`);
    if (isLost(count)) findings.push(`${number} is in use, and on record as lost`);
  }
  for (const [number, holders] of groupBy([...documents, ...beforeRestore], (each) => each.number)) {
    const ids = [...new Set(holders.map(({ id }) => id))];
    if (number && ids.length > 1) findings.push(`${number} was given to ${ids.join(' and ')}`);
  }
  const highest = [...used, ...beforeRestore.map(({ number }) => countOf(number ?? '') || 0)].reduce(
    (a, b) => Math.max(a, b),
    0,
  );
  for (let count = 1; count <= highest; count++)
    if (!used.has(count) && !isLost(count)) findings.push(`number ${count} is missing, and not on record`);
  return findings.map((finding) => `${name}: ${finding}`);
}
