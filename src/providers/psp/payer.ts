import type { Payer } from './port';

/** The provider's id of this payer. `create` makes one there only if none has been kept. */
export async function payerRef(payer: Payer | undefined, create: () => Promise<string>): Promise<string> {
  if (payer?.ref) return payer.ref;
  const ref = await create();
  return payer?.keepRef ? payer.keepRef(ref) : ref;
}

/** Where the payer has no customer at the provider yet, the one who owns their saved method becomes it. */
export async function noteOwner(payer: Payer | undefined, owner: string | undefined): Promise<void> {
  if (owner && payer && !payer.ref) await payer.keepRef?.(owner);
}
