/** What operators can filter runs by in the Temporal UI. A namespace must register these before use. */
export const SEARCH_ATTRIBUTE_TYPES = {
  PerennialTenant: 'Keyword',
  PerennialCustomer: 'Keyword',
  PerennialPsp: 'Keyword',
  PerennialStatus: 'Keyword',
  PerennialNextBilling: 'Datetime',
} as const satisfies Record<string, 'Keyword' | 'Datetime'>;
