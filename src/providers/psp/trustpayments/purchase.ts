import type { Activity } from '../../../domain/provider-reports';
import type { PspPayment } from '../port';
import { cut } from '../purchase';
import type { Fields } from './requests';
import type { Transaction } from './webservices';

/** No limit is published. */
const LENGTH = 100;

const fitted = (text = '') => cut(text, LENGTH) || undefined;

function wholePairs(metadata: Record<string, string> = {}): string | undefined {
  const pairs = Object.entries(metadata).map(([key, value]) => `${key}=${value}`);
  const joined = pairs.reduce((line, pair) => {
    const longer = line ? `${line}; ${pair}` : pair;
    return longer.length <= LENGTH ? longer : line;
  }, '');
  return fitted(joined);
}

/** `orderreference` is taken by our id, and `chargedescription` would replace the merchant's name on statements. */
export const shownFields = ({ purchase }: PspPayment): Fields => ({
  customfield1: fitted(purchase?.description),
  customfield2: fitted(purchase?.orderId),
  customfield3: fitted(purchase?.invoiceNumber),
});

/** Never sent by way of a browser, which could read and change them. */
export const privateFields = ({ payer, purchase, sequence }: PspPayment): Fields => ({
  customfield4: payer && [payer.id, purchase?.subscription, sequence].join(' ').trim(),
  customfield5: wholePairs(purchase?.metadata),
});

/** Only a renewal is sure to hold our own words: a browser can add any field that is not signed. */
export function ownerOf(record: Transaction): Pick<Activity, 'payerId' | 'subscription' | 'sequence'> {
  if (record.accounttypedescription !== 'RECUR' || !record.customfield4) return {};
  const [payerId, subscription, sequence] = record.customfield4.split(' ');
  return { payerId, subscription: subscription || undefined, sequence: Number(sequence) || undefined };
}
