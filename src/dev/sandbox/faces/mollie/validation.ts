import type { Card } from '../../cards';
import { suitableMethods } from './methods';
import type { Payment, Records } from './records';
import { gone, invalid } from './requests';

/** In cents. Mollie's support can raise it for an account. */
const LARGEST_DEBIT = 100_000;

function checkCustomer({ customers }: Records, { sequenceType, customerId }: Payment): void {
  const customer = customers.get(customerId ?? '');
  if (customer?.deleted) throw gone('customer');
  if ((sequenceType !== 'oneoff' || customerId) && !customer)
    throw invalid('There is no such customer', 'customerId');
}

function checkMethod(payment: Payment, method: Payment['method']): void {
  if (method && !suitableMethods(payment).includes(method))
    throw invalid('The payment method is invalid', 'method');
}

/** Refuses a new payment as Mollie would. Gives the card behind its mandate, if it names one. */
export function validate(records: Records, payment: Payment): Card | undefined {
  const { account, sequenceType, customerId, mandateId, redirectUrl, amount } = payment;
  if (records.context.account(account)?.refuses === 'configuration') {
    throw invalid('The payment method is not activated on your account', 'method');
  }
  if (sequenceType !== 'recurring' && !redirectUrl) throw invalid('A redirect URL is needed', 'redirectUrl');
  if (amount.amount === 0 && sequenceType !== 'first') throw invalid('The amount is too low', 'amount');
  checkCustomer(records, payment);
  checkMethod(payment, payment.method);
  if (sequenceType !== 'recurring' && !mandateId) return undefined;
  const mandate = records.mandates.get(mandateId ?? '');
  if (!mandate || records.statusOf(mandate) !== 'valid' || mandate.customerId !== customerId) {
    throw invalid('The customer has no such valid mandate', 'mandateId');
  }
  const method = records.methodOf(mandate);
  checkMethod(payment, method);
  if (method === 'directdebit' && amount.amount > LARGEST_DEBIT)
    throw invalid('The amount is higher than the maximum', 'amount');
  return records.context.cards.find(mandate.cardToken);
}
