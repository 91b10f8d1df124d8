import { isOver } from '../../../domain/subscription';
import type { Subscription } from '../../../platform/db/schema';
import type { Content } from '../../../platform/markup/html';
import type { Visit } from '../visit';
import { buttonTo } from './action';
import { change } from './change';
import { coupon, credit, time } from './goodwill';
import { commands } from './subscription';

const isRunning = ({ status }: Subscription) => !isOver(status) && status !== 'incomplete';
const isPaidUp = (row: Subscription) => isRunning(row) && !row.owedItemId && row.status !== 'suspended';

const OFFERS = [
  { label: 'Change', offered: isRunning, page: change },
  { label: 'Give credit', offered: isRunning, page: credit },
  { label: 'Give time', offered: isPaidUp, page: time },
  { label: 'Coupon', offered: isRunning, page: coupon },
  ...commands,
];

export const subscriptionActions = OFFERS.map(({ page }) => page);

export const subscriptionButtons = (visit: Visit, row: Subscription, query = ''): Content =>
  OFFERS.map(
    ({ label, offered, page }) => offered(row) && buttonTo(visit, page, label, { id: row.id, query }),
  );
