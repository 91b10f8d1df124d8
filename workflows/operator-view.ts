import {
  defineSearchAttributeKey,
  type SearchAttributePair,
  type SearchAttributeUpdatePair,
} from '@temporalio/common';
import { setCurrentDetails, upsertSearchAttributes, workflowInfo } from '@temporalio/workflow';
import type { SEARCH_ATTRIBUTE_TYPES } from '../src/domain/search-attributes';
import type { View } from '../src/domain/views';
import type { Doorbell } from './doorbell';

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
export function showOperator(view: Shown, { wokenBy }: Doorbell): void {
  const paragraphs = [
    `**${view.summary}**`,
    view.lastAttempt && `Last attempt: **${view.lastAttempt}**.`,
    `Status: \`${view.status}\`. Next: ${view.label}.`,
    wokenBy && `Last woken by: \`${wokenBy}\`.`,
    view.clockTime && `On a test clock, last seen at ${view.clockTime}.`,
  ];
  setCurrentDetails(paragraphs.filter(Boolean).join('\n\n'));

  const current = workflowInfo().typedSearchAttributes;
  const changed = attributesOf(view).filter(
    ({ key, value }) => current.get(key)?.valueOf() !== value?.valueOf(),
  );
  if (changed.length) upsertSearchAttributes(changed);
}
