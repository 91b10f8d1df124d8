/**
 * What a field or a query parameter means, where its schema does not say. A bare name holds wherever it stands, and
 * `Payment.status` in that schema alone.
 */
export const GLOSSARY: Record<string, string> = {
  has_more: 'Whether another page follows.',
  limit: 'How many objects a page holds.',
  count: 'How many renewals to work out.',
  metadata: 'Pairs of your own.',
  external_id: 'Your own id for the customer.',
  test_clock: 'The test clock whose time it goes by.',
  psp: "The payment provider's name, such as `stripe`.",
  psp_account: 'The id of your account at the provider.',
  psp_ref: "The provider's own id for it, as its dashboard shows.",
  vault_account: 'The id of your account at the vault that holds the card.',
  order_id: 'Your own reference, to find the payment by.',
  return_url: 'Where the customer is sent back to.',
  subject: 'The id of the object that it is about.',
  plan_id: 'Your own name for the plan.',
  interval: 'How many of `frequency` make one period.',
  time_zone: 'An IANA zone. Periods begin and end by its wall clock.',
  trial_days: 'Free days before the first charge.',
  tax_code:
    'Your own label for a kind of goods. A tax rate that has one applies only to lines with the same.',
  tax_inclusive: 'Whether the price has the tax in it.',
  tax_status: 'Only a `taxable` customer is charged tax.',
  net: 'After the coupon, and without tax.',
  discount: 'What the coupon takes off.',
  unit_amount: 'In minor units. A fraction of one is a decimal string.',
  flat_amount: 'Owed once for the tier, beside its units.',
  model:
    '`per_unit`: each unit costs the same. `graduated`: each costs the price of its own tier. `volume`: all cost the price of the tier that the quantity falls in. `package`: each package that is begun costs `unit_amount`.',
  max_redemptions: 'How many subscriptions can redeem it.',
  redeem_by: 'The last moment at which it can be redeemed.',
  period_end: 'Exclusive: the next period starts then.',
  rebill_status: '`pending`: being collected. `succeeded`: paid. `failed`: given up. `skipped`: forgiven.',
  missed_periods: 'Whether periods that passed wholly during an outage or long retries are billed.',
  three_ds: 'What you ask of 3-D Secure. Without it, the provider decides.',
  at_period_end: 'Lets the paid time run out first.',
  when: 'When the new terms take effect.',
  default: 'Whether it is used when nothing names another account.',

  'Customer.default_payment_method': 'Used by a payment or a subscription that names none.',

  'Payment.status':
    '`created`: not sent yet. `requires_…`: follow `next_action`. `processing`: the bank has it. `unknown`: it may have been charged, so do not charge again. `authorized`: a hold to capture.',
  'Payment.amount': 'In minor units, as all amounts are.',
  'Payment.capture': 'False for a hold.',
  'Payment.mode': '`cit`: the customer is present. `mit`: they are not.',
  'Payment.purpose':
    '`first` begins a subscription, and `renewal` is an automatic attempt. `recovery` is one that someone asked for, `restart` begins a new period after a suspension, and `change` pays for one.',
  'Payment.item': 'The period that it pays for.',
  'Payment.next_action':
    "What the customer has to do. Send them to `url`, or hand `payload` to the provider's library.",
  'Payment.three_ds': 'How 3-D Secure went, as far as the provider reports it.',
  'Payment.failure': 'Why nothing was charged.',
  'Payment.kind':
    '`soft`: it may work later. `hard`: it will not. `authentication`: the customer must be present. `rejected`: the provider refused the request itself.',
  'Payment.network_code': "The card network's own code for the decline.",
  'Payment.advice_code': "The issuer's advice on whether and when to try again.",
  'Payment.liability_shift': 'Whether the issuer bears a chargeback for fraud.',
  'Payment.expires_at': 'When a hold lapses, or the wait for the customer ends.',
  'Refund.status': '`unknown`: it may have been made, so do not refund again.',

  'Subscription.status':
    '`incomplete`: the first payment has not ended. `scheduled`: it starts later. `past_due`: a renewal is being retried. `suspended`: the retries ran out. `canceled` and `ended` are final.',
  'Subscription.anchor_at': 'Sets the billing day: periods are counted from it.',
  'Subscription.end_at': 'No period starts at or after it.',
  'Subscription.tax_rates': "Null: those that fit the customer's address.",

  'Invoice.status':
    '`draft`: its payment is under way, and it has no number. `open`: being collected. `uncollectible`: the retries ran out. `void`: it will not be collected.',
  'Invoice.reason': 'Whether it bills a period, a change that is paid at once, or what is left at the end.',
  'Invoice.item': 'The period that it bills.',
  'Invoice.amount_credited': 'What its credit notes have taken back, with tax.',
  'Invoice.paid_out_of_band': 'Whether it was marked as paid, by money that came another way.',
  'CreditNote.refund': 'The id of the refund that pays it out, if one does.',
  'Price.active': 'False once it is retired.',
  'Coupon.duration': '`once`: the first invoice that it takes something off. `repeating`: for `months`.',
  'Coupon.prices': 'The prices that it covers. Null: all.',
  'UsageReceipt.accepted': 'How many events were new.',
  'UsageReceipt.duplicates': 'How many had an id that was taken, and were passed over.',

  'PspAccount.webhook_url': 'Have the provider send its webhooks here.',
  'PspAccount.charges_per_second': 'The pace of charges without the customer present.',
  'PspAccount.capabilities': 'What the provider can do through Perennial.',
  'PspAccount.setup': 'Whether it can save a method without charging it.',
  'PspAccount.saved_method_checkout': 'Whether a customer who is present can pay with a saved method.',
  'PspAccount.vault_relay': 'Whether it takes cards from a vault.',
  'PspAccount.network_transaction_id': "Whether it can take over another provider's series of charges.",
  'PspAccount.idempotency_seconds': 'For how long it knows a repeated request.',
  'VaultAccount.relays_to': 'The providers at which its cards can be charged.',
  'WebhookEndpoint.previous_secret_expires_at': 'Until when the secret before a rotation signs too.',
  'Delivery.status': '`pending`: being tried. `dead`: given up. `canceled`: no longer to be sent.',
  'EmailTemplate.subject': "The e-mail's subject.",
  'EmailPreview.subject': "The e-mail's subject.",
  'EmailTemplate.overridden': 'The parts that are in your own words.',
  'AuditEntry.actor': 'Who made the change, such as `api:` and the id of a key.',
};
