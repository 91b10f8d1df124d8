import { checkout } from './checkout';
import type { VaultProvider } from './port';
import { spreedly } from './spreedly';
import { tokenex } from './tokenex';

export const VAULT_PROVIDERS: readonly VaultProvider[] = [spreedly, tokenex, checkout];
