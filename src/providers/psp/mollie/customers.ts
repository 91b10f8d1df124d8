import { beforeMoneyMoves } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { noteOwner } from '../payer';
import type { MoneyCall, PspPayment } from '../port';
import { ifExists, type MollieApi } from './api';
import { customerOf } from './lookup';
import { Created } from './wire';

/** The payer's one customer at Mollie, made anew if there is none or it has been deleted. */
async function findOrCreate(
  api: MollieApi,
  { payer, reference, sends }: PspPayment,
  call: Call,
): Promise<string> {
  if (payer?.ref && (await ifExists(api.get(`/customers/${payer.ref}`, Created, call)))) return payer.ref;
  const request = { name: payer?.name, email: payer?.email, metadata: { reference: payer?.id } };
  // A key of each send's own, so that a refusal is never replayed.
  const { id } = await api.post('/customers', `${reference}-customer-${sends}`, request, Created, call);
  return (await payer?.keepRef?.(id, payer.ref)) ?? id;
}

/** Whose payment it is at Mollie. The id is committed first, so that a repeat sends the same request. */
export async function customerFor(
  api: MollieApi,
  payment: PspPayment,
  call: MoneyCall,
): Promise<string | undefined> {
  const { save, payer, sends } = payment;
  const known = customerOf(payment);
  await noteOwner(payer, known);
  // Only a mandate needs a customer. Any other payment that may have gone out without one stays so.
  if (known || (!save && (!payer || sends > 1))) return known;
  const customerId = await beforeMoneyMoves(() => findOrCreate(api, payment, call));
  await call.checkpoint({ state: { customerId } });
  return customerId;
}
