import { composeCreditNote } from '../../src/domain/invoicing/credit-note';
import { composeInvoice } from '../../src/domain/invoicing/invoice';
import { oneOff, saleOf } from '../../src/domain/invoicing/lines';
import { totalsOf } from '../../src/domain/invoicing/tax';

// Stored invoices and credit notes of each kind, with sums from the real rules.

const ISSUED = new Date('2026-02-28T23:00Z');
const MARCH = { start: ISSUED, end: new Date('2026-03-31T22:00Z') };

export const SELLER = {
  name: 'Lindenhof Software GmbH',
  address: { line1: 'Gartenstraße 12', postal_code: '10115', city: 'Berlin', country: 'DE' },
  tax_id: 'DE136695976',
  registration_id: 'HRB 123456',
  email: 'billing@lindenhof.example',
};

export const BUYER = {
  name: 'Accounts Payable',
  company: 'Atelier Lumière SARL',
  email: 'factures@lumiere.example',
  address: { line1: '8 rue des Lilas', postal_code: '69003', city: 'Lyon', country: 'FR' },
  tax_id: 'FR 40 303265045',
  registration_id: null,
};

const rate = (name, percent, taxCode = null) => ({
  id: `txr_${name}${percent}`,
  name,
  percent,
  country: 'DE',
  taxCode,
  region: null,
  postalCode: null,
});
const VAT = [rate('VAT', 19), rate('VAT', 7, 'books'), rate('VAT', 0, 'zero')];

export const sale = (name, quantity, pricing, { kind = 'period', ...terms } = {}) => {
  const priced = typeof pricing === 'object' ? pricing : { model: 'per_unit', unitAmount: String(pricing) };
  const line = {
    price: 'price_1',
    name,
    quantity,
    pricing: priced,
    meter: null,
    taxCode: null,
    taxInclusive: false,
  };
  return saleOf(kind, { ...line, ...terms }, MARCH);
};

const proration = (quantity, amount) => ({
  ...sale('Team seat', quantity, 0, { kind: 'proration' }),
  amount,
  unitAmount: undefined,
  periodStart: '2026-02-17T23:00:00.000Z',
  periodEnd: ISSUED.toISOString(),
});

const correction = (quantity, amount) => ({ ...proration(1, amount), kind: 'usage', quantity });

const SEATS = sale('Team seat', 5, 1900);
const HANDBOOK = oneOff('Printed handbook', 2450, 'books');
const TIERS = [
  { upTo: 1000, unitAmount: '0', flatAmount: 500 },
  { upTo: 10_000, unitAmount: '0.4', flatAmount: 0 },
  { upTo: null, unitAmount: '0.25', flatAmount: 1000 },
];

export function invoiceOf({
  sales = [SEATS],
  percentOff,
  balance = 0,
  rates = VAT,
  taxStatus = 'taxable',
  letterhead,
  ...row
} = {}) {
  const discount = percentOff ? { percentOff, amountOff: null, prices: null } : null;
  const sums = composeInvoice(
    { sales, discount, balance, at: ISSUED },
    { tax: { rates, status: taxStatus }, chargeable: { minimum: 0, step: 1 } },
  );
  const footer =
    'Lindenhof Software GmbH · Amtsgericht Charlottenburg HRB 123456\nThank you for your business.';
  const invoice = {
    ...sums,
    tenantId: 'ten_lindenhof',
    number: 'INV-000042',
    currency: 'EUR',
    status: 'open',
    taxStatus,
    couponCode: discount && 'SPRING',
    issuedAt: ISSUED,
    letterhead: {
      seller: SELLER,
      buyer: BUYER,
      footer,
      locale: 'en-GB',
      timeZone: 'Europe/Berlin',
      exchangeRate: null,
      ...letterhead,
    },
    ...row,
  };
  return { invoice, test: false };
}

export function creditNoteOf({ invoice }, amount, row) {
  const parts = amount ? composeCreditNote(invoice, [], amount) : [];
  const createdAt = new Date('2026-03-10T09:00Z');
  const note = {
    ...totalsOf(parts),
    parts,
    number: 'CN-000007',
    createdAt,
    refundId: 're_1',
    balanceApplied: 0,
    reason: null,
  };
  return { invoice, creditNote: { ...note, ...row }, test: false };
}

const paid = { status: 'paid', paidAt: new Date('2026-03-02T10:00Z') };
const twoRates = invoiceOf({
  sales: [SEATS, HANDBOOK],
  percentOff: 10,
  letterhead: { locale: 'de-DE' },
  ...paid,
});

/** Those that EN 16931 can hold. */
export const FACTUR_X = {
  plain: invoiceOf(),
  coupon: { ...invoiceOf({ percentOff: 20, ...paid }), test: true },
  twoRates,
  zeroRate: invoiceOf({
    sales: [SEATS, oneOff('Postage', 300, 'zero')],
    status: 'void',
    voidedAt: paid.paidAt,
  }),
  inclusive: invoiceOf({ sales: [sale('Solo plan', 3, 1000, { taxInclusive: true })], percentOff: 10 }),
  inclusive999: invoiceOf({ sales: [sale('Solo plan', 1, 999, { taxInclusive: true })] }),
  reverseCharge: invoiceOf({ taxStatus: 'reverse_charge', letterhead: { locale: 'fr' } }),
  exempt: invoiceOf({ taxStatus: 'exempt', letterhead: { locale: 'es' } }),
  noTax: invoiceOf({ rates: [], percentOff: 10 }),
  noTaxNoIds: invoiceOf({
    rates: [],
    currency: 'JPY',
    letterhead: { seller: { name: 'Shop', address: { country: 'JP' } } },
  }),
  negativeLine: invoiceOf({
    sales: [SEATS, proration(3, -2240), proration(5, 3732)],
    letterhead: { locale: 'nl' },
  }),
  negativeTotal: invoiceOf({ sales: [SEATS, oneOff('Goodwill', -12_000)], ...paid }),
  tiers: invoiceOf({
    sales: [
      sale('API calls', '12345.5', { model: 'graduated', tiers: TIERS }, { kind: 'usage' }),
      sale('Storage', 0, { model: 'volume', tiers: TIERS }, { kind: 'usage' }),
      sale('Messages', 1501, { model: 'package', unitAmount: '700', packageSize: 1000, freeUnits: 0 }),
      sale('Tokens', 987_654_321, '0.000012345678', { kind: 'usage' }),
      sale('Guest seat', 0, 500),
    ],
  }),
  usageCorrected: invoiceOf({
    sales: [
      SEATS,
      correction('-100', -40),
      correction('-2.5', 333),
      correction('7', -100),
      correction('0', -5),
    ],
  }),
  balanceUsed: invoiceOf({ balance: -3000, ...paid }),
  earlierBalance: invoiceOf({ balance: 40 }),
  balanceAlone: invoiceOf({ sales: [], balance: 400 }),
  foreignCurrency: invoiceOf({
    currency: 'USD',
    letterhead: { seller: { ...SELLER, tax_currency: 'EUR' }, exchangeRate: '0.9215' },
  }),
  oddText: invoiceOf({
    sales: [
      sale('<b>R&D</b> "plan"\u0007 Ελληνικά Русский שלום עולם مرحبا بالعالم', 1, 1000),
      sale('W'.repeat(255), 1e12, '0.5'),
    ],
    letterhead: {
      buyer: { ...BUYER, company: '株式会社 Sakura' },
      seller: { ...SELLER, name: 'Long & Longer '.repeat(18) },
      locale: 'ja',
    },
  }),
  creditNote: creditNoteOf(twoRates, twoRates.invoice.total, { reason: 'Ordered twice' }),
  creditCarried: creditNoteOf(invoiceOf(), 1190, { refundId: null, balanceApplied: -1190 }),
  creditPaidOut: creditNoteOf(invoiceOf(), 0, { balanceApplied: 2500 }),
  long: invoiceOf({
    sales: Array.from({ length: 300 }, (_, index) =>
      sale(`Item ${index + 1} ${'with a long name '.repeat(index % 7)}`, index + 1, 199),
    ),
  }),
};

/** Those that it cannot. */
export const PLAIN = {
  stackedRates: invoiceOf({
    currency: 'CAD',
    rates: [rate('GST', 5), rate('QST', 9.975)],
    letterhead: { locale: 'en-CA' },
  }),
  threeDecimals: invoiceOf({ currency: 'KWD' }),
  partlyTaxed: invoiceOf({ sales: [SEATS, HANDBOOK], rates: [rate('VAT', 7, 'books')] }),
  noName: invoiceOf({ letterhead: { buyer: { ...BUYER, name: null, company: null } } }),
  noAddress: invoiceOf({ letterhead: { buyer: { ...BUYER, address: null } } }),
  noSellerId: invoiceOf({ letterhead: { seller: { ...SELLER, tax_id: undefined } } }),
  noBuyerId: invoiceOf({ taxStatus: 'reverse_charge', letterhead: { buyer: { ...BUYER, tax_id: null } } }),
};
