import { changeCustomer, customerChange } from '../../../app/customers/customers';
import { findMethod } from '../../../app/customers/methods';
import { mailSignInLink } from '../../../app/deliveries/portal-link';
import { eraseCustomer } from '../../../app/erasure/erase';
import { removeMethod } from '../../../app/payments/methods/remove-method';
import { createPortalSession } from '../../../app/portal/sessions';
import { TAX_STATUSES } from '../../../domain/invoicing/tax';
import type { TenantContext } from '../../../platform/context/context';
import { transact } from '../../../platform/context/transaction';
import { customers, paymentMethods, type Customer } from '../../../platform/db/schema';
import { invalid } from '../../../platform/errors/problems';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { addressFields } from '../parts/address';
import { facts } from '../parts/blocks';
import { dropdown, oneOf, type Option } from '../parts/choices';
import { text } from '../parts/fields';
import { inWords, methodName, moment, nameOf } from '../words';
import { action } from './action';
import type { Outcome } from './form';

const ofACustomer = {
  collection: 'customers',
  section: 'Customers',
  table: customers,
  records: 'customer',
  back: (id: string) => `/console/customers/${id}`,
} as const;

const optional = { blank: null, width: 'half' } as const;

export const editCustomer = action({
  ...ofACustomer,
  verb: 'edit',
  as: 'patch /customers/:id',
  done: 'saved',
  fields: (customer) => [
    text('name', 'Name', customer.name, optional),
    text('email', 'E-mail address', customer.email, optional),
    text('company', 'Company', customer.company, optional),
    text('phone', 'Phone', customer.phone, optional),
    ...addressFields(customer.address),
    text('tax_id', 'VAT or tax id', customer.taxId, optional),
    dropdown(
      'tax_status',
      'Tax status',
      TAX_STATUSES.map((status) => [status, inWords(status)]),
      customer.taxStatus,
      { width: 'half' },
    ),
    text('registration_id', 'Company number', customer.registrationId, optional),
    text('locale', 'Language', customer.locale, { ...optional, placeholder: 'en-GB' }),
  ],
  ask: () => ({
    title: 'Edit this customer',
    body: html`<p>Invoices that have been issued stay as they are.</p>`,
    button: 'Save',
    wide: true,
  }),
  perform: (ctx, { id }, values) =>
    changeCustomer(ctx, id, parseInput(customerChange, { address: null, ...values })),
});

const SHOW: Option = ['show', 'Show it to me', 'To paste into your reply. Whoever has it gets in.'];

const canMail = ({ config }: TenantContext, { email }: Customer) =>
  Boolean(email && config.PERENNIAL_SMTP_URL);

export const portalLink = action({
  ...ofACustomer,
  verb: 'portal',
  as: 'post /portal_sessions',
  done: 'mailed',
  fields: (customer, ctx) => [
    canMail(ctx, customer)
      ? oneOf(
          'how',
          'The link',
          [['mail', 'E-mail it', `To ${customer.email}, in their language.`], SHOW],
          'mail',
        )
      : oneOf('how', 'The link', [SHOW], 'show'),
  ],
  ask: (_, customer) => ({
    title: 'Send a portal link',
    body: html`<p>
      With it, ${nameOf(customer)} can see their invoices and manage their subscriptions and payment method.
    </p>`,
    button: 'Make the link',
  }),
  perform: async (ctx, customer, { how }) => {
    if (how === 'show') return createPortalSession(ctx, { customer: customer.id });
    if (!canMail(ctx, customer)) throw invalid('cannot_mail', 'This takes an address and a mail server.');
    await transact(ctx, async (tx) => mailSignInLink(tx, customer));
    return undefined;
  },
  outcome: (made): Outcome =>
    made
      ? {
          reveal: {
            title: 'Their portal link',
            value: made.url,
            note: `It works until ${moment(made.session.expiresAt)}.`,
          },
        }
      : {},
});

const CONFIRMATION = 'erase';

export const erase = action({
  ...ofACustomer,
  verb: 'erase',
  as: 'post /customers/:id/erase',
  done: 'erase',
  fields: () => [text('confirmation', `Type “${CONFIRMATION}” to confirm`, '', { required: true })],
  ask: (_, customer) => ({
    title: `Erase ${nameOf(customer)}?`,
    body: html`<p>
        Their name, addresses and payment methods are removed, from events and the audit trail too.
        <strong>This cannot be undone.</strong>
      </p>
      <p>
        Issued invoices and credit notes stay as they are, and so do the sums of payments. Cancel their
        subscriptions first.
      </p>`,
    button: 'Erase this person',
    danger: true,
  }),
  perform: (ctx, { id }, { confirmation }) => {
    if (String(confirmation).toLowerCase() === CONFIRMATION) return eraseCustomer(ctx, id);
    throw invalid('not_confirmed', `Nothing was erased. Type “${CONFIRMATION}” to go ahead.`, 'confirmation');
  },
});

export const dropMethod = action({
  collection: 'payment_methods',
  verb: 'remove',
  as: 'delete /payment_methods/:id',
  section: 'Customers',
  table: paymentMethods,
  records: 'payment_method',
  done: 'removed',
  back: (_, { customerId }) => `/console/customers/${customerId}`,
  ask: (_, method) => ({
    title: 'Remove this payment method?',
    body: [
      facts([['Method', methodName(method)]]),
      html`<p>It is removed at the provider too, and is never charged again.</p>`,
    ],
    button: 'Remove method',
    danger: true,
  }),
  perform: async (ctx, { id }) => removeMethod(ctx, await findMethod(ctx.db, ctx.tenant.id, id)),
});
