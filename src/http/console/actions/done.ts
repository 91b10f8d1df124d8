import type { Content } from '../../../platform/markup/html';
import { notice } from '../parts/blocks';
import type { Visit } from '../visit';

const DONE = {
  pause: 'The subscription is paused.',
  resume: 'The subscription has been resumed.',
  retry: 'A retry has been requested. The timeline shows its outcome.',
  cancel: 'The cancellation is recorded.',
  uncancel: 'The subscription will carry on.',
  change: 'The subscription has been changed.',
  scheduled: "The change takes effect at the period's end.",
  credit: 'It goes on the next invoice.',
  time: 'The next renewal has been put off.',
  refund: 'The refund has been requested. The timeline shows its outcome.',
  credited: 'The credit note has been issued.',
  pay: 'The invoice is marked as paid.',
  void: 'The invoice is void.',
  mailed: 'The link is on its way. It shows under E-mails.',
  erase: "The person's details have been erased.",
  resolve: 'Your decision is recorded.',
  invited: 'The member has been added, and is being mailed a link.',
  created: 'It has been created.',
  saved: 'Your changes are saved.',
  removed: 'It has been removed.',
};

const NOT_DONE = {
  declined: 'The payment failed, so the subscription stays as it was.',
  unpaid: 'The change takes effect once its invoice is paid.',
  not_refunded:
    "The credit note has been issued, but its refund failed. The sum is on the subscription's balance.",
  not_invited:
    'The member has been added. There is no mail server: `perennial member link` prints their link.',
};

export type Done = keyof typeof DONE | keyof typeof NOT_DONE;

/** Our own words, chosen by the query, so that a link cannot put any on the page. */
export const doneNotice = ({ done }: Visit['input']): Content => [
  Object.entries(DONE).map(([name, text]) => name === done && notice('good', text)),
  Object.entries(NOT_DONE).map(([name, text]) => name === done && notice('warn', text)),
];
