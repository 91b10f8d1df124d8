import type { z } from 'zod';
import type { CardRelay } from '../transport/card-relay';
import type { Call } from '../transport/http';

/** A card vault, as the registry lists it. */
export interface VaultProvider<Credentials = unknown> {
  name: string;
  title: string;
  /** The payment providers that it can relay a card to. */
  relaysTo: readonly string[];
  credentials: z.ZodType<Credentials>;
  /** `baseUrl` is the operator's replacement for the vault's own addresses. Cheap and free of I/O. */
  connect(connection: { credentials: Credentials; baseUrl: string | undefined; live: boolean }): Vault;
}

export interface VaultedCard {
  token: string;
  brand?: string;
  last4?: string;
  expMonth?: number;
  expYear?: number;
  fingerprint?: string;
}

/** Operations throw `ProviderFault`, as a PSP's do. */
export interface Vault {
  /** Makes a front end's token durable. The other fields are the caller's word, for a vault that keeps none. */
  retain(card: VaultedCard, call: Call): Promise<VaultedCard>;
  relay(card: VaultedCard): CardRelay;
  /** Deletes the card for good. One that is gone already is no fault. */
  remove?(card: VaultedCard, call: Call): Promise<void>;
}
