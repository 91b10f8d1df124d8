import type { Activity } from '../../../domain/provider-reports';
import { MINUTE, SECOND } from '../../../domain/time';
import type { Call } from '../../transport/http';
import { isRefusal } from './codes';
import { ownerOf } from './purchase';
import { timestampOf, unrecognised, type Transaction, type Webservices } from './webservices';

/** An answer of this size is taken to be cut short, whatever it says that it found. */
const FULL_ANSWER = 500;
/** For a clock that is ahead of ours. */
const MARGIN = 5 * MINUTE;

function activityOf(record: Transaction): Activity[] {
  const { requesttypedescription: type, baseamount: amount, currencyiso3a: currency } = record;
  if (type !== 'AUTH' && type !== 'REFUND') return [];
  const createdAt = new Date(`${record.transactionstartedtimestamp?.replace(' ', 'T')}Z`);
  const ref = type === 'AUTH' ? record.transactionreference : record.parenttransactionreference;
  if (amount === undefined || !currency || !ref || Number.isNaN(createdAt.getTime()))
    throw unrecognised('a transaction without its sum, time or parent');
  const facts = { ref, reference: record.orderreference, amount, currency, createdAt };
  return [type === 'AUTH' ? { kind: 'payment', ...facts, ...ownerOf(record) } : { kind: 'refund', ...facts }];
}

/** A query has no pages, so a span of time that holds too much is halved. The cursor is a span, in epoch seconds. */
export async function listActivity(
  api: Webservices,
  { since, cursor }: { since: Date; cursor?: string },
  call: Call,
): Promise<{ activity: Activity[]; next?: string }> {
  const end = Math.ceil((Date.now() + MARGIN) / SECOND);
  const [from = Math.floor(since.getTime() / SECOND), to = end] = cursor?.split('-').map(Number) ?? [];
  const [starttimestamp, endtimestamp] = [
    timestampOf(new Date(from * SECOND)),
    timestampOf(new Date(to * SECOND)),
  ];
  const { found, records } = await api.search({ starttimestamp, endtimestamp }, call);
  if (records.length < found || records.length >= FULL_ANSWER) {
    if (to <= from) throw unrecognised('only some of the records of one second');
    return { activity: [], next: `${from}-${Math.floor((from + to) / 2)}` };
  }
  const real = records.filter((record) => !isRefusal(record) && !api.isRehearsal(record));
  const caughtUp = to * SECOND >= Date.now() + MARGIN / 2;
  const next = caughtUp ? undefined : `${to + 1}-${Math.min(end, to + 2 * (to - from + 1))}`;
  return { activity: real.flatMap(activityOf), next };
}
