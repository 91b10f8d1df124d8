import { isOver } from '../../domain/subscription';
import type { Price, Subscription } from '../../platform/db/schema';
import { pspProvider } from '../tenants/connections';
import type { Settings } from '../tenants/settings';
import { choicesFor } from './choices';

/** What a customer may do to a subscription as it stands. The pages offer these, and refuse any other. */
export function abilitiesOf(row: Subscription, { portal }: Settings, offered: Price[]) {
  const { status, cancelAtPeriodEnd: leaving } = row;
  const live = !isOver(status) && status !== 'incomplete';
  const owes = row.payToken !== null;
  const running = (status === 'active' || status === 'trialing') && !row.owedInvoiceId && !row.owedItemId;
  return {
    pay: owes && status !== 'incomplete',
    replace: live && !owes && pspProvider(row.provider).capabilities.setup,
    change: running && !leaving && choicesFor(row, offered).some(({ prices }) => prices.length > 0),
    keep: live && row.pendingChange !== null && portal.prices.length > 0,
    pause: running && !leaving && portal.can_pause,
    resume: status === 'paused' && portal.can_pause,
    cancel: live && !leaving && portal.can_cancel,
    uncancel: live && leaving && portal.can_cancel,
  };
}

export type Abilities = ReturnType<typeof abilitiesOf>;

/** With a period unpaid there is no paid time to keep, and waiting would only go on trying the card. */
export const cancelsAtOnce = ({ status, nextItemAt }: Subscription, now: Date): boolean =>
  status === 'past_due' || status === 'suspended' || status === 'scheduled' || nextItemAt <= now;
