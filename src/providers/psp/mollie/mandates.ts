import type { MethodReport, PaymentReport, StoredMethod } from '../../../domain/provider-reports';
import { answered, methodDeclined, misconfigured, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { ifExists, type MollieApi } from './api';
import { DEAD_MANDATE } from './declines';
import { storedMethod } from './mappers';
import { Created, Mandate } from './wire';

const TOKEN = /^(cst_\w+)\|(mdt_\w+)$/;
const TOKEN_FORM = 'A Mollie token is a customer id and a mandate id: cst_…|mdt_…';

const refuse = (message: string) => rejected('invalid_token', message);

export const refusesToken = (token: string): string | undefined =>
  TOKEN.test(token) ? undefined : TOKEN_FORM;

export function idsOf(token: string): { customerId: string; mandateId: string } {
  const [, customerId, mandateId] = TOKEN.exec(token) ?? [];
  if (customerId && mandateId) return { customerId, mandateId };
  throw refuse(TOKEN_FORM);
}

function pathOf(token: string): string {
  const { customerId, mandateId } = idsOf(token);
  return `/customers/${customerId}/mandates/${mandateId}`;
}

const servesRenewals = ({ scopes }: Mandate) => !scopes?.length || scopes.includes('customer-not-present');

/** Mollie answers 410 for what was deleted or revoked, and 404 for what this key cannot see. */
async function orWhyNot<T>(read: Promise<T>): Promise<T | 'gone' | 'unseen'> {
  try {
    return await read;
  } catch (error) {
    if (answered(error, 410)) return 'gone';
    if (answered(error, 404)) return 'unseen';
    throw error;
  }
}

/** One operation on an account's mandates. */
export class Mandates {
  constructor(
    private readonly api: MollieApi,
    private readonly call: Call,
  ) {}

  async adopt(token: string): Promise<StoredMethod> {
    const mandate = await this.find(token);
    if (mandate === 'unseen') throw refuse('Mollie has no such mandate');
    if (mandate === 'gone') throw methodDeclined(DEAD_MANDATE);
    if (!servesRenewals(mandate)) {
      throw refuse('This Mollie mandate does not allow payments while the customer is away');
    }
    return storedMethod(token, mandate);
  }

  async has(token: string): Promise<boolean> {
    return TOKEN.test(token) && (await this.find(token)) !== 'unseen';
  }

  /** The mandate that a first payment names, which Mollie may not show yet. */
  async leftBehind(token: string): Promise<StoredMethod | undefined> {
    const mandate = await this.find(token);
    return typeof mandate === 'string' ? undefined : storedMethod(token, mandate);
  }

  async read(token: string): Promise<MethodReport> {
    const mandate = await this.inForce(token);
    return mandate ? { kind: 'usable', method: storedMethod(token, mandate) } : { kind: 'gone' };
  }

  /** The outcome of a set-up on a mandate that already exists, for which Mollie needs no payment. */
  async check(token: string): Promise<PaymentReport> {
    const mandate = await this.inForce(token);
    if (!mandate) return { kind: 'declined', decline: DEAD_MANDATE };
    if (mandate.status === 'pending') return { kind: 'pending' };
    return { kind: 'succeeded', amountCaptured: 0, method: storedMethod(token, mandate) };
  }

  async revoke(token: string): Promise<void> {
    try {
      await this.api.delete(pathOf(token), this.call);
    } catch (error) {
      if (!answered(error, 404, 410, 422) || (await this.inForce(token))) throw error;
    }
  }

  /** The customer's newest valid mandate. */
  async defaultOf(customerId: string): Promise<string | undefined> {
    if (!/^cst_\w+$/.test(customerId)) return undefined;
    const mandates = await ifExists(this.api.all(`/customers/${customerId}/mandates`, Mandate, this.call));
    const newest = mandates?.find((mandate) => mandate.status === 'valid' && servesRenewals(mandate));
    return newest && `${customerId}|${newest.id}`;
  }

  private async find(token: string) {
    const mandate = await orWhyNot(this.api.get(pathOf(token), Mandate, this.call));
    return typeof mandate !== 'string' && mandate.status === 'invalid' ? 'gone' : mandate;
  }

  /** For a mandate that this account once showed. Under another profile's key its customer is unseen too. */
  private async inForce(token: string): Promise<Mandate | undefined> {
    const mandate = await this.find(token);
    if (mandate !== 'unseen') return mandate === 'gone' ? undefined : mandate;
    const customer = await orWhyNot(
      this.api.get(`/customers/${idsOf(token).customerId}`, Created, this.call),
    );
    if (customer !== 'unseen') return undefined;
    throw misconfigured('configuration', {
      code: 'unknown_customer',
      message:
        'Mollie knows neither this mandate nor its customer: the key may be of another profile or mode',
    });
  }
}
