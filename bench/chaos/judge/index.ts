import {
  groupBy,
  isTaken,
  takingsOf,
  total,
  type Books,
  type Charge,
  type Expected,
  type Story,
} from './evidence';

/** One sentence for each thing that went wrong. */
export type Verdict = Record<'charged_twice' | 'periods_missed' | 'requests_lost' | 'differences', string[]>;

/** Whether each card was charged what its client asked for, and whether our payments say the same. */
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

/** A charge's amount tells what it paid for. Equal sums are counted together, and their invoices tell them apart. */
function judgeCard({ name, expected, subscription }: Story, taken: Charge[], verdict: Verdict): void {
  for (const [amount, equals] of groupBy(expected, (each) => each.amount)) {
    const what = equals[0]?.what;
    const count = (charged: Expected['charged']) => equals.filter((each) => each.charged === charged).length;
    const charges = taken.filter((charge) => charge.amount_captured === amount);
    const due = equals.length > 1 ? `, due ${equals.length} times,` : '';
    const about = `${name}: the ${what}${subscription ? ` of ${subscription.id}` : ''}${due}`;
    const times = `${about} was ${charges.length ? `charged ${charges.length} times` : 'never charged'}`;
    const givenBack = total(charges, (charge) => charge.amount_refunded);
    const refunded = total(equals, (each) => each.refunded);
    const refunds = `${about} had ${givenBack} refunded, for ${refunded} acknowledged`;

    if (charges.length > equals.length) verdict.charged_twice.push(times);
    if (charges.length < count('must'))
      verdict[what === 'payment' ? 'requests_lost' : 'periods_missed'].push(times);
    if (count('must_not') > 0 && charges.length > count('must') + count('may'))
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
function compareBooks(taken: Charge[], books: Books): string[] {
  const theirs = groupBy(taken, (charge) => charge.reference ?? charge.psp_ref);
  const ours = groupBy(takingsOf(books), (payment) => payment.id);
  return [...new Set([...theirs.keys(), ...ours.keys()])].flatMap((id) =>
    (['amount_captured', 'amount_refunded'] as const).flatMap((field) => {
      const here = total(ours.get(id) ?? [], (payment) => payment[field]);
      const there = total(theirs.get(id) ?? [], (charge) => charge[field]);
      return here === there ? [] : [`${id}: ${field} is ${here} in our books and ${there} in the ledger`];
    }),
  );
}
