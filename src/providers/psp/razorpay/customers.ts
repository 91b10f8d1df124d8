import { misconfigured, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { Payer, PspPayment } from '../port';
import type { RazorpayApi } from './api';
import { Contacts, Entity } from './wire';

/** Razorpay takes a phone number only without spaces, brackets and dashes. */
const contactOf = (payer: Payer | undefined) => payer?.phone?.replace(/[^+\d]/g, '');

/** A name must be 3 to 50 letters, digits and a few marks. */
function nameOf(payer: Payer | undefined): string {
  const name = (payer?.name ?? '')
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .replace(/[^a-z\d.'()]+/gi, ' ')
    .trim()
    .slice(0, 50);
  return name.length < 3 ? 'Customer' : name;
}

/** Razorpay tells customers apart by their contacts, so those of the one that we have kept come first. */
export const detailsOf = (payer: Payer | undefined, kept?: Contacts) => ({
  name: nameOf(payer),
  email: kept?.email || payer?.email,
  contact: kept?.contact || contactOf(payer),
});

export const keptCustomer = async (api: RazorpayApi, payer: Payer | undefined, call: Call) =>
  payer?.ref ? api.find(`/customers/${payer.ref}`, Contacts, call) : undefined;

export async function customerIdFor(api: RazorpayApi, payer: Payer | undefined, call: Call): Promise<string> {
  const kept = await keptCustomer(api, payer, call);
  if (kept) return kept.id;
  const { id } = await api.post('/customers', { ...detailsOf(payer), fail_existing: '0' }, Entity, call);
  return payer?.keepRef?.(id, payer.ref) ?? id;
}

/** A debit must name both. They are the mandate's customer's, else our own, else those typed at registration. */
export async function debitContacts(
  api: RazorpayApi,
  { payer, method }: PspPayment,
  customerId: string,
  call: Call,
) {
  const customer = await api.find(`/customers/${customerId}`, Contacts, call);
  if (!customer) {
    // Razorpay never deletes a customer.
    const message = `Razorpay does not know ${customerId}: the key may be of another account`;
    throw misconfigured('configuration', { code: 'unknown_customer', message });
  }
  let { email, contact } = detailsOf(payer, customer);
  const registeredBy = method?.state.registeredBy;
  if (!(email && contact) && typeof registeredBy === 'string') {
    const typed = await api.get(`/payments/${registeredBy}`, Contacts, call);
    email ||= typed.email ?? undefined;
    contact ||= typed.contact ?? undefined;
  }
  if (email && contact) return { email, contact };
  throw rejected('missing_contact', "Razorpay needs the customer's e-mail address and phone number");
}
