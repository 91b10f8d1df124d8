import { attemptIfDue, deliveryView } from '../src/app/deliveries/attempt';
import { cancelDelivery } from '../src/app/deliveries/deliveries';
import type { Context } from '../src/platform/context/context';
import type { Lanes } from '../src/platform/tasks/lanes';
import { activity, BY_OPERATOR } from './activity';

export function deliveryActivities(base: Context, lanes: Lanes) {
  return {
    attemptDelivery: activity(base, (ctx, id: string) => attemptIfDue(ctx, lanes, id)),

    cancelDelivery: activity(base, async (ctx, id: string) =>
      deliveryView(await cancelDelivery({ ...ctx, actor: BY_OPERATOR }, id)),
    ),
  };
}
