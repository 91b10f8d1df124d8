export { delivery } from './delivery';
export { findOverdue } from './find-overdue';
export { payment, refund } from './payment';
export { subscription } from './subscription';
export { testClock } from './test-clock';
