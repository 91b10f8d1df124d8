import type { MethodType } from '../../../../domain/provider-reports';
import type { PaymentRequest } from './requests';

type Method = NonNullable<PaymentRequest['method']>;

/** The methods of Mollie's page, by what the sandbox calls them. */
export const ON_PAGE: Partial<Record<MethodType, Method>> = {
  card: 'creditcard',
  ideal: 'ideal',
  bancontact: 'bancontact',
};

/** Only a card can hold, verify for nothing, or pay in anything but euros. */
export function suitableMethods({
  amount,
  sequenceType,
  captureMode,
}: Pick<PaymentRequest, 'amount' | 'sequenceType'> & { captureMode?: string }): Method[] {
  if (amount.currency !== 'EUR' || amount.amount === 0 || captureMode === 'manual') return ['creditcard'];
  return sequenceType === 'recurring' ? ['creditcard', 'directdebit'] : ['creditcard', 'ideal', 'bancontact'];
}
