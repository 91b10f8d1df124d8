import type { VaultProvider } from './port';

export const VAULT_PROVIDERS: readonly VaultProvider[] = [];
