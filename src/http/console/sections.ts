import type { Operation } from '../../app/members/permissions';

/** The sidebar. Each entry shows to those who may do `as`. An icon is a path on a square of 16. */
export const SECTIONS = [
  {
    name: 'Overview',
    href: '/console',
    as: 'get /subscriptions',
    icon: 'M2.5 13.5v-5M6.2 13.5v-11M9.8 13.5v-7M13.5 13.5v-9',
  },
  {
    name: 'Customers',
    href: '/console/customers',
    as: 'get /customers',
    icon: 'M8 2.25a2.75 2.75 0 1 0 0 5.5 2.75 2.75 0 0 0 0-5.5M2.75 13.75c.5-2.5 2.5-3.75 5.25-3.75s4.75 1.25 5.25 3.75',
  },
  {
    name: 'Subscriptions',
    href: '/console/subscriptions',
    as: 'get /subscriptions',
    icon: 'M2.5 7.5a5.5 5.5 0 0 1 10-2.5M13 2v3.2H9.8M13.5 8.5a5.5 5.5 0 0 1-10 2.5M3 14v-3.2h3.2',
  },
  {
    name: 'Invoices',
    href: '/console/invoices',
    as: 'get /invoices',
    icon: 'M3.25 1.75h6.5l3 3v9.5h-9.5zM5.75 8h4.5M5.75 11h4.5',
  },
  {
    name: 'Payments',
    href: '/console/payments',
    as: 'get /payments',
    icon: 'M1.75 3.5h12.5v9H1.75zM1.75 6.5h12.5M4.5 10h2',
  },
  {
    name: 'Finance',
    href: '/console/finance',
    as: 'get /reports/movements',
    icon: 'M2 12l4-4.5 3 2.5 5-6M10.5 4H14v3.5',
  },
  {
    name: 'Attention',
    href: '/console/attention',
    as: 'get /attention',
    icon: 'M3.5 14V2.5h9l-2 3.25 2 3.25h-9',
  },
  {
    name: 'Imports',
    href: '/console/imports',
    as: 'get /imports',
    icon: 'M8 2v8M5 7.2l3 3 3-3M2.5 10.5v3h11v-3',
  },
  {
    name: 'Test clocks',
    href: '/console/clocks',
    as: 'get /test_clocks',
    icon: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 5v3.2l2 1.3',
  },
  {
    name: 'Catalogue',
    href: '/console/prices',
    as: 'get /prices',
    icon: 'M2 2h5.5L14 8.5 8.5 14 2 7.5zM5.2 5.2h.01',
  },
  {
    name: 'Settings',
    href: '/console/settings',
    as: 'get /settings',
    icon: 'M2 4.5h6.5M12 4.5h2M2 11.5h2M7.5 11.5H14M10.25 2.75v3.5M5.75 9.75v3.5',
  },
] as const satisfies { name: string; href: string; as: Operation; icon: string }[];

export type Section = (typeof SECTIONS)[number]['name'];
