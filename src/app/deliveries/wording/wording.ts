import type { Language } from '../../../domain/languages';

/** A subject and its paragraphs, in Mustache. */
type Letter = [subject: string, ...paragraphs: string[]];

export type LetterName =
  | 'signed_up'
  | 'renewed'
  | 'receipt'
  | 'failed'
  | 'method_needed'
  | 'final_unpaid'
  | 'action_needed'
  | 'renewing_soon'
  | 'trial_ending'
  | 'method_needed_soon'
  | 'card_expiring'
  | 'price_changed'
  | 'amount_changed'
  | 'suspended'
  | 'cancel_scheduled'
  | 'canceled'
  | 'refunded'
  | 'portal_link';

export type Label =
  | 'plan'
  | 'amount'
  | 'paid'
  | 'date'
  | 'period'
  | 'billingPeriod'
  | 'renewsOn'
  | 'firstPayment'
  | 'nextPayment'
  | 'dueOn'
  | 'trialEnds'
  | 'endsOn'
  | 'before'
  | 'invoice';

/** All that e-mails say in one language. The translations are model-written. */
export interface Wording {
  language: Language;
  hello: string;
  /** What stands between a label and its value. */
  colon: string;
  labels: Record<Label, string>;
  links: Record<'invoice' | 'terms' | 'manage' | 'manageOrCancel' | 'account', string>;
  buttons: Record<'pay' | 'portal', string>;
  /** The only declines that a customer hears of. Whoever holds a lost or stolen card must learn nothing. */
  reasons: Record<'insufficient_funds' | 'expired_card', string>;
  /** Follows a next payment whose sum leaves usage out. */
  plusUsage: string;
  test: { tag: string; warning: string };
  letters: Record<LetterName, Letter>;
}
