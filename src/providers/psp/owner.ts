import type { Payer } from './port';

/** Where the payer has no customer at the provider yet, the one who owns their saved method becomes it. */
export async function noteOwner(payer: Payer | undefined, owner: string | undefined): Promise<void> {
  if (owner && payer && !payer.ref) await payer.keepRef?.(owner);
}
