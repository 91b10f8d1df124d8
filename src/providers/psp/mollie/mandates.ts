import type { PaymentReport, StoredMethod } from '../../../domain/provider-reports';
import { rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { ifExists, type MollieApi } from './api';
import { storedMethod } from './mappers';
import { Mandate } from './wire';

const refuse = (message: string) => rejected('invalid_token', message);

export function idsOf(token: string): { customerId: string; mandateId: string } {
  const [, customerId, mandateId] = /^(cst_\w+)\|(mdt_\w+)$/.exec(token) ?? [];
  if (customerId && mandateId) return { customerId, mandateId };
  throw refuse('A Mollie token is a customer id and a mandate id: cst_…|mdt_…');
}

export function findMandate(api: MollieApi, token: string, call: Call): Promise<Mandate | undefined> {
  const { customerId, mandateId } = idsOf(token);
  return ifExists(api.get(`/customers/${customerId}/mandates/${mandateId}`, Mandate, call));
}

export async function adoptMandate(api: MollieApi, token: string, call: Call): Promise<StoredMethod> {
  const mandate = await findMandate(api, token, call);
  if (!mandate) throw refuse('Mollie has no such mandate');
  if (mandate.status === 'invalid') throw refuse('This Mollie mandate is no longer valid');
  if (mandate.scopes?.length && !mandate.scopes.includes('customer-not-present')) {
    throw refuse('This Mollie mandate does not allow payments while the customer is away');
  }
  return storedMethod(mandate);
}

/** The outcome of a set-up on a mandate that already exists, for which Mollie needs no payment. */
export async function checkMandate(api: MollieApi, token: string, call: Call): Promise<PaymentReport> {
  const mandate = await findMandate(api, token, call);
  if (!mandate || mandate.status === 'invalid') {
    return { kind: 'declined', decline: { kind: 'hard', code: 'mandate_invalid' } };
  }
  if (mandate.status === 'pending') return { kind: 'pending' };
  return { kind: 'succeeded', amountCaptured: 0, method: storedMethod(mandate) };
}
