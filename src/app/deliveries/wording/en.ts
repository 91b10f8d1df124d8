import type { Wording } from './wording';

export const en: Wording = {
  language: 'en',
  hello: 'Hello{{#customer_name}} {{customer_name}}{{/customer_name}},',
  colon: ': ',
  labels: {
    plan: 'Plan',
    amount: 'Amount',
    paid: 'Paid',
    date: 'Date',
    period: 'Period',
    billingPeriod: 'Billing period',
    renewsOn: 'Renews on',
    firstPayment: 'First payment',
    nextPayment: 'Next payment',
    dueOn: 'Due on',
    trialEnds: 'Trial ends',
    endsOn: 'Ends on',
    before: 'Announced before',
    invoice: 'Invoice',
  },
  links: {
    invoice: 'View your invoice',
    terms: 'Read our terms',
    manage: 'Manage your subscription',
    manageOrCancel: 'Manage or cancel your subscription',
    account: 'See your billing details',
  },
  buttons: { pay: 'Review and pay', portal: 'Open your account' },
  reasons: { insufficient_funds: 'There were not enough funds.', expired_card: 'The card has expired.' },
  plusUsage: 'What you use is billed on top of this, after each period.',
  test: { tag: '[Test]', warning: 'This is a test message. No real money is charged or owed.' },
  letters: {
    signed_up: [
      'Your {{business_name}} subscription is confirmed',
      'Thank you for subscribing. Please keep this e-mail as your confirmation{{#amount}} and receipt{{/amount}}.',
      'Your subscription renews automatically until it ends or you cancel. {{#can_cancel}}You can cancel at any time with the link below.{{/can_cancel}}{{^can_cancel}}To cancel, contact us{{#contact_email}} at {{contact_email}}{{/contact_email}}.{{/can_cancel}}',
    ],
    renewed: [
      'Your {{business_name}} subscription has renewed',
      'Thank you. Your subscription has renewed, and there is nothing you need to do.',
    ],
    receipt: [
      'Your receipt from {{business_name}}',
      'Thank you. We have received your payment{{#final_invoice}} for the final invoice of your subscription{{/final_invoice}}.',
    ],
    failed: [
      'Your payment to {{business_name}} failed',
      'We could not collect {{amount}} for your {{plan}} subscription.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}We will try again on {{next_retry_date}}. {{/next_retry_date}}To keep your subscription, you can pay now or use another payment method:',
    ],
    method_needed: [
      'Add a payment method to continue with {{business_name}}',
      '{{#trial_end}}Your trial ended on {{trial_end}}. {{/trial_end}}We have no payment method for your {{plan}} subscription, so nothing has been charged.',
      'To continue, add one and pay {{amount}}:',
    ],
    final_unpaid: [
      'Your final invoice from {{business_name}} is unpaid',
      'Your {{plan}} subscription has ended, and we could not collect {{amount}} for its final invoice.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}We will try again on {{next_retry_date}}. {{/next_retry_date}}You can pay it now. That does not restart your subscription:',
    ],
    action_needed: [
      'Action needed: confirm your payment to {{business_name}}',
      'Your bank wants you to confirm the payment of {{amount}} for your {{plan}} subscription. We cannot collect it until you do:',
    ],
    renewing_soon: [
      'Your {{business_name}} subscription renews on {{period_start}}',
      'Your subscription renews soon. We will charge your saved payment method, so there is nothing you need to do.',
    ],
    trial_ending: [
      'Your {{business_name}} trial ends on {{period_start}}',
      'Your trial ends soon. Unless you cancel before then, your subscription begins and we charge your saved payment method.',
    ],
    method_needed_soon: [
      '{{#trial_end}}Your {{business_name}} trial ends{{/trial_end}}{{^trial_end}}Your {{business_name}} subscription renews{{/trial_end}} on {{period_start}}',
      'We have no payment method for you yet. To continue without a break, add one before {{period_start}}.',
    ],
    card_expiring: [
      'Your card for {{business_name}} needs replacing',
      'Your card{{#card_last4}} ending in {{card_last4}}{{/card_last4}} will have expired by your next payment. Please add another, so that your subscription goes on without a break.',
    ],
    price_changed: [
      'The price of your {{business_name}} subscription is changing',
      'Your subscription has new terms. Here is what you will pay next.',
    ],
    amount_changed: [
      'Your next payment to {{business_name}} has changed',
      'The amount of your next payment has changed since we reminded you of it.',
    ],
    suspended: [
      'Your {{business_name}} subscription is suspended',
      'We could not collect {{amount}}, so your {{plan}} subscription is suspended. We will not try again. It resumes as soon as you pay:',
    ],
    cancel_scheduled: [
      'Your cancellation with {{business_name}} is confirmed',
      'Your {{plan}} subscription ends on {{end_date}} and will not renew.',
      'If you change your mind before then, you can undo the cancellation.',
    ],
    canceled: [
      'Your {{business_name}} subscription is canceled',
      'Your {{plan}} subscription was canceled on {{date}} and will not renew.',
      'Thank you for having been with us.',
    ],
    refunded: [
      'Your refund from {{business_name}}',
      'We have refunded {{amount}} to the payment method that you paid with. Your bank may take a few days to show it.',
    ],
    portal_link: [
      'Your link to your {{business_name}} account',
      'Here is the link that you asked for. It works for {{link_minutes}} minutes. Please keep it to yourself. If you did not ask for it, you can ignore this e-mail.',
    ],
  },
};
