import { z } from 'zod';
import * as field from '../../platform/input/fields';

export const MAX_EVENTS = 1000;
export const MAX_BATCH_BYTES = 1024 * 1024;

const sentEvent = z.strictObject({
  id: field.shortText.describe(
    'Your own. An id that you have sent before is a duplicate, whatever else it says.',
  ),
  meter: field.id.describe("The meter's code."),
  customer: field.shortText.optional().describe("The customer's id, or their `external_id`."),
  external_id: field.shortText.optional().describe('In place of `customer`.'),
  value: z
    .union([z.number(), field.shortText], 'must be a finite number, or a string of 1 to 255 characters')
    .optional()
    .describe(
      '0 or more, and 1 by default. A decimal string is kept exactly. A `unique` meter takes any string.',
    ),
  at: field.instant.optional().describe("When it happened. By default the customer's now."),
});

/** Compiled, it reads a full batch three times as fast. */
const rightBatch = z.compile(z.array(sentEvent));

/** So that no error is worded for the hundreds that may follow. */
function asFarAsTheFirstWrong(events: unknown): unknown {
  if (!Array.isArray(events) || z.validate(rightBatch, events)) return events;
  const given: unknown[] = events;
  return given.slice(0, given.findIndex((event) => !z.validate(sentEvent, event)) + 1);
}

export const usageBatch = z.compile(
  z.strictObject({ events: z.preprocess(asFarAsTheFirstWrong, z.array(sentEvent).max(MAX_EVENTS)) }),
);

export const usageReceipt = z
  .strictObject({ accepted: z.int(), duplicates: z.int() })
  .meta({ id: 'usage_receipt' });

export type SentEvent = z.infer<typeof sentEvent>;
