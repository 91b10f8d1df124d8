import { isNothing } from './cells';

const words = (list: string) => new Set(list.split(/\s+/));

const BEARING =
  words(`amount price total subtotal fee fees surcharge addon addons discount discounts discounted
  coupon coupons promo promotion voucher tax taxes taxable taxability vat gst balance credit credits dues quantity
  qty seats licenses licences units cycles installments instalments remaining interval frequency ramp metered gift
  free comped complimentary trial trialing end ends ended ending until expires expired expiry expiration cancel
  cancels canceled cancelled canceling cancelling cancellation churned terminated deleted pause paused resume hold
  suspended frozen active inactive status delinquent renew renews renewing autorenew autopay manual collection`);

/** With one of these, the column tells of the past or of something other than the subscription. */
const HARMLESS =
  words(`metadata card last previous lifetime spent spend revenue reason feedback comment note notes
  url email marketing newsletter sms start started number marital`);

const wordsOf = (header: string) =>
  header
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .replace(/add[\W_]on/, 'addon')
    .replace(/number[\W_]of|total[\W_]paid/, (found) => (found.startsWith('number') ? '' : 'spent'))
    .split(/[^a-z]+/);

/** Whether a header that we do not know sounds as if it decides what is charged, or whether anything is. */
export function bearsOnBilling(header: string): boolean {
  const found = wordsOf(header);
  return found.some((word) => BEARING.has(word)) && !found.some((word) => HARMLESS.has(word));
}

/** Whether a cell of such a column says that the subscriber is billed as usual. */
export function changesNothing(header: string, cell: string): boolean {
  const found = wordsOf(header);
  const saysYes = /^(true|t|yes|y|on|1|active)$/i.test(cell);
  if (found.some((word) => /^(active|(auto)?renew(s|ing)?|autopay|auto|taxable)$/.test(word)))
    return saysYes || !cell;
  const isCardExpiry = found.some((word) => word.startsWith('expir')) && /^\d\d?\/(20)?\d\d$/.test(cell);
  return isNothing(cell) || isCardExpiry || /^(active|paid|ok|taxable)$/i.test(cell);
}
