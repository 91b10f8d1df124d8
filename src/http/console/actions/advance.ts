import { advanceClock, advanceRequest } from '../../../app/clocks/clocks';
import { boundary } from '../../../domain/calendar';
import { after, MINUTE } from '../../../domain/time';
import { testClocks } from '../../../platform/db/schema';
import { invalid } from '../../../platform/errors/problems';
import { html } from '../../../platform/markup/html';
import { minute } from '../parts/fields';
import { moment } from '../words';
import { action } from './action';

export const advance = action({
  collection: 'clocks',
  verb: 'advance',
  as: 'post /test_clocks/:id/advance',
  section: 'Test clocks',
  table: testClocks,
  records: 'test_clock',
  back: () => '/console/clocks',
  fields: ({ now }) => {
    const monthOn = boundary({ anchorAt: now, frequency: 'month', interval: 1, timeZone: 'UTC' }, 1);
    // The field has no seconds, and rounding down would stop just short of a monthly renewal.
    return [minute('to', 'Advance to (UTC)', after(monthOn, MINUTE - 1), { required: true })];
  },
  ask: (_, { now }) => ({
    title: 'Advance this clock?',
    body: html`<p>
      It stands at <strong>${moment(now)}</strong>. Every reminder, renewal and retry on the way happens in
      order. A clock cannot go back.
    </p>`,
    button: 'Advance clock',
  }),
  perform: (ctx, { id }, values) => {
    const { data } = advanceRequest.safeParse(values);
    if (!data)
      throw invalid(
        'invalid_time',
        'Give a date and time before the year 3000, such as 2027-03-01T09:00.',
        'to',
      );
    return advanceClock(ctx, id, data.to);
  },
});
