export interface ProviderTerms {
  /** False where Perennial relies on the keys for as long as the provider promises to keep them. */
  mayForgetKeys: boolean;
  /** False where a webhook is the only way to learn an outcome. */
  mayDropWebhooks: boolean;
  /** It puts off a second refund of the same sum for longer than a run lasts. */
  delaysEqualRefunds?: boolean;
  /** It cannot list what it did, so a refund in a restore's gap is not recovered. */
  hasNoList?: boolean;
}

/** Each provider gets every fault but those that would break its own documented promises. */
export const PROVIDERS: Record<string, ProviderTerms> = {
  stripe: { mayForgetKeys: true, mayDropWebhooks: true },
  trustpayments: { mayForgetKeys: true, mayDropWebhooks: true },
  razorpay: { mayForgetKeys: true, mayDropWebhooks: true },
  mollie: { mayForgetKeys: false, mayDropWebhooks: true, delaysEqualRefunds: true },
  paypal: { mayForgetKeys: false, mayDropWebhooks: true },
  adyen: { mayForgetKeys: false, mayDropWebhooks: false, hasNoList: true },
};
