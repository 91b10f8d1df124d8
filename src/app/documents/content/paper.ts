import type { Letterhead } from '../../../domain/invoicing/parties';
import type { CreditNote, Invoice } from '../../../platform/db/schema';
import { entryOf, plainEntry, type Entry } from './entries';
import { Voice } from './voice';

export type Issued<Row> = Row & { number: string };
type IssuedInvoice = Issued<Invoice> & { letterhead: Letterhead; issuedAt: Date };

/** The stored rows that a document is drawn from. A credit note has the letterhead of its invoice. */
export interface Source {
  invoice: IssuedInvoice;
  creditNote?: Issued<CreditNote>;
  test: boolean;
}

export interface Sum {
  label: string;
  amount: number;
}

/** What a document says. The PDF and the XML are both made from this, so that they cannot disagree. */
export interface Paper extends Pick<
  Invoice,
  'tenantId' | 'currency' | 'taxStatus' | 'net' | 'taxes' | 'tax' | 'total'
> {
  voice: Voice;
  letterhead: Letterhead;
  test: boolean;
  title: string;
  number: string;
  issuedAt: Date;
  /** For a credit note. */
  amends: { number: string; issuedAt: Date } | null;
  entries: Entry[];
  discountLabel: string;
  /** Between the total and what changes hands. */
  balance: Sum | null;
  settlement: Sum | null;
  /** What is still to change hands. */
  outstanding: number;
  state: 'due' | 'settled' | 'void';
  headline: Sum;
}

type Particulars = Omit<
  Paper,
  'voice' | 'letterhead' | 'test' | 'tenantId' | 'currency' | 'taxStatus' | 'discountLabel'
>;

export function paperOf({ invoice, creditNote, test }: Source): Paper {
  const { letterhead, tenantId, currency, taxStatus, couponCode } = invoice;
  const voice = new Voice(letterhead, currency);
  const discountLabel = couponCode ? `${voice.words.discount} (${couponCode})` : voice.words.discount;
  const particulars = creditNote ? ofCreditNote(creditNote, invoice, voice) : ofInvoice(invoice, voice);
  return { voice, letterhead, test, tenantId, currency, taxStatus, discountLabel, ...particulars };
}

const sumsOf = ({ number, net, taxes, tax, total }: Issued<Invoice | CreditNote>) => ({
  number,
  net,
  taxes,
  tax,
  total,
});

function ofInvoice(invoice: IssuedInvoice, voice: Voice): Particulars {
  const { words } = voice;
  const { status, lines, issuedAt, balanceApplied, amountDue } = invoice;
  const state = status === 'void' ? 'void' : status === 'paid' || amountDue === 0 ? 'settled' : 'due';
  const standing = {
    void: words.voidedOn(voice.date(invoice.voidedAt ?? issuedAt)),
    settled: amountDue === 0 ? words.nothingToPay : words.paidOn(voice.date(invoice.paidAt ?? issuedAt)),
    due: words.dueOn(voice.date(issuedAt)),
  }[state];
  const wasPaid = state === 'settled' && amountDue > 0;
  return {
    ...sumsOf(invoice),
    title: words.invoice,
    issuedAt,
    amends: null,
    entries: lines.length ? lines.map((line) => entryOf(line, voice)) : [plainEntry(words.earlierBalance)],
    balance: balanceApplied ? { label: describeBalance(invoice, voice), amount: balanceApplied } : null,
    settlement:
      state === 'void' ? null : { label: wasPaid ? words.amountPaid : words.amountDue, amount: amountDue },
    outstanding: wasPaid ? 0 : amountDue,
    state,
    headline: { label: standing, amount: amountDue },
  };
}

/** The row does not say whether a credit was used or a sum too small to charge was put off, so one wording covers both. */
function describeBalance({ total, amountDue, balanceApplied }: Invoice, { words }: Voice): string {
  if (balanceApplied < 0) return words.balanceUsed;
  return total < 0 && amountDue === 0 ? words.carried : words.earlierBalance;
}

function ofCreditNote(note: Issued<CreditNote>, invoice: IssuedInvoice, { words }: Voice): Particulars {
  const { total, balanceApplied, refundId, reason } = note;
  const refunded = total + balanceApplied;
  const entries = note.parts.map((part) => plainEntry(words.creditFor(invoice.number), part));
  const [first = plainEntry(words.paidOut), ...others] = entries;
  return {
    ...sumsOf(note),
    title: words.creditNote,
    issuedAt: note.createdAt,
    amends: { number: invoice.number, issuedAt: invoice.issuedAt },
    entries: [{ ...first, details: reason ? [reason] : [] }, ...others],
    balance: balanceApplied
      ? { label: balanceApplied < 0 ? words.carried : words.paidOut, amount: balanceApplied }
      : null,
    settlement: refundId && refunded > 0 ? { label: words.refund, amount: refunded } : null,
    outstanding: refunded,
    state: 'settled',
    headline: {
      label: invoice.status === 'void' ? words.cancels : words.credited,
      amount: Math.max(total, refunded),
    },
  };
}
