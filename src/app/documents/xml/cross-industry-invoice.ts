import { numberFormat } from '../../../domain/formatting';
import { DECIMALS, parseDecimal, sumOf } from '../../../domain/invoicing/arithmetic';
import { exponentOf, toDecimal } from '../../../domain/money';
import type { Entry } from '../content/entries';
import type { Paper } from '../content/paper';
import { categoryOf, groundOf, nationalTaxOf, type Category } from '../content/taxation';
import { serialize, type Element } from './element';
import { buyerParty, sellerParty } from './parties';

// EN 16931 in UN/CEFACT's Cross Industry Invoice syntax. Its schema fixes the order of the elements.

const NAMESPACE = 'urn:un:unece:uncefact:data:standard';
const [INVOICE, CREDIT_NOTE] = ['380', '381'];
const UNIT = { '@unitCode': 'C62' };
const EXEMPTION_CODES: Partial<Record<Category, string>> = { AE: 'VATEX-EU-AE', O: 'VATEX-EU-O' };

const amountIn = ({ currency }: Pick<Paper, 'currency'>, amount: number) =>
  toDecimal(amount, exponentOf(currency));

const day = ({ voice }: Paper, instant: Date, prefix = 'udt'): Element => ({
  [`${prefix}:DateTimeString`]: { '@format': '102', '#text': voice.dayNumber(instant) },
});

/** For a paper that `obstacleTo` has nothing against. */
export function crossIndustryInvoice(paper: Paper): string {
  const buyer = buyerParty(paper);
  const notes = [paper.test && paper.voice.words.test, paper.letterhead.footer];
  return serialize({
    'rsm:CrossIndustryInvoice': {
      '@xmlns:rsm': `${NAMESPACE}:CrossIndustryInvoice:100`,
      '@xmlns:ram': `${NAMESPACE}:ReusableAggregateBusinessInformationEntity:100`,
      '@xmlns:qdt': `${NAMESPACE}:QualifiedDataType:100`,
      '@xmlns:udt': `${NAMESPACE}:UnqualifiedDataType:100`,
      'rsm:ExchangedDocumentContext': {
        GuidelineSpecifiedDocumentContextParameter: { ID: 'urn:cen.eu:en16931:2017' },
      },
      'rsm:ExchangedDocument': {
        ID: paper.number,
        TypeCode: paper.amends ? CREDIT_NOTE : INVOICE,
        IssueDateTime: day(paper, paper.issuedAt),
        IncludedNote: notes.flatMap((note) => (note && note.trim() ? { Content: note } : [])),
      },
      'rsm:SupplyChainTradeTransaction': {
        IncludedSupplyChainTradeLineItem: paper.entries.map((entry, index) => lineItem(paper, entry, index)),
        ApplicableHeaderTradeAgreement: { SellerTradeParty: sellerParty(paper), BuyerTradeParty: buyer },
        ApplicableHeaderTradeDelivery: {
          ShipToTradeParty: { Name: buyer.Name, PostalTradeAddress: buyer.PostalTradeAddress },
        },
        ApplicableHeaderTradeSettlement: settlement(paper),
      },
    },
  });
}

function rateOf(paper: Paper, entry: Entry) {
  const category = categoryOf(entry, paper);
  const percent = category === 'O' ? undefined : String(entry.taxes[0]?.percent ?? 0);
  return { TypeCode: 'VAT', CategoryCode: category, RateApplicablePercent: percent };
}

/** A price may not be negative, so a credit has a negative quantity. With no one price, the whole quantity has one. */
function pricing({ currency }: Paper, { quantity, unitPrice, amount }: Entry) {
  const units = unitPrice === null && parseDecimal(quantity) === 0n ? '1' : quantity.replace('-', '');
  const decimals = exponentOf(currency);
  const price = numberFormat('en', {
    useGrouping: false,
    signDisplay: 'never',
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals + DECIMALS,
  }).format(`${unitPrice ?? amount}e-${decimals}` as Intl.StringNumericLiteral);
  return {
    price: {
      ChargeAmount: price,
      BasisQuantity: unitPrice === null ? { ...UNIT, '#text': units } : undefined,
    },
    quantity: { ...UNIT, '#text': amount < 0 ? `-${units}` : units },
  };
}

function lineItem(paper: Paper, entry: Entry, index: number): Element {
  const { name, label, details, period, amount } = entry;
  const { price, quantity } = pricing(paper, entry);
  return {
    AssociatedDocumentLineDocument: { LineID: String(index + 1) },
    SpecifiedTradeProduct: {
      Name: name.trim() || '-',
      Description: [label, ...details].filter(Boolean).join('\n').trim() || undefined,
    },
    SpecifiedLineTradeAgreement: { NetPriceProductTradePrice: price },
    SpecifiedLineTradeDelivery: { BilledQuantity: quantity },
    SpecifiedLineTradeSettlement: {
      ApplicableTradeTax: rateOf(paper, entry),
      BillingSpecifiedPeriod: period
        ? { StartDateTime: day(paper, period.first), EndDateTime: day(paper, period.last) }
        : undefined,
      SpecifiedTradeSettlementLineMonetarySummation: { LineTotalAmount: amountIn(paper, amount) },
    },
  };
}

/** The sums for each category and percentage. */
function breakdown(paper: Paper) {
  const groups = new Map<
    string,
    { rate: ReturnType<typeof rateOf>; net: number; discount: number; tax: number }
  >();
  for (const entry of paper.entries) {
    const rate = rateOf(paper, entry);
    const key = `${rate.CategoryCode} ${rate.RateApplicablePercent}`;
    const group = groups.get(key) ?? { rate, net: 0, discount: 0, tax: 0 };
    group.net += entry.net;
    group.discount += entry.amount - entry.net;
    group.tax += entry.taxes[0]?.amount ?? 0;
    groups.set(key, group);
  }
  return [...groups.values()];
}

function settlement(paper: Paper): Element {
  const { currency, amends, net, total, outstanding } = paper;
  const groups = breakdown(paper);
  const discount = sumOf(groups, (group) => group.discount);
  const national = [nationalTaxOf(paper)].flatMap((tax) => (tax && exponentOf(tax.currency) <= 2 ? tax : []));
  return {
    TaxCurrencyCode: national[0]?.currency,
    InvoiceCurrencyCode: currency,
    ApplicableTradeTax: groups.map(({ rate, net, tax }) => ({
      CalculatedAmount: amountIn(paper, tax),
      TypeCode: rate.TypeCode,
      ExemptionReason: groundOf(rate.CategoryCode, paper),
      BasisAmount: amountIn(paper, net),
      CategoryCode: rate.CategoryCode,
      ExemptionReasonCode: EXEMPTION_CODES[rate.CategoryCode],
      RateApplicablePercent: rate.RateApplicablePercent,
    })),
    SpecifiedTradeAllowanceCharge: groups
      .filter((group) => group.discount !== 0)
      .map((group) => ({
        ChargeIndicator: { 'udt:Indicator': 'false' },
        ActualAmount: amountIn(paper, group.discount),
        Reason: paper.discountLabel,
        CategoryTradeTax: group.rate,
      })),
    SpecifiedTradePaymentTerms: {
      Description: paper.headline.label,
      DueDateDateTime: paper.state === 'due' ? day(paper, paper.issuedAt) : undefined,
    },
    SpecifiedTradeSettlementHeaderMonetarySummation: {
      LineTotalAmount: amountIn(paper, net + discount),
      AllowanceTotalAmount: discount ? amountIn(paper, discount) : undefined,
      TaxBasisTotalAmount: amountIn(paper, net),
      TaxTotalAmount: [{ currency, amount: paper.tax }, ...national].map((tax) => ({
        '@currencyID': tax.currency,
        '#text': amountIn(tax, tax.amount),
      })),
      GrandTotalAmount: amountIn(paper, total),
      TotalPrepaidAmount: amountIn(paper, total - outstanding),
      DuePayableAmount: amountIn(paper, outstanding),
    },
    InvoiceReferencedDocument: amends
      ? { IssuerAssignedID: amends.number, FormattedIssueDateTime: day(paper, amends.issuedAt, 'qdt') }
      : undefined,
  };
}
