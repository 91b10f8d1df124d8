import type Stripe from 'stripe';
import type { Call } from '../../transport/http';
import type { Payer } from '../port';
import type { StripeClient } from './client';
import { ifExists } from './refusals';

/** Stripe still shows a customer that was deleted, so undefined means that this account never had it. */
export const findCustomer = (
  client: StripeClient,
  id: string,
  call: Call,
): Promise<Stripe.Customer | Stripe.DeletedCustomer | undefined> =>
  ifExists(client.ask('customer', call, (stripe, options) => stripe.customers.retrieve(id, {}, options)));

/** The payer's one customer at Stripe, made anew if there is none or it has been deleted. */
export async function customerFor(
  client: StripeClient,
  payer: Payer | undefined,
  call: Call,
): Promise<string> {
  const kept = payer?.ref ? await findCustomer(client, payer.ref, call) : undefined;
  if (kept && !kept.deleted) return kept.id;
  const params = {
    email: payer?.email,
    name: payer?.name,
    metadata: payer && { perennial_customer: payer.id },
  };
  const { id } = await client.ask('customer', call, (stripe, options) =>
    stripe.customers.create(params, options),
  );
  return (await payer?.keepRef?.(id, payer.ref)) ?? id;
}
