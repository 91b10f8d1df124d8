import type { JsonObject } from '../../domain/json';

/** Stands where a text must not be empty. */
export const ERASED = '[erased]';

const nulls = (...fields: string[]) => Object.fromEntries(fields.map((field) => [field, null]));

/** What takes the place of each personal field, by the kind of object as the API shows it. */
const BLANKS: Record<string, JsonObject> = {
  customer: nulls(
    'email',
    'name',
    'phone',
    'locale',
    'company',
    'address',
    'registration_id',
    'tax_id',
    'tax_id_check',
    'external_id',
  ),
  payment_method: nulls('brand', 'last4', 'exp_month', 'exp_year'),
  payment: nulls('description', 'order_id', 'next_action', 'return_url'),
  refund: nulls('reason'),
  subscription: nulls('cancel_reason', 'pay_url', 'return_url'),
  invoice: nulls('note'),
  credit_note: nulls('reason'),
  checkout: { ...nulls('cancel_url'), success_url: ERASED },
  portal_session: nulls('return_url'),
  usage_event: { value: ERASED },
  delivery: nulls('last_error'),
  attention: { ...nulls('note'), message: ERASED },
};

/** An object of the person's as the API showed it, with the same fields and nothing personal in them. */
export const redacted = <T>(shown: T): T =>
  JSON.parse(JSON.stringify(shown), (key, value: unknown) => {
    if (key === 'metadata') return {};
    if (typeof value !== 'object' || value === null) return value;
    if (Reflect.get(value, 'kind') === 'charge') return { ...value, description: ERASED };
    const blanks = Object.entries(BLANKS[Reflect.get(value, 'object')] ?? {});
    return Object.assign(value, Object.fromEntries(blanks.filter(([field]) => field in value)));
  });

/** For a text that is about others too, such as the errors of an import. */
export const withoutMentions = <T>(shown: T, mentions: RegExp): T =>
  JSON.parse(JSON.stringify(shown), (key, value: unknown) =>
    key === 'message' && typeof value === 'string' ? value.replace(mentions, ERASED) : value,
  );
