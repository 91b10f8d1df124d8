import { dateFormat, formatDate, numberFormat } from '../../../domain/formatting';
import { DECIMALS } from '../../../domain/invoicing/arithmetic';
import type { Address, Letterhead } from '../../../domain/invoicing/parties';
import { languageOf } from '../../../domain/languages';
import { exponentOf } from '../../../domain/money';
import { WORDS } from './words';

type Decimal = number | string;

const CITY_FIRST = new Set(['US', 'CA', 'AU', 'NZ', 'GB', 'IE', 'IN']);

/** How one document writes its words, figures and dates. */
export class Voice {
  readonly words;
  readonly locale;
  private readonly amounts;
  private readonly numbers;
  private readonly percents;
  private readonly days;
  private readonly isoDays;

  constructor(
    private readonly letterhead: Pick<Letterhead, 'locale' | 'timeZone'>,
    private readonly currency: string,
  ) {
    const { timeZone } = letterhead;
    const language = languageOf(letterhead.locale);
    const asked = new Intl.Locale(letterhead.locale);
    // Dates in a language that we lack would stand among English words, perhaps in a script that no font has.
    const locale = asked.language === language ? asked.baseName : 'en-GB';
    this.locale = locale;
    this.words = WORDS[language];
    this.amounts = numberFormat(locale, {
      style: 'currency',
      currency,
      signDisplay: 'negative',
      minimumFractionDigits: exponentOf(currency),
      maximumFractionDigits: exponentOf(currency) + DECIMALS,
    });
    this.numbers = numberFormat(locale, { maximumFractionDigits: DECIMALS });
    this.percents = numberFormat(locale, {
      style: 'unit',
      unit: 'percent',
      maximumFractionDigits: 4,
    });
    this.days = dateFormat(locale, {
      day: 'numeric',
      month: 'short',
      year: 'numeric',
      timeZone,
    });
    this.isoDays = dateFormat('en', {
      day: '2-digit',
      month: '2-digit',
      year: 'numeric',
      timeZone,
    });
  }

  /** Minor units, which in a price may have decimals. */
  money(amount: Decimal): string {
    return this.amounts.format(`${amount}e-${exponentOf(this.currency)}` as Intl.StringNumericLiteral);
  }

  number(value: Decimal): string {
    return this.numbers.format(String(value) as Intl.StringNumericLiteral);
  }

  percent(value: number): string {
    return this.percents.format(value);
  }

  date(instant: Date): string {
    return formatDate(instant, this.locale, this.letterhead.timeZone);
  }

  span({ first, last }: { first: Date; last: Date }): string {
    return this.days.formatRange(first, last);
  }

  /** 20260331 */
  dayNumber(instant: Date): string {
    const parts = this.isoDays.formatToParts(instant);
    return ['year', 'month', 'day'].map((name) => parts.find(({ type }) => type === name)?.value).join('');
  }

  address({ line1, line2, city, region, postal_code: code, country }: Address): string[] {
    const spaced = (...parts: (string | undefined)[]) => parts.filter(Boolean).join(' ');
    const place = CITY_FIRST.has(country)
      ? [spaced(city && region ? `${city},` : city, region, code)]
      : [spaced(code, city), region];
    const countryName = new Intl.DisplayNames(this.locale, { type: 'region' }).of(country);
    return [line1, line2, ...place, countryName].flatMap((line) => line || []);
  }
}
