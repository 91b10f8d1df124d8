import {
  defineSearchAttributeKey,
  type SearchAttributePair,
  type SearchAttributeUpdatePair,
} from '@temporalio/common';
import { setCurrentDetails, upsertSearchAttributes, workflowInfo } from '@temporalio/workflow';
import type { SEARCH_ATTRIBUTE_TYPES } from '../src/domain/search-attributes';
import type { View } from '../src/domain/views';

type Shown = View & { nextBillingAt?: string | null };
type Name = keyof typeof SEARCH_ATTRIBUTE_TYPES;

const keyword = (name: Name, value: string | null) => ({
  key: defineSearchAttributeKey(name, 'KEYWORD'),
  value,
});

function attributesOf({
  tenant,
  customer,
  provider,
  status,
  nextBillingAt,
}: Shown): SearchAttributeUpdatePair[] {
  return [
    keyword('PerennialTenant', tenant),
    keyword('PerennialCustomer', customer),
    keyword('PerennialPsp', provider),
    keyword('PerennialStatus', status),
    {
      key: defineSearchAttributeKey('PerennialNextBilling' satisfies Name, 'DATETIME'),
      value: nextBillingAt ? new Date(nextBillingAt) : null,
    },
  ];
}

/** For the start of a run, where search attributes cost no action. */
export const startingAttributes = (view: Shown): SearchAttributePair[] =>
  attributesOf(view).filter((pair): pair is SearchAttributePair => pair.value !== null);

/** Brings what the Temporal UI shows of this run up to date. */
export function showOperator(view: Shown): void {
  const clock = view.clockTime ? `\n\nOn a test clock, last seen at ${view.clockTime}.` : '';
  setCurrentDetails(`**${view.summary}**\n\nStatus: \`${view.status}\`. Next: ${view.label}.${clock}`);

  const current = workflowInfo().typedSearchAttributes;
  const changed = attributesOf(view).filter(
    ({ key, value }) => current.get(key)?.valueOf() !== value?.valueOf(),
  );
  if (changed.length) upsertSearchAttributes(changed);
}
