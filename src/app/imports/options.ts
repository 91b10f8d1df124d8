import { z } from 'zod';
import { invalid, type Problem } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const yesOrNo = z.stringbool().default(false);

function isEncoding(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

/** Query parameters of `POST /v1/imports`. The command line has a flag for each. */
export const importOptions = z.strictObject({
  dry_run: yesOrNo.describe('Check every row and report, but import nobody.'),
  amount_unit: z
    .enum(['major', 'minor'])
    .optional()
    .describe('Whether 1000 is 1000.00 (major) or 10.00 (minor).'),
  decimal_mark: z
    .enum(['point', 'comma'])
    .optional()
    .describe('What comes before the decimals of an amount.'),
  date_order: z
    .enum(DATE_ORDERS)
    .optional()
    .describe('Whether 03/04/2026 is 3 April (dmy) or 4 March (mdy).'),
  encoding: z
    .string()
    .refine(isEncoding, 'is not a known encoding, such as windows-1250')
    .optional()
    .describe('For a file that is not UTF-8, UTF-16 or Windows-1252.'),
  currency: field.currency.optional().describe('For rows that name no currency.'),
  time_zone: field.timeZone.default('UTC').describe('For rows that name no time zone.'),
  psp_account: field.id.optional().describe('For rows that name no account: its id, or its provider.'),
  inclusive_dates: yesOrNo.describe('A paid-through date is the last paid day: charge on the day after.'),
  allow_overdue: yesOrNo.describe('Take dates a period or more in the past. Each missed period is billed.'),
  test_clock: field.id.optional().describe('Put the customers on this test clock.'),
  check_tokens: z.stringbool().optional().describe('Ask the provider whether it knows each token.'),
  mend: z
    .stringbool()
    .optional()
    .describe('Correct the subscriptions that were imported before and have not been billed yet.'),
  ignore_columns: z
    .string()
    .max(2000)
    .optional()
    .describe('Headers, set off by commas, of columns to pass over as if the file lacked them.'),
});

type OptionName = keyof z.infer<typeof importOptions>;

export interface ImportOptions extends z.infer<typeof importOptions> {
  /** Writes an option for a message, as this user would type it. */
  spell: (name: OptionName, value?: string) => string;
}

export const asQuery: ImportOptions['spell'] = (name, value = 'true') => `${name}=${value}`;

export const asFlag = (name: string, value?: string): string =>
  `--${name.replaceAll('_', '-')}${value ? ` ${value}` : ''}`;

/** The file as a whole cannot be used. */
export const unreadable = (detail: string, option?: OptionName): Problem =>
  invalid('unreadable_file', detail, option);

/** The file can be read in two ways, and `option` says which. */
export const ambiguous = (detail: string, option: OptionName): Problem =>
  invalid('ambiguous_file', detail, option);
