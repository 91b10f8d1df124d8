import { paperOf } from '../../../../src/app/documents/content/paper';
import { PAGE } from '../../../../src/app/documents/pdf/look';
import { crossIndustryInvoice } from '../../../../src/app/documents/xml/cross-industry-invoice';
import { obstacleTo } from '../../../../src/app/documents/xml/obstacle';
import { BUYER, FACTUR_X, invoiceOf, PLAIN, sale } from '../../../support/documents';

// PDFKit needs an ES module, which Node can require and Jest cannot.
const { drawPdf } = requireBuilt('src/app/documents/pdf/draw');
const PDFDocument = requireBuilt('../node_modules/pdfkit/js/pdfkit.js');

/** Draws the document, and notes each piece of text as it goes onto a page. */
async function draw(source, fonts = []) {
  const pages = new Map();
  const { text } = PDFDocument.prototype;
  const spy = jest.spyOn(PDFDocument.prototype, 'text').mockImplementation(function (words, x, y, options) {
    const piece = { words, x, y, end: x + this.widthOfString(words, options) };
    pages.set(this.page, [...(pages.get(this.page) ?? []), piece]);
    return text.call(this, words, x, y, options);
  });
  const drawn = await drawPdf(paperOf(source), fonts).finally(() => spy.mockRestore());
  const texts = [...pages.values()].map((page) =>
    page.map(({ words }) => words.replace(/\s/g, ' ')).join('|'),
  );
  return {
    ...drawn,
    bytes: Buffer.from(drawn.bytes),
    pages: [...pages.values()],
    texts,
    text: texts.join('|'),
  };
}

const valuesIn = (source, name) =>
  [...crossIndustryInvoice(paperOf(source)).matchAll(new RegExp(`<ram:${name}\\b[^>]*>([^<]*)<`, 'g'))].map(
    ([, value]) => value,
  );

describe('the PDF', () => {
  test.each([
    [
      'plain',
      ['Team seat|1 – 31 Mar 2026|5|€19.00|19%|€95.00', 'VAT 19% on €95.00|€18.05', 'Due on 1 March 2026'],
    ],
    ['coupon', ['Discount (SPRING)|-€19.00', 'Amount paid|€90.44', 'Paid on 2 March 2026', 'Test document']],
    ['twoRates', ['VAT 19 % auf 85,50 €|16,25 €', 'VAT 7 % auf 22,05 €|1,54 €', 'Gesamtbetrag|125,34 €']],
    ['zeroRate', ['Void since 2 March 2026']],
    ['inclusive', ['€30.00 including tax', 'Discount (SPRING)|-€2.52', 'Total|€27.00']],
    ['reverseCharge', ['Autoliquidation', 'N° de TVA FR 40 303265045', 'Total TTC|95,00 €']],
    ['exempt', ['Operación exenta']],
    ['noTax', ['outside the scope of VAT']],
    ['negativeLine', ['Ongebruikte tijd', '|3|€ -7,467|19%|€ -22,40', 'Resterende tijd']],
    ['negativeTotal', ['Total|-€29.75|Carried to your balance|€29.75|Amount due|€0.00']],
    [
      'tiers',
      ['Up to 10,000: 9,000 × €0.004', 'Top tier: 2,345.5 × €0.0025 + €10.00 flat', '€0.00000012345678'],
    ],
    ['balanceUsed', ['Total|€113.05|Set against your balance|-€30.00|Amount paid|€83.05']],
    ['foreignCurrency', ['Tax in national currency: €16.63 (1 USD = 0.9215 EUR)']],
    [
      'creditNote',
      ['CN-000007', 'Zur Rechnung|INV-000042, 1. März 2026', 'Ordered twice', 'Erstattung|125,34 €'],
    ],
    ['creditCarried', ['VAT 19% on €10.00|€1.90', 'Carried to your balance|-€11.90']],
    ['creditPaidOut', ['Total|€0.00|Credit paid out|€25.00|Refund|€25.00']],
    ['stackedRates', ['GST 5% on $95.00|$4.75', 'QST 9.975% on $95.00|$9.48']],
  ])('%s says what it must', async (name, phrases) => {
    const { text } = await draw(FACTUR_X[name] ?? PLAIN[name]);
    for (const phrase of phrases) expect(text).toContain(phrase);
  });

  test('300 lines each stand once, under a repeated head, on numbered pages', async () => {
    const { texts, text } = await draw(FACTUR_X.long);
    expect(text.match(/(?<=Item )\d+/g).map(Number)).toEqual(
      Array.from({ length: 300 }, (_, index) => index + 1),
    );
    texts.forEach((page, index) => {
      expect(page).toContain('Description|Quantity');
      expect(page).toContain(`Page ${index + 1} of ${texts.length}`);
    });
  });

  test('text that is wider or taller than a page stays on the paper, and none is lost', async () => {
    const sales = [sale(`${'x\n'.repeat(120)}end`, 1, 100), sale('W'.repeat(255), 1e12, '0.123456789012')];
    const { pages, text } = await draw(invoiceOf({ sales, letterhead: { footer: 'y\n'.repeat(200) } }));
    const strays = pages
      .flat()
      .filter(({ x, y, end }) => x < PAGE.left || end > PAGE.right + 0.5 || y > PAGE.height - 30);
    expect(strays).toEqual([]);
    expect([/\bx\b/g, /\by\b/g, /W/g].map((letter) => text.match(letter).length)).toEqual([120, 200, 255]);
  });

  test('a character that no font has is marked and named, until a font is added', async () => {
    const source = invoiceOf({ letterhead: { buyer: { ...BUYER, company: 'Acme \u{1D49C}' } } });
    const without = await draw(source);
    expect(without.unprintable).toBe(1);
    expect(without.text).toMatch(/Acme \uFFFD.*could not be printed: U\+1D49C/);

    const added = await draw(source, [require.resolve('dejavu-fonts-ttf/ttf/DejaVuMathTeXGyre.ttf')]);
    expect(added.unprintable).toBe(0);
    expect(added.text).toContain('Acme |\u{1D49C}');
  });

  test('is the same each time, and carries XML only if there is any', async () => {
    const { bytes } = await draw(FACTUR_X.plain);
    await draw(FACTUR_X.reverseCharge);
    expect(bytes.equals((await draw(FACTUR_X.plain)).bytes)).toBe(true);
    expect(bytes.includes('factur-x.xml')).toBe(true);
    expect((await draw(PLAIN.stackedRates)).bytes.includes('factur-x')).toBe(false);
  });
});

describe('the XML', () => {
  test.each([
    [
      'plain',
      { GrandTotalAmount: ['113.05'], DuePayableAmount: ['113.05'], TypeCode: ['380', 'VAT', 'VAT'] },
    ],
    [
      'twoRates',
      { ActualAmount: ['9.50', '2.45'], CalculatedAmount: ['16.25', '1.54'], DuePayableAmount: ['0.00'] },
    ],
    ['inclusive999', { BasisAmount: ['8.39'], TaxTotalAmount: ['1.60'], GrandTotalAmount: ['9.99'] }],
    ['reverseCharge', { CategoryCode: ['AE', 'AE'], ExemptionReasonCode: ['VATEX-EU-AE'] }],
    ['negativeLine', { BilledQuantity: ['5', '-3', '5'], ChargeAmount: ['19.00', '7.467', '7.464'] }],
    ['usageCorrected', { BilledQuantity: ['5', '-100', '2.5', '-7', '-1'] }],
    ['earlierBalance', { TotalPrepaidAmount: ['-0.40'], DuePayableAmount: ['113.45'] }],
    ['foreignCurrency', { TaxCurrencyCode: ['EUR'], TaxTotalAmount: ['18.05', '16.63'] }],
    [
      'creditCarried',
      { TypeCode: ['381', 'VAT', 'VAT'], IssuerAssignedID: ['INV-000042'], DuePayableAmount: ['0.00'] },
    ],
  ])('of %s has its figures', (name, expected) => {
    const found = Object.keys(expected).map((element) => [element, valuesIn(FACTUR_X[name], element)]);
    expect(Object.fromEntries(found)).toEqual(expected);
  });

  test("dates are the subscription's own, and a period ends on its last day", () => {
    const dates = crossIndustryInvoice(paperOf(FACTUR_X.plain)).match(/(?<=format="102">)\d+/g);
    expect(dates).toEqual(['20260301', '20260301', '20260331', '20260301']);
  });

  test('keeps text as text, in any script', () => {
    const names = valuesIn(FACTUR_X.oddText, 'Name');
    expect(names[0]).toMatch(/^&lt;b&gt;R&amp;D&lt;\/b&gt; &quot;plan&quot;\uFFFD Ελληνικά/);
    expect(names).toContain('株式会社 Sakura');
  });

  test.each([
    ['stackedRates', 'more than one tax rate'],
    ['threeDecimals', 'KWD has more than two decimals'],
    ['partlyTaxed', 'some have none'],
    ['noName', 'no name'],
    ['noAddress', 'no address'],
    ['noSellerId', 'the seller had no tax_id'],
    ['noBuyerId', 'reverse-charged'],
  ])('is refused for %s, with the reason', (name, reason) => {
    expect(obstacleTo(paperOf(PLAIN[name]))).toContain(reason);
  });
});
