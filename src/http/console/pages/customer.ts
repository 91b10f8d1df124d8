import { customerFile, type CustomerFile } from '../../../app/reports/customer-file';
import { findOwned } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import { customers, type Customer } from '../../../platform/db/schema';
import { html, type Content } from '../../../platform/markup/html';
import { buttonTo } from '../actions/action';
import { dropMethod, editCustomer, erase, portalLink } from '../actions/customer';
import { doneNotice } from '../actions/done';
import { badge, card, empty, facts, heading, link, rows, twoLines } from '../parts/blocks';
import { clockFact, code, metadataCard, sideBySide } from '../parts/detail';
import { NOTICES } from '../parts/notices';
import type { Serve, Visit } from '../visit';
import { addressOf, day, dayAndTime, inWords, methodName, nameOf } from '../words';
import { billingCards } from './customer-billing';

export const customerPage: Serve = async (visit) => {
  const { ctx, id, input } = visit;
  const customer = await findOwned(ctx.db, customers, ctx.tenant.id, id);
  const [file, now] = await Promise.all([customerFile(ctx.db, customer), nowFor(ctx.db, customer)]);
  const { erasedAt } = customer;
  const title = erasedAt ? 'An erased customer' : nameOf(customer);
  const buttons = !erasedAt && [
    buttonTo(visit, portalLink, 'Portal link', { id }),
    buttonTo(visit, editCustomer, 'Edit', { id }),
    buttonTo(visit, erase, 'Erase', { id }),
  ];
  const subtitle = erasedAt
    ? `Erased on ${day(erasedAt)}`
    : [customer.email && `${customer.email} · `, `Customer since ${day(customer.createdAt)}`];
  const aside = [
    card('Details', details(visit, customer, file, now)),
    methodsCard(visit, file),
    emailsCard(file),
    metadataCard(customer.metadata),
  ];
  const body = html`${heading(title, subtitle, buttons)} ${doneNotice(input)}
  ${sideBySide(await billingCards(visit, file, now), aside)}`;
  return { title, section: 'Customers', body };
};

function details({ can }: Visit, customer: Customer, file: CustomerFile, now: Date): Content {
  const { id, taxId, taxIdVerdict, taxStatus, address } = customer;
  return facts([
    ['Company', customer.company],
    ['Phone', customer.phone],
    ['Address', address && addressOf(address)],
    ['Tax id', taxId && html`${taxId} ${taxIdVerdict && badge(taxIdVerdict)}`],
    ['Tax status', taxStatus !== 'taxable' && inWords(taxStatus)],
    ['Language', customer.locale],
    [
      'Usage',
      file.subscriptions.data.some(({ metered }) => metered) &&
        link(`/console/customers/${id}/usage`, 'View events'),
    ],
    ['Audit trail', link(`/console/audit?customer=${id}`, 'Who did what')],
    ['Test clock', clockFact(customer, now, can)],
    ['Your id', code(customer.externalId)],
    ['Id', code(id)],
  ]);
}

function methodsCard(visit: Visit, { methods, subscriptions }: CustomerFile): Content {
  const listed = methods.data.map((method) => {
    const inUse = subscriptions.data.some((row) => row.paymentMethodId === method.id && !row.endedAt);
    const note = method.blockedBy
      ? `Blocked by a decline (${method.blockedBy})`
      : inUse && 'Pays a subscription';
    return html`<div>${twoLines(methodName(method), note)}</div>
      ${!inUse && buttonTo(visit, dropMethod, 'Remove', { id: method.id, style: 'quiet' })}`;
  });
  return card(
    'Payment methods',
    listed.length ? rows(listed) : empty('No method', 'They can add one in the portal.'),
  );
}

function emailsCard({ emails }: CustomerFile): Content {
  const listed = emails.map(
    ({ notice, at, status, lastError }) =>
      html`<div>
          ${twoLines(notice && NOTICES[notice].name, [dayAndTime(at), status !== 'delivered' && lastError && ` · ${lastError}`])}
        </div>
        ${badge(status)}`,
  );
  return card('E-mails', listed.length ? rows(listed) : empty('None sent', 'The latest notices show here.'));
}
