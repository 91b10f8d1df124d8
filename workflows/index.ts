export { delivery } from './delivery';
export { payment, refund } from './payment';
export { subscription } from './subscription';
export { testClock } from './test-clock';
