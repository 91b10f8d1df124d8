import type { PspAccount } from '../../platform/db/schema';
import { pspProvider } from '../tenants/connections';
import { identifier, optional } from './cells';
import { CellError, type Row } from './columns';
import type { Style } from './style';
import type { TokenFile } from './token-file';

export interface Accounts {
  accounts: PspAccount[];
  defaultAccount: PspAccount;
  tokens?: TokenFile;
}

export const NO_SUCH_ACCOUNT =
  'is neither the id of one of your accounts nor a provider where you have exactly one';

export function accountNamed(accounts: PspAccount[], name: string): PspAccount | undefined {
  const provider = name.toLowerCase().replaceAll(' ', '');
  const matches = accounts.filter((account) => account.id === name || account.provider === provider);
  return matches.length === 1 ? matches[0] : undefined;
}

/** What stands in a token's column by mistake, and would pass at a provider whose tokens have no set form. */
const NO_TOKEN =
  /^(stripe|paypal|adyen|mollie|razorpay|trust_?payments|braintree|(credit_?)?card|visa|mastercard|amex|sepa|manual|invoice|none|null|true|false|cus_\w+)$/i;

/** From a `psp_token` column, else the file of tokens, else the export's own column, else the provider. */
export function readMethod(row: Row, reading: Style & Accounts) {
  const { sheet, tokens } = reading;
  const isAdded = sheet.layout.isAdded(row, 'psp_token');
  const joined = isAdded ? undefined : tokens?.tokenFor(row);
  // Chargebee sets a slash between the customer and the method.
  const token = (joined ?? optional(row, 'psp_token', identifier) ?? '').replace(
    /^(cus_\w+)\/(?=\w+$)/,
    '$1|',
  );
  const pspCustomer = token ? undefined : optional(row, 'psp_customer', identifier);
  if (!token && !pspCustomer)
    throw new CellError(
      'psp_token',
      sheet.format ? 'gives no token: add a psp_token column, or join a file of tokens' : 'is empty',
    );

  const account = accountOf(row, reading, isAdded || joined ? undefined : sheet.format?.providerOf?.(row));
  const form = token && pspProvider(account.provider).refusesToken?.(token);
  if (form || NO_TOKEN.test(token))
    throw new CellError('psp_token', `is not the token of a saved method${form ? `. ${form}` : ''}`);
  return { token, pspCustomer, account };
}

function accountOf(row: Row, { accounts, defaultAccount }: Accounts, provider?: string): PspAccount {
  const named = row.cell('psp_account');
  if (!named && (!provider || provider === defaultAccount.provider)) return defaultAccount;
  const account = accountNamed(accounts, named || (provider ?? ''));
  if (account) return account;
  if (named) throw new CellError('psp_account', NO_SUCH_ACCOUNT);
  throw new CellError(
    'psp_account',
    `must be given: the method is at ${provider}, where you have no account or several`,
  );
}
