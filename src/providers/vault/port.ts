import type { z } from 'zod';
import type { HttpReply, HttpRequest } from '../transport/http';
import type { Call } from '../psp/port';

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
}

/** Lets a PSP adapter send a card that it never sees. */
export interface CardRelay {
  /**
   * Random alphanumeric markers, which survive any encoding. Write them where the card's fields belong;
   * the vault's placeholders replace them last. The month has two digits and the year four.
   */
  card: { number: string; expMonth: string; expYear: string };
  /** Gives the PSP's own reply. Refuses a request in which other text could be read as a placeholder. */
  send(request: HttpRequest, call: Call): Promise<HttpReply>;
}
