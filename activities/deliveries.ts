import { attemptIfDue, deliveryView } from '../src/notifications/attempt';
import { cancelDelivery } from '../src/notifications/deliveries';
import { Lanes } from '../src/notifications/lanes';
import type { Context } from '../src/runtime/context';
import { activity, BY_OPERATOR } from './activity';

export function deliveryActivities(base: Context) {
  const lanes = new Lanes();
  return {
    attemptDelivery: activity(base, (ctx, id: string) => attemptIfDue(ctx, lanes, id)),

    cancelDelivery: activity(base, async (ctx, id: string) =>
      deliveryView(await cancelDelivery({ ...ctx, actor: BY_OPERATOR }, id)),
    ),
  };
}
