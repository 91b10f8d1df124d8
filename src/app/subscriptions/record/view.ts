import type { Subscription } from '../../../platform/db/schema';
import { describeDay } from '../../../domain/calendar';
import { nextStep, type Step } from '../../../domain/next-step';
import { willRenew } from '../../../domain/renewal';
import type { SubscriptionView } from '../../../domain/views';
import type { Context } from '../../../platform/context/context';
import { isoOrNull } from '../../../platform/input/fields';
import type { Settings } from '../../tenants/settings';
import { readSubscription } from './locked-subscription';
import { describeSubscription } from './records';

export async function subscriptionView(ctx: Context, id: string): Promise<SubscriptionView> {
  const { row, now, settings } = await readSubscription(ctx.db, id);
  const step = nextStep(row, now);
  return {
    summary: describeSubscription(row),
    label: describeStep(step, row, settings),
    provider: row.provider,
    tenant: row.tenantId,
    customer: row.customerId,
    status: row.status,
    clockTime: row.clockId && now.toISOString(),
    step: 'at' in step ? { kind: step.kind, at: step.at.toISOString() } : step,
    due: 'at' in step && step.at <= now,
    periods: row.itemCount,
    nextBillingAt: isoOrNull(step.kind === 'retry' ? step.at : willRenew(row) ? row.nextItemAt : null),
  };
}

/** The step in an operator's words. */
export function describeStep(step: Step, row: Subscription, { grace_hours }: Settings): string {
  const day = 'at' in step ? describeDay(step.at, row.timeZone) : '';
  switch (step.kind) {
    case 'start_trial':
      return `start the trial on ${day}`;
    case 'remind':
      return `remind the customer on ${day}`;
    case 'renew':
      return `charge period ${row.itemCount + 1} on ${day}`;
    case 'retry': {
      if (row.rung === 0) return `charge period ${row.itemCount}`;
      const rungs = Math.max(grace_hours.length, row.rung);
      const idle = row.rung === rungs ? 'method blocked, suspend on' : 'method blocked, wait until';
      return `grace ${row.rung} of ${rungs}: ${row.retriesStopped ? idle : 'retry on'} ${day}`;
    }
    case 'collect':
      return 'collect now, on request';
    case 'close':
      return `${row.cancelAtPeriodEnd || row.status === 'incomplete' ? 'cancel' : 'end'} on ${day}`;
    case 'follow_payment':
      return `follow payment ${step.paymentId}`;
    case 'rest':
      return row.status === 'paused' ? 'paused: wait to be resumed' : 'suspended: wait to be paid';
    case 'finished':
      return row.status;
  }
}
