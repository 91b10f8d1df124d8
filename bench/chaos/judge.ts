/** A line of a sandbox's ledger. */
export interface Charge {
  psp_ref: string;
  psp_token: string;
  provider: string;
  reference: string | null;
  status: string;
  amount_captured: number;
  amount_refunded: number;
  received_at: number;
}

/** A sum that a client expects on its card. No two on one card are equal, so a charge's amount tells what it paid for. */
export interface Expected {
  what: 'first period' | 'renewal' | 'payment';
  amount: number;
  /** `may`: a cancellation raced with the period's start. `must_not`: it was acknowledged before. */
  charged: 'must' | 'may' | 'must_not';
  refunded: number;
}

/** What one client asked for and was told, from its own notes. Each has a card of its own. */
export interface Story {
  name: string;
  card: string;
  expected: Expected[];
  /** The subscription that it was given. `ending`: canceled, or to be at the period's end. */
  subscription?: { id: string; ends: 'active' | 'canceled' | 'ending' };
  /** Why it could not do all that it set out to. */
  failure?: string;
}

/** Perennial's own account of things, as its API gives it. */
export interface Books {
  payments: { id: string; psp: string; status: string; amount_captured: number; amount_refunded: number }[];
  subscriptions: { id: string; status: string; cancel_at_period_end: boolean }[];
}

/** One sentence for each thing that went wrong. */
export type Verdict = Record<'charged_twice' | 'periods_missed' | 'requests_lost' | 'differences', string[]>;

export const isTaken = (charge: Charge): boolean => charge.amount_captured > 0;

export const total = <T>(list: T[], amount: (each: T) => number): number =>
  list.reduce((sum, each) => sum + amount(each), 0);

export function judge(stories: Story[], ledger: Charge[], books: Books): Verdict {
  const verdict: Verdict = { charged_twice: [], periods_missed: [], requests_lost: [], differences: [] };
  const taken = ledger.filter(isTaken);
  const onCard = groupBy(taken, (charge) => charge.psp_token);
  const subscriptions = new Map(books.subscriptions.map((each) => [each.id, each]));

  for (const story of stories) {
    judgeCard(story, onCard.get(story.card) ?? [], verdict);
    onCard.delete(story.card);
    if (story.failure) verdict.requests_lost.push(`${story.name}: ${story.failure}`);
    if (!story.subscription) continue;
    const { id, ends } = story.subscription;
    const { status = 'missing', cancel_at_period_end } = subscriptions.get(id) ?? {};
    const asAsked = ends === 'ending' ? status === 'canceled' || cancel_at_period_end : status === ends;
    if (!asAsked) verdict.requests_lost.push(`${story.name}: ${id} should be ${ends}, and is ${status}`);
  }
  for (const card of onCard.keys())
    verdict.differences.push(`The card ${card} was charged, and is no client's`);
  verdict.differences.push(...compareBooks(taken, books));
  return verdict;
}

function judgeCard({ name, expected, subscription }: Story, taken: Charge[], verdict: Verdict): void {
  for (const { what, amount, charged, refunded } of expected) {
    const charges = taken.filter((charge) => charge.amount_captured === amount);
    const about = `${name}: the ${what}${subscription ? ` of ${subscription.id}` : ''}`;
    const givenBack = total(charges, (charge) => charge.amount_refunded);
    const refunds = `${about} had ${givenBack} refunded, for ${refunded} acknowledged`;

    if (charges.length > 1) verdict.charged_twice.push(`${about} was charged ${charges.length} times`);
    if (charged === 'must' && charges.length === 0)
      verdict[what === 'payment' ? 'requests_lost' : 'periods_missed'].push(`${about} was never charged`);
    if (charged === 'must_not' && charges.length > 0)
      verdict.requests_lost.push(`${about} was charged after a cancellation`);
    if (givenBack < refunded) verdict.requests_lost.push(refunds);
    if (givenBack > refunded) verdict.differences.push(refunds);
  }
  for (const { amount_captured: sum } of taken) {
    if (!expected.some(({ amount }) => amount === sum))
      verdict.differences.push(`${name}: ${sum} was charged, which nobody asked for`);
  }
}

/** Payment by payment, so that two errors cannot cancel out. */
function compareBooks(taken: Charge[], { payments }: Books): string[] {
  const theirs = groupBy(taken, (charge) => charge.reference ?? charge.psp_ref);
  const ours = groupBy(payments, (payment) => payment.id);
  return [...new Set([...theirs.keys(), ...ours.keys()])].flatMap((id) =>
    (['amount_captured', 'amount_refunded'] as const).flatMap((field) => {
      const here = total(ours.get(id) ?? [], (payment) => payment[field]);
      const there = total(theirs.get(id) ?? [], (charge) => charge[field]);
      return here === there ? [] : [`${id}: ${field} is ${here} in our books and ${there} in the ledger`];
    }),
  );
}

function groupBy<T>(list: T[], keyOf: (each: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const each of list) groups.set(keyOf(each), [...(groups.get(keyOf(each)) ?? []), each]);
  return groups;
}
