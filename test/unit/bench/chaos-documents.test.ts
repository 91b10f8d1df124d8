import { judge } from '../../../bench/chaos/judge';
import { judgeInvoices } from '../../../bench/chaos/judge/invoices';
import { judgeNumbers } from '../../../bench/chaos/judge/numbers';
import { billFor, costOfCalls } from '../../../bench/chaos/judge/sums';

const WEEKS = ['2026-03-02T00:00:00.000Z', '2026-03-09T00:00:00.000Z'];
const UPGRADE = Date.parse('2026-03-05T00:00Z');

/** Two weeks of 39.00 + 9.90, less a tenth, with 19% tax. Of the first, 10.00 was refunded. */
function soundRun() {
  const bought = { reason: 'period', lines: [3900, 990], coupon: { percent_off: 10 }, taxPercent: 19 };
  const expected = WEEKS.map((from, week) => ({
    what: 'renewal',
    amount: 5237,
    charged: 'must',
    refunded: week ? 0 : 1000,
    bill: billFor({ ...bought, from: Date.parse(from) }),
  }));
  const story = { name: 'team', card: 'card', expected, subscription: { id: 'sub', ends: 'active' } };
  const ledger = expected.map(({ refunded }, week) => ({
    reference: `pay_${week}`,
    psp_token: 'card',
    amount_captured: 5237,
    amount_refunded: refunded,
  }));
  const invoices = WEEKS.map((from, week) => ({
    id: `inv_${week}`,
    subscription: 'sub',
    status: 'paid',
    reason: 'period',
    lines: [990, 3900].map((amount) => ({ kind: 'period', amount, period_start: from })),
    ...{ discount: 489, net: 4401, tax: 836, total: 5237, amount_due: 5237 },
    issued_at: from,
    payment: `pay_${week}`,
    note: null,
  }));
  const creditNotes = [{ invoice: 'inv_0', refund: 'ref', net: 840, tax: 160, total: 1000 }];
  const payments = ledger.map((line, week) => ({
    ...line,
    id: line.reference,
    item: `item_${week}`,
    created_at: WEEKS[week],
  }));
  const books = { payments, invoices, creditNotes, subscriptions: [{ id: 'sub', status: 'active' }] };
  return {
    ...books,
    ledger,
    findings: (upgradedAt?) => judgeInvoices([story], ledger, books, upgradedAt).join('\n'),
    verdict: () => judge([story], ledger, books),
  };
}

describe("the crash test's judge of invoices", () => {
  let run;
  beforeEach(() => void (run = soundRun()));

  test('finds nothing in a sound run', () => {
    expect(run.findings()).toBe('');
    expect(Object.values(run.verdict()).flat()).toEqual([]);
  });

  test('prices calls beyond the free ones, rounded half up', () => {
    expect([0, 100, 105, 1100].map(costOfCalls)).toEqual([0, 0, 4, 700]);
  });

  const NOT_AS_BOUGHT = 'there is no paid period invoice of 3900 + 990 less 489, tax 836, total 5237';
  const voided = (issued_at) => ({ ...run.invoices[1], id: 'inv_2', status: 'void', issued_at });

  test.each([
    ['a wrong tax', () => run.invoices[1].tax++, NOT_AS_BOUGHT],
    ['a wrong discount', () => run.invoices[1].discount--, NOT_AS_BOUGHT],
    ['usage that nobody had', () => run.invoices[1].lines.push({ amount: 7 }), 'nobody bought inv_1'],
    [
      'one period billed in place of another',
      () => (run.invoices[1].lines = run.invoices[0].lines),
      NOT_AS_BOUGHT,
    ],
    ['a net that does not add up', () => run.invoices[1].net++, 'which is not 4402 + 836'],
    ['a charge for another sum', () => run.ledger[1].amount_captured++, 'the ledger has 5238'],
    ['an invoice paid with no charge', () => run.ledger.pop(), 'the ledger has 0'],
    ['a charge with no invoice', () => run.invoices.pop(), 'pay_1 paid no invoice'],
    ['one charge on two invoices', () => (run.invoices[1].payment = 'pay_0'), 'pay_0 paid 2 invoices'],
    ['an invoice left open', () => (run.invoices[1].status = 'open'), 'inv_1 is still open'],
    ['a void invoice with no credit note', () => run.invoices.push(voided(WEEKS[1])), 'inv_2 is void'],
    ["a stranger's invoice", () => run.invoices.push({ subscription: 'other' }), "is no client's"],
    ['a refund with no credit note', () => run.creditNotes.pop(), 'are none, and should be 840 + 160'],
    ['a refund with two', () => run.creditNotes.push(run.creditNotes[0]), 'credit notes for 2000'],
    ["a credit note's wrong tax", () => run.creditNotes[0].tax--, 'are 840 + 159 = 1000'],
    ['a credit note never refunded', () => (run.ledger[0].amount_refunded = 0), 'the ledger refunded 0'],
  ])('finds %s', (_, plant, finding) => {
    plant();
    expect(run.findings()).toContain(finding);
  });

  test('lets a draft be void', () => {
    run.invoices.push(voided(null));
    expect(run.findings()).toBe('');
  });

  test('counts periods of equal sums', () => {
    run.ledger.push(run.ledger[1]);
    expect(run.verdict().charged_twice).toEqual([
      'team: the renewal of sub, due 2 times, was charged 3 times',
    ]);
    run.ledger.splice(1);
    expect(run.verdict().periods_missed).toHaveLength(1);
  });

  test('lets only a period from before an upgrade have no invoice', () => {
    run.invoices.shift();
    expect(run.findings(UPGRADE)).toBe('');
    run.invoices.shift();
    expect(run.findings(UPGRADE)).toContain('pay_1 paid no invoice');
  });

  test('holds a period that a person marked paid to the charge that they named', () => {
    run.payments.pop();
    Object.assign(run.invoices[1], { payment: null, note: 'pay_1' });
    expect([run.findings(), ...run.verdict().differences]).toEqual(['']);
    run.ledger.pop();
    expect(run.findings()).toContain('the ledger has 0');
    expect(run.verdict().differences).toHaveLength(1);
  });
});

describe("the crash test's judge of numbers", () => {
  const issued = (id, number) => ({ id, number, created_at: WEEKS[0] });
  let series;
  beforeEach(() => {
    const documents = [issued('a', 'A-001'), issued('b', 'A-002'), issued('d', 'A-010')];
    const beforeRestore = [...documents.slice(0, 2), issued('c', 'A-003')];
    series = { name: 'invoices', prefix: 'A-', documents, lost: [{ first: 3, last: 9 }], beforeRestore };
  });

  test('accepts a gap that is on record', () => {
    expect(judgeNumbers(series)).toEqual([]);
  });

  test.each([
    ['a repeat', () => series.documents.push(issued('e', 'A-010')), 'A-010 was given to d and e'],
    ['a gap', () => series.documents.push(issued('e', 'A-012')), 'number 11 is missing, and not on record'],
    ['a record that is too short', () => series.lost[0].last--, 'number 9 is missing, and not on record'],
    ['a lost number in use', () => series.lost[0].last++, 'A-010 is in use, and on record as lost'],
    [
      "a restore's number used again",
      () => series.beforeRestore.push(issued('e', 'A-010')),
      'A-010 was given to d and e',
    ],
    [
      "a restore's number not on record",
      () => series.beforeRestore.push(issued('e', 'A-011')),
      'number 11 is missing, and not on record',
    ],
    ["another tenant's series", () => series.documents.push(issued('e', 'B-011')), 'e has the number B-011'],
    ['no number', () => series.documents.push(issued('e', null)), 'e has the number null'],
  ])('finds %s', (_, plant, finding) => {
    plant();
    expect(judgeNumbers(series)).toEqual([`invoices: ${finding}`]);
  });

  test('lets a document from before an upgrade have none', () => {
    series.documents.push(issued('e', null));
    expect(judgeNumbers(series, UPGRADE)).toEqual([]);
  });
});
