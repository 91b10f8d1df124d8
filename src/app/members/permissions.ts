import { ROLES, type Role } from '../../domain/roles';
import { Problem } from '../../platform/errors/problems';

type Method = 'get' | 'post' | 'patch' | 'delete';

/** A route of the API, such as `post /payments/:id/refunds`. Each page and form of the console stands for one. */
export type Operation = `${Method} /${string}`;

const ANYONE = ROLES;
const STAFF = ['admin', 'finance', 'support'] as const;
const FINANCE = ['admin', 'finance'] as const;
const SUPPORT = ['admin', 'support'] as const;
const ADMIN = ['admin'] as const;

type Rules = Partial<Record<Method | `${Method} ${string}`, readonly Role[]>>;

/** What each role may do, by collection and method. A method with the path's last word is an exception to it. */
const PERMISSIONS: Record<string, Rules> = {
  customers: { get: ANYONE, post: SUPPORT, patch: SUPPORT },
  payment_methods: { get: ANYONE, post: SUPPORT, delete: SUPPORT },
  subscriptions: { get: ANYONE, post: SUPPORT, patch: SUPPORT, 'post charges': STAFF, 'post retry': STAFF },
  usage_events: { get: ANYONE, post: ADMIN, 'post withdraw': SUPPORT },
  checkouts: { get: ANYONE, post: SUPPORT },
  portal_sessions: { get: ANYONE, post: SUPPORT },
  deliveries: { get: ANYONE, post: SUPPORT },

  payments: {
    get: ANYONE,
    post: ADMIN,
    'post refunds': STAFF,
    'post capture': FINANCE,
    'post cancel': FINANCE,
  },
  refunds: { get: ANYONE },
  disputes: { get: ANYONE },
  invoices: { get: ANYONE, post: STAFF, 'post preview': ANYONE },
  credit_notes: { get: ANYONE, post: STAFF },
  attention: { get: ANYONE, post: FINANCE },
  reports: { get: ANYONE },
  exports: { get: FINANCE },

  events: { get: ANYONE },
  audit_entries: { get: ANYONE },

  prices: { get: ANYONE, post: ADMIN, patch: ADMIN },
  coupons: { get: ANYONE, post: ADMIN, patch: ADMIN },
  tax_rates: { get: ANYONE, post: ADMIN, patch: ADMIN },
  meters: { get: ANYONE, post: ADMIN, patch: ADMIN },
  test_clocks: { get: ANYONE, post: ADMIN },
  imports: { get: ANYONE, post: ADMIN },
  email_templates: { get: ANYONE, post: ADMIN, patch: ADMIN, delete: ADMIN },
  settings: { get: ANYONE, patch: ADMIN },
  psp_accounts: { get: ANYONE, post: ADMIN, patch: ADMIN },
  vault_accounts: { get: ANYONE, post: ADMIN, patch: ADMIN },
  webhook_endpoints: { get: ADMIN, post: ADMIN, patch: ADMIN, delete: ADMIN },
  api_keys: { get: ADMIN, post: ADMIN },
  members: { get: ADMIN, post: ADMIN, patch: ADMIN, delete: ADMIN },
};

/** The roles that the table gives an operation, if it names it. */
export function rolesNamedFor(operation: Operation): readonly Role[] | undefined {
  const [method, collection = '', ...rest] = operation.split(/ ?\//) as [Method, ...string[]];
  const rules = PERMISSIONS[collection];
  return rules?.[`${method} ${rest.at(-1)}`] ?? rules?.[method];
}

const rolesFor = (operation: Operation): readonly Role[] => rolesNamedFor(operation) ?? ADMIN;

export const may = (role: Role, operation: Operation): boolean => rolesFor(operation).includes(role);

export function checkAllowed(role: Role, operation: Operation): void {
  if (may(role, operation)) return;
  const allowed = new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(rolesFor(operation));
  throw new Problem(403, 'forbidden', `This takes the role ${allowed}, and yours is ${role}.`);
}
