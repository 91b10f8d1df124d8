/** Amounts are integers in ISO 4217 minor units. */
export interface Money {
  amount: number;
  currency: string;
}

/** The largest amount we take. Sums and prorations of such amounts stay exact in a JavaScript number. */
export const MAX_AMOUNT = 999_999_999_999;

const CURRENCIES_BY_EXPONENT: Record<number, string> = {
  0: `BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF`,
  2: `AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BMD BND BOB BOV BRL BSD BTN BWP BYN BZD CAD CDF CHE
      CHF CHW CNY COP COU CRC CUP CVE CZK DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GTQ GYD
      HKD HNL HTG HUF IDR ILS INR IRR JMD KES KGS KHR KPW KYD KZT LAK LBP LKR LRD LSL MAD MDL MGA MKD MMK
      MNT MOP MRU MUR MVR MWK MXN MXV MYR MZN NAD NGN NIO NOK NPR NZD PAB PEN PGK PHP PKR PLN QAR RON RSD
      RUB SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TOP TRY TTD TWD TZS UAH
      USD USN UYU UZS VED VES WST XAD XCD XCG YER ZAR ZMW ZWG`,
  3: `BHD IQD JOD KWD LYD OMR TND`,
  4: `CLF UYW`,
};

const EXPONENTS = new Map(
  Object.entries(CURRENCIES_BY_EXPONENT).flatMap(([exponent, codes]) =>
    codes.split(/\s+/).map((code) => [code, Number(exponent)] as const),
  ),
);

export const isCurrency = (code: string): boolean => EXPONENTS.has(code);

/** How many decimals ISO 4217 gives the currency. */
export function exponentOf(currency: string): number {
  const exponent = EXPONENTS.get(currency);
  if (exponent === undefined) throw new RangeError(`${currency} is not an ISO 4217 currency`);
  return exponent;
}

/** Moves an amount from one number of decimals to another. Undefined if that would lose a fraction. */
export function rescale(amount: number, fromExponent: number, toExponent: number): number | undefined {
  const factor = 10 ** Math.abs(toExponent - fromExponent);
  if (toExponent >= fromExponent) return amount * factor;
  return amount % factor === 0 ? amount / factor : undefined;
}

/** 1050 with two decimals is "10.50". */
export function toDecimal(amount: number, exponent: number): string {
  const digits = String(Math.abs(amount)).padStart(exponent + 1, '0');
  const unsigned = exponent === 0 ? digits : `${digits.slice(0, -exponent)}.${digits.slice(-exponent)}`;
  return amount < 0 ? `-${unsigned}` : unsigned;
}

/** "10.5" with two decimals is 1050. Undefined unless the text is a plain decimal that fits exactly. */
export function fromDecimal(text: string, exponent: number): number | undefined {
  const [, whole, fraction = ''] = /^(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || /[1-9]/.test(fraction.slice(exponent))) return undefined;
  const amount = Number(whole + fraction.slice(0, exponent).padEnd(exponent, '0'));
  return Number.isSafeInteger(amount) ? amount : undefined;
}

/** For operators and logs: "10.50 EUR". */
export const describeMoney = ({ amount, currency }: Money): string =>
  `${toDecimal(amount, exponentOf(currency))} ${currency}`;

/** Half goes away from zero, so that a credit rounds as the charge that it mirrors. */
export function roundHalfUp(numerator: bigint, denominator: bigint): number {
  const size = (value: bigint) => (value < 0n ? -value : value);
  const rounded = (2n * size(numerator) + size(denominator)) / (2n * size(denominator));
  return Number(numerator < 0n === denominator < 0n ? rounded : -rounded);
}

/** `amount * part / whole`, rounded half up. */
export const prorate = (amount: number, part: number, whole: number): number =>
  roundHalfUp(BigInt(amount) * BigInt(part), BigInt(whole));
