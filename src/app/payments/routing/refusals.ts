import { describeMoney, type Money } from '../../../domain/money';
import type { MethodType } from '../../../domain/provider-reports';
import type { Payment } from '../../../platform/db/schema';
import { invalid, type Problem } from '../../../platform/errors/problems';
import { pspProvider } from '../../tenants/connections';

export const unsupported = (providerName: string, what: string, param?: string): Problem =>
  invalid('unsupported_by_provider', `${pspProvider(providerName).title} cannot ${what}.`, param);

/** For a price, which may be under the provider's minimum: that is carried forward, not refused. */
export function refusalOfPrice(providerName: string, { amount, currency }: Money): Problem | undefined {
  const provider = pspProvider(providerName);
  const reason = provider.refuses({ amount: Math.max(amount, provider.minimum(currency)), currency });
  return reason === undefined ? undefined : invalid('unsupported_by_provider', reason, 'amount');
}

/** For a sum that is to be charged as it is. */
export function refusalOfSum(providerName: string, { amount, currency }: Money): Problem | undefined {
  const provider = pspProvider(providerName);
  const minimum = provider.minimum(currency);
  if (amount < minimum) {
    return invalid(
      'amount_too_small',
      `${provider.title} charges at least ${describeMoney({ amount: minimum, currency })}.`,
      'amount',
    );
  }
  return refusalOfPrice(providerName, { amount, currency });
}

type Wanted = Money &
  Pick<Payment, 'capture' | 'collect' | 'paymentMethodId' | 'threeDsRequest'> & {
    methodType?: MethodType | null;
  };

/** Why the provider cannot make this payment, by what it declares. Asked before anything is sent. */
export function refusalOfPayment(providerName: string, wanted: Wanted): Problem | undefined {
  const provider = pspProvider(providerName);
  const can = provider.capabilities;
  const { amount, threeDsRequest, collect } = wanted;

  if (amount === 0 && !can.setup)
    return unsupported(providerName, 'save a method without charging it', 'amount');
  const ofSum = amount > 0 ? refusalOfSum(providerName, wanted) : undefined;
  if (ofSum?.code === 'amount_too_small') return ofSum;
  if (!wanted.capture && !can.hold) return unsupported(providerName, 'place a hold', 'capture');
  if (!wanted.paymentMethodId && !can.collect.includes(collect)) {
    const where = collect === 'hosted' ? 'on a page of its own' : 'in your front end';
    return unsupported(providerName, `collect a payment method ${where}`, 'collect');
  }
  if (
    threeDsRequest &&
    asksForSomething(threeDsRequest) &&
    !can.threeDsChannels.includes(threeDsRequest.channel)
  ) {
    return unsupported(
      providerName,
      `be asked for 3-D Secure on the ${threeDsRequest.channel} channel`,
      'three_ds',
    );
  }
  return refusalOfType(providerName, wanted) ?? ofSum;
}

function refusalOfType(providerName: string, { methodType, paymentMethodId, amount, currency }: Wanted) {
  const can = pspProvider(providerName).capabilities;
  if (!methodType) return undefined;
  if (paymentMethodId)
    return invalid('method_type_with_method', 'Give either payment_method or method_type.', 'method_type');
  if (!can.methodTypes?.includes(methodType))
    return unsupported(providerName, `be asked for ${methodType} alone`, 'method_type');
  if (methodType === 'card') return undefined;
  if (amount === 0 && can.setupByCardOnly)
    return unsupported(providerName, `save ${methodType} without charging it`, 'method_type');
  if (currency === 'EUR') return undefined;
  return unsupported(providerName, `take ${currency} by ${methodType}, which is for EUR`, 'method_type');
}

const asksForSomething = ({ preference, channel }: NonNullable<Payment['threeDsRequest']>) =>
  preference !== 'automatic' || channel !== 'browser';
