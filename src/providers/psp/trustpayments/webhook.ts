import { createHash } from 'node:crypto';
import type { Notice } from '../../../domain/provider-reports';
import { sameSecret } from '../../../platform/keys/same-secret';
import { InvalidWebhook } from '../../transport/faults';
import { formOf } from '../../transport/http';
import { OK } from './codes';
import { isSettling } from './reports';

const UNSIGNED = new Set(['notificationreference', 'responsesitesecurity']);

function hashOf(form: URLSearchParams, password: string): string {
  form.sort();
  const values = [...form].flatMap(([name, value]) => (UNSIGNED.has(name) ? [] : value));
  return createHash('sha256').update(values.join('')).update(password).digest('hex');
}

/** The hash covers neither field names nor their borders, so a notice carries no facts: it is only a cue. */
export function readNotification(body: Buffer, password: string): Notice[] {
  const form = formOf(body);
  const field = (name: string) => form.get(name) || undefined;
  if (!sameSecret(field('responsesitesecurity') ?? '', hashOf(form, password))) {
    throw new InvalidWebhook('responsesitesecurity is missing or does not match the notification password');
  }
  const type = field('requesttypedescription') ?? 'TRANSACTION';
  const ref = field(type === 'REFUND' ? 'parenttransactionreference' : 'transactionreference');
  const reference = field('orderreference');
  if (type === 'THREEDQUERY' || !(ref ?? reference)) return [];
  const paid = type === 'AUTH' && field('errorcode') === OK && isSettling(field('settlestatus'));
  return [
    { id: field('notificationreference'), type, ref, reference, ...(paid && { announces: 'succeeded' }) },
  ];
}
