import type { Request } from 'express';
import {
  DETAIL_FIELDS,
  detailsFrom,
  type BillingDetails,
  type DetailFaults,
  type DetailField,
} from '../../../domain/billing-details';
import type { Customer } from '../../../platform/db/schema';
import { html, type Html } from '../../../platform/markup/html';
import type { Reader } from '../look/reader';
import { EMAIL_INPUT, input, labelled, type Control } from './controls';
import { countriesIn } from './countries';
import { typed } from './guard';

interface DetailsForm {
  details: BillingDetails;
  required: DetailField[];
  faults: DetailFaults;
  /** The merchant has named the customer, so whoever holds the link cannot redirect their mail. */
  fixedEmail?: boolean;
  verdict?: Customer['taxIdVerdict'];
}

const AUTOCOMPLETE = {
  name: 'name',
  phone: 'tel',
  line1: 'address-line1',
  line2: 'address-line2',
  postal_code: 'postal-code',
  city: 'address-level2',
  region: 'address-level1',
  country: 'country',
  company: 'organization',
  tax_id: 'off',
};
const HALF: DetailField[] = ['postal_code', 'city', 'country', 'region', 'company', 'tax_id'];
const TAXING: DetailField[] = ['postal_code', 'region', 'country', 'tax_id'];

export const detailsIn = (request: Request): BillingDetails =>
  detailsFrom((name) => typed(request, name).slice(0, 1000));

export function detailsFields({ locale, words }: Reader, form: DetailsForm): Html {
  const { details, required, faults, fixedEmail, verdict } = form;
  const say = words.details;
  const controlOf = (name: DetailField): Control => ({
    name,
    label: say.labels[name],
    value: details[name],
    optional: !required.includes(name) && say.optional,
    fault: faults[name] && (name === 'phone' ? say.wholePhone : say[faults[name]]),
    half: HALF.includes(name),
    more: [
      name === 'email' ? EMAIL_INPUT : html`autocomplete="${AUTOCOMPLETE[name]}"`,
      required.includes(name) && ' required',
      TAXING.includes(name) && ' data-taxing',
      name === 'email' && fixedEmail && ' readonly',
    ],
  });
  const countries = (attributes: Html) =>
    html`<select ${attributes}>
      <option value="">${say.choose}</option>
      ${countriesIn(locale).map(
        ({ code, name }) =>
          html`<option value="${code}" ${code === details.country && 'selected'}>${name}</option>`,
      )}
    </select>`;
  const shown = DETAIL_FIELDS.filter((name) => name !== 'phone' || required.includes(name) || details.phone);
  return html`<div class="fields">
    ${shown.map((name) => (name === 'country' ? labelled(controlOf(name), countries) : input(controlOf(name))))}
    <p class="fine" id="verdict" data-live role="status">${verdict && say.taxId[verdict]}</p>
  </div>`;
}
