import { RESOLUTIONS_BY_KIND, type Resolution } from '../../../app/attention/resources';
import { resolveAttention, resolveRequest } from '../../../app/resolutions/resolve';
import { attention } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { oneOf, type Option } from '../parts/choices';
import { text } from '../parts/fields';
import { inWords } from '../words';
import { action } from './action';

const CHOICES: Record<Resolution, [label: string, hint: string]> = {
  succeeded: ['It succeeded', "The provider's dashboard shows that the money moved."],
  failed: ['It failed', 'The provider shows that no money moved. It may then be tried again.'],
  refund: ['Refund it', 'The money goes back to the customer.'],
  resend: ['Send it again', 'Delivery starts afresh.'],
  mark_paid: ['Mark as paid', 'The money came another way.'],
  void: ['Void the debt', 'Its period is forgiven, and billing goes on.'],
  dismiss: ['Dismiss', 'It leaves the list, and nothing else changes.'],
};

const AFTER_A_RESTORE: typeof CHOICES = {
  ...CHOICES,
  mark_paid: ['It was paid', "The provider's dashboard shows a charge for the period that comes next."],
  dismiss: ['It was not paid', 'Billing goes on, and whatever is due is charged at once.'],
};

export const resolve = action({
  collection: 'attention',
  verb: 'resolve',
  as: 'post /attention/:id/resolve',
  done: 'resolve',
  section: 'Attention',
  table: attention,
  records: 'attention',
  back: () => '/console/attention',
  fields: ({ kind }) => {
    const allowed = RESOLUTIONS_BY_KIND[kind];
    const choices = kind === 'held_after_restore' ? AFTER_A_RESTORE : CHOICES;
    const options = allowed.map((each): Option => [each, ...choices[each]]);
    return [
      oneOf('resolution', 'Your decision', options, allowed.length === 1 ? allowed[0] : undefined),
      ...(allowed.includes('succeeded')
        ? [text('psp_ref', "The provider's reference, if it succeeded")]
        : []),
      text('note', 'Note (optional)'),
    ];
  },
  ask: (_, { kind, message }) => ({ title: inWords(kind), body: html`<p>${message}</p>`, button: 'Resolve' }),
  perform: (ctx, { id }, values) => resolveAttention(ctx, id, parseInput(resolveRequest, values)),
});
