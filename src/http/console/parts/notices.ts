import type { CustomerNotice } from '../../../platform/db/schema';

/** The e-mails that customers get. */
export const NOTICES: Record<CustomerNotice, { name: string; when: string }> = {
  signed_up: { name: 'Welcome', when: 'A subscription begins' },
  renewed: { name: 'Renewal receipt', when: 'A period is paid' },
  receipt: { name: 'Other receipt', when: 'A change or a final invoice is paid' },
  refunded: { name: 'Refund', when: 'A refund succeeds' },
  renewing_soon: { name: 'Renewal reminder', when: '7 days before a renewal' },
  trial_ending: { name: 'Trial reminder', when: '7 days before a trial ends' },
  short_trial_ending: { name: 'Short trial reminder', when: 'A trial of 7 days or less begins' },
  card_expiring: { name: 'Card expiring', when: 'It will not last until the renewal' },
  price_changed: { name: 'Price change', when: 'The plan, seats or coupon change' },
  amount_changed: { name: 'Amount change', when: 'The sum differs from the reminder' },
  failed: { name: 'Payment failed', when: 'With a link to pay' },
  action_needed: { name: 'Confirmation needed', when: 'Their bank wants them to confirm' },
  suspended: { name: 'Suspension', when: 'The retries have run out' },
  cancel_scheduled: { name: 'Cancellation scheduled', when: 'It will end with the period' },
  canceled: { name: 'Cancellation', when: 'A subscription is canceled' },
  portal_link: { name: 'Portal link', when: 'It is asked for' },
};
