import type { CustomerNotice } from '../../platform/db/schema';

export interface Template {
  subject: string;
  text: string;
  /** Null: the text, set in the standard layout. */
  html: string | null;
}

const letter = (subject: string, ...paragraphs: string[]): Template => ({
  subject,
  text: [
    'Hello{{#customer_name}} {{customer_name}}{{/customer_name}},',
    ...paragraphs,
    '{{business_name}}',
  ].join('\n\n'),
  html: null,
});

export const DEFAULT_TEMPLATES: Record<CustomerNotice, Template> = {
  renewed: letter(
    'Your {{business_name}} subscription has renewed',
    'Thank you. Your subscription has renewed, and there is nothing you need to do.',
    'Plan: {{plan}}\nAmount: {{amount}}\nPeriod: {{period_start}} – {{period_end}}',
  ),
  failed: letter(
    'Your payment to {{business_name}} failed',
    'We could not collect {{amount}} for your {{plan}} subscription.{{#reason}} {{reason}}{{/reason}}',
    '{{#next_retry_date}}We will try again on {{next_retry_date}}. {{/next_retry_date}}To keep your subscription, you can pay now or use another payment method:',
    '{{pay_url}}',
  ),
  action_needed: letter(
    'Action needed: confirm your payment to {{business_name}}',
    'Your bank wants you to confirm the payment of {{amount}} for your {{plan}} subscription. We cannot collect it until you do:',
    '{{pay_url}}',
  ),
  renewing_soon: letter(
    'Your {{business_name}} subscription renews on {{period_start}}',
    'Your subscription renews soon. We will charge your saved payment method, so there is nothing you need to do.',
    'Plan: {{plan}}\nAmount: {{amount}}\nRenews on: {{period_start}}',
  ),
  trial_ending: letter(
    'Your {{business_name}} trial ends on {{period_start}}',
    'Your trial ends soon. Unless you cancel before then, your subscription begins and we charge your saved payment method.',
    'Plan: {{plan}}\nAmount: {{amount}}\nFirst payment: {{period_start}}',
  ),
  suspended: letter(
    'Your {{business_name}} subscription is suspended',
    'We could not collect {{amount}}, so your {{plan}} subscription is suspended. We will not try again. It resumes as soon as you pay:',
    '{{pay_url}}',
  ),
  canceled: letter(
    'Your {{business_name}} subscription is canceled',
    'Your {{plan}} subscription was canceled on {{date}} and will not renew.',
    'Thank you for having been with us.',
  ),
};
