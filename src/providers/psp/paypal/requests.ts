import type { PspPayment } from '../port';
import type { StoredMethod } from '../../../domain/provider-reports';
import { toAmount } from './amounts';
import { brandOf, descriptionOf, plainDescriptionOf, referenceIdOf } from './purchase';
import { methodNotes } from './wire';

/** Added to the address that the payer comes back to after choosing not to pay. */
export const PAYER_LEFT = 'payer_left';

/** Approval moves no money, so the payer returns through `continue`. */
function returnUrls({ continueUrl }: PspPayment) {
  const cancelUrl = new URL(continueUrl);
  cancelUrl.searchParams.set(PAYER_LEFT, 'true');
  return { return_url: continueUrl, cancel_url: cancelUrl.href };
}

const walletPage = (payment: PspPayment) => ({
  ...returnUrls(payment),
  brand_name: brandOf(payment),
  shipping_preference: 'NO_SHIPPING',
});

/** Without one, PayPal makes a customer. */
const customerOf = ({ payer }: PspPayment) => (payer?.ref ? { id: payer.ref } : undefined);

/** A token of its own for each agreement, so that revoking one leaves the payer's others alone. */
const AGREEMENT = { usage_type: 'MERCHANT', permit_multiple_payment_tokens: true };

function newWallet(payment: PspPayment) {
  const vault = { store_in_vault: 'ON_SUCCESS', usage_pattern: 'RECURRING_PREPAID', ...AGREEMENT };
  return {
    experience_context: { ...walletPage(payment), user_action: 'PAY_NOW' },
    ...(payment.save && { attributes: { vault, customer: customerOf(payment) } }),
  };
}

function savedWallet(payment: PspPayment, { token }: StoredMethod) {
  if (payment.mode === 'cit') return { vault_id: token, experience_context: walletPage(payment) };
  const usage_pattern = payment.sequence === undefined ? 'UNSCHEDULED_PREPAID' : 'SUBSCRIPTION_PREPAID';
  return {
    vault_id: token,
    stored_credential: { payment_initiator: 'MERCHANT', usage: 'SUBSEQUENT', usage_pattern },
  };
}

/** The date and the network belong to one id, and the series may since have begun anew. */
function seriesOf({ networkTransactionId: id, state }: StoredMethod) {
  const { series } = methodNotes.parse(state);
  return series?.id === id ? series : id && { id };
}

function savedCard(payment: PspPayment, method: StoredMethod) {
  const { token } = method;
  if (payment.mode === 'mit') {
    const stored_credential = {
      payment_initiator: 'MERCHANT',
      payment_type: payment.sequence === undefined ? 'UNSCHEDULED' : 'RECURRING',
      usage: 'SUBSEQUENT',
      previous_network_transaction_reference: seriesOf(method),
    };
    return { vault_id: token, stored_credential };
  }
  const insists = payment.threeDs !== undefined && payment.threeDs.preference !== 'automatic';
  return {
    vault_id: token,
    stored_credential: {
      payment_initiator: 'CUSTOMER',
      payment_type: payment.save ? 'RECURRING' : 'ONE_TIME',
      usage: 'DERIVED',
    },
    attributes: { verification: { method: insists ? 'SCA_ALWAYS' : 'SCA_WHEN_REQUIRED' } },
    experience_context: returnUrls(payment),
  };
}

function sourceOf(payment: PspPayment, method: StoredMethod | undefined) {
  if (!method) return { paypal: newWallet(payment) };
  if (method.type === 'paypal') return { paypal: savedWallet(payment, method) };
  return { card: savedCard(payment, method) };
}

/** With a saved method, creating the order is the charge. `invoice_id` is a second guard against repeats. */
export const orderRequest = (payment: PspPayment, method: StoredMethod | undefined) => ({
  intent: payment.capture ? 'CAPTURE' : 'AUTHORIZE',
  purchase_units: [
    {
      amount: toAmount(payment),
      invoice_id: payment.reference,
      custom_id: payment.reference,
      reference_id: referenceIdOf(payment),
      description: payment.purchase && descriptionOf(payment.purchase),
    },
  ],
  payment_source: sourceOf(payment, method),
});

export const setupRequest = (payment: PspPayment) => ({
  customer: customerOf(payment),
  payment_source: {
    paypal: {
      ...AGREEMENT,
      description: payment.purchase && plainDescriptionOf(payment.purchase),
      experience_context: walletPage(payment),
    },
  },
});
