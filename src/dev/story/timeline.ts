import { formatMoney } from '../../domain/formatting';
import type { Money } from '../../domain/money';
import { paint, type Style } from '../terminal';
import type { StoryEvent } from './shopper';

interface Moment {
  at: string;
  mark: keyof typeof MARKS;
  text: string;
}

const MARKS = { '✓': 'green', '?': 'yellow', '✗': 'red', '■': 'red' } satisfies Record<string, Style>;
const DAYS_PER_LINE = 6;

const dayFormat = new Intl.DateTimeFormat('en-US', { day: 'numeric', month: 'short', timeZone: 'UTC' });

function dayOf(instant: unknown): string {
  const [month, day] = dayFormat.format(new Date(String(instant))).split(' ');
  return `${day} ${month}`;
}

const moneyIn = ({ amount, currency }: Partial<Record<keyof Money, unknown>>) =>
  formatMoney({ amount: Number(amount), currency: String(currency) }, 'en');

function momentOf({ type, created_at: at, data }: StoryEvent, previous?: StoryEvent): Moment | undefined {
  const { object, detail } = data;
  switch (type) {
    case 'payment.requires_action':
      return { at, mark: '?', text: 'The bank asks for 3-D Secure' };
    case 'payment.succeeded': {
      const threeDs = object.three_ds as { result: string } | null;
      if (!threeDs) return undefined;
      return { at, mark: '✓', text: `The bank answers: ${threeDs.result}` };
    }
    case 'subscription.activated':
      return { at, mark: '✓', text: `Subscribed, paid ${moneyIn(detail)}` };
    case 'subscription.payment_failed': {
      const retry = object.next_retry_at ? `, retry on ${dayOf(object.next_retry_at)}` : '';
      return { at, mark: '✗', text: `Declined (${String(detail.code)})${retry}` };
    }
    case 'subscription.recovered':
      return {
        at,
        mark: '✓',
        text: `Recovered, paid ${moneyIn(detail)}; still renews on ${dayOf(object.next_item_at)}`,
      };
    case 'subscription.renewed':
      if (previous?.type === 'subscription.recovered') return undefined;
      return { at, mark: '✓', text: `Renewed, paid ${moneyIn(detail)}` };
    case 'subscription.suspended':
      return { at, mark: '■', text: 'Suspended until paid' };
    default:
      return undefined;
  }
}

/** Neighbours that say the same become one group, so a year of renewals takes three lines. */
function grouped(moments: Moment[]): [Moment, ...Moment[]][] {
  const groups: [Moment, ...Moment[]][] = [];
  for (const moment of moments) {
    const last = groups.at(-1);
    if (last?.[0].text === moment.text) last.push(moment);
    else groups.push([moment]);
  }
  return groups;
}

function linesOf(group: [Moment, ...Moment[]]): string[] {
  const [{ at, mark, text }] = group;
  const line = `${dayOf(at).padStart(6)}  ${paint(MARKS[mark], mark)} ${text}`;
  if (group.length === 1) return [line];
  const days = group.map((moment) => dayOf(moment.at).padStart(6));
  const rows = [`${line}, ${group.length} times:`];
  while (days.length)
    rows.push(`${' '.repeat(8)}${paint('dim', '│')} ${days.splice(0, DAYS_PER_LINE).join('  ')}`);
  return rows;
}

/** One subscription's events, oldest first, as lines for the terminal. */
export const timeline = (events: StoryEvent[]): string[] =>
  grouped(events.flatMap((event, index) => momentOf(event, events[index - 1]) ?? [])).flatMap(linesOf);
