import {
  changeOf,
  detailsOf,
  faultsIn,
  hasFaults,
  requiredDetails,
  TAX_ID_ATTEMPTS,
  tooManyAttempts,
} from '../../../app/checkouts/details';
import { changeCustomer, customerChange } from '../../../app/customers/customers';
import type { BillingDetails, DetailFaults } from '../../../domain/billing-details';
import { mayAttempt } from '../../../platform/db/attempts';
import { html } from '../../../platform/markup/html';
import { detailsFields, detailsIn } from '../forms/details-fields';
import type { Page } from '../look/layout';
import { heading, notice } from '../look/parts';
import { act } from './act';
import { postForm, show, wayHome, type PortalHandler, type Visit } from './visit';

async function detailsPage(visit: Visit, details: BillingDetails, faults: DetailFaults = {}): Promise<Page> {
  const { ctx, reader, home } = visit;
  const { words } = reader;
  const required = await requiredDetails(ctx.db, ctx.tenant, details.country);
  const fields = [
    detailsFields(reader, { details, required, faults }),
    html`<button class="primary">${words.portal.save}</button>`,
  ];
  return {
    title: words.details.title,
    body: [
      heading(words.details.title),
      notice(hasFaults(faults) && words.details.check, 'bad'),
      postForm(visit, `${home}/details`, fields, 'stack'),
      wayHome(visit),
    ],
  };
}

export const editDetails: PortalHandler = async (visit) =>
  show(visit, await detailsPage(visit, detailsOf(visit.customer)));

export const saveDetails: PortalHandler = async (visit) => {
  const { ctx, request, customer } = visit;
  const details = detailsIn(request);
  const faults = faultsIn(details, await requiredDetails(ctx.db, ctx.tenant, details.country));
  if (hasFaults(faults)) return show(visit, await detailsPage(visit, details, faults), 422);
  return act(visit, 'customer', async (claimed) => {
    if (details.tax_id && !(await mayAttempt(ctx.db, TAX_ID_ATTEMPTS, customer.id))) throw tooManyAttempts();
    await changeCustomer(claimed, customer.id, customerChange.parse(changeOf(details)));
    return { done: 'details' };
  });
};
