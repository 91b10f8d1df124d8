import { advanceClock, advanceRequest } from '../../../app/clocks/clocks';
import { testClocks } from '../../../platform/db/schema';
import { boundary } from '../../../domain/calendar';
import { after, MINUTE } from '../../../domain/time';
import { html } from '../../../platform/markup/html';
import { invalid } from '../../../platform/errors/problems';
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
  ask: (_, { now }, typed) => {
    const monthOn = boundary({ anchorAt: now, frequency: 'month', interval: 1, timeZone: 'UTC' }, 1);
    // The field has no seconds, and rounding down would stop just short of a monthly renewal.
    const suggested = after(monthOn, MINUTE - 1)
      .toISOString()
      .slice(0, 16);
    return {
      title: 'Advance this clock?',
      body: html`<p>
          It stands at <strong>${moment(now)}</strong>. Every reminder, renewal and retry on the way happens
          in order. A clock cannot go back.
        </p>
        <label class="field"
          >Advance to (UTC)
          <input type="datetime-local" name="to" value="${String(typed.to ?? suggested)}" required
        /></label>`,
      button: 'Advance clock',
    };
  },
  perform: (ctx, { id }, { to }) => {
    const { data } = advanceRequest.safeParse({ to: `${to}:00Z` });
    if (!data)
      throw invalid(
        'invalid_time',
        'Give a date and time before the year 3000, such as 2027-03-01T09:00.',
        'to',
      );
    return advanceClock(ctx, id, data.to);
  },
});
