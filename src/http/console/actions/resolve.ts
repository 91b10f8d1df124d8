import { RESOLUTIONS_BY_KIND, type Resolution } from '../../../app/attention/resources';
import { resolveAttention, resolveRequest } from '../../../app/resolutions/resolve';
import { attention } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { choice, textField } from '../parts/forms';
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
  ask: (_, { kind, message }, typed) => {
    const allowed = RESOLUTIONS_BY_KIND[kind];
    const choices = kind === 'held_after_restore' ? AFTER_A_RESTORE : CHOICES;
    return {
      title: inWords(kind),
      body: [
        html`<p>${message}</p>`,
        allowed.map((each) =>
          choice('resolution', each, choices[each], allowed.length === 1 || each === typed.resolution),
        ),
        allowed.includes('succeeded') &&
          textField("The provider's reference, if it succeeded", 'psp_ref', typed.psp_ref),
        textField('Note (optional)', 'note', typed.note, 1000),
      ],
      button: 'Resolve',
    };
  },
  perform: (ctx, { id }, typed) => resolveAttention(ctx, id, parseInput(resolveRequest, typed)),
});
