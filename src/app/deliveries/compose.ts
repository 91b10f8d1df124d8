import { languageOf } from '../../domain/languages';
import type { Customer, CustomerNotice, Tenant } from '../../platform/db/schema';
import { brandOf, localeOf } from '../tenants/brand';
import { defaultTemplate, type Template } from './default-templates';
import { renderEmail, type Email } from './render';
import { variablesOf, type Occasion, type Variables } from './variables';
import { WORDINGS } from './wording/languages';
import type { Wording } from './wording/wording';

/** A tenant's own wording. A null part is the default's. */
export type Overrides = Record<keyof Template, string | null>;

export const wordingFor = (locale: string): Wording => WORDINGS[languageOf(locale)];

export const overridden = (standard: Template, { subject, text, html }: Overrides): Template => ({
  subject: subject ?? standard.subject,
  text: text ?? standard.text,
  html,
});

export function composeEmail(
  tenant: Pick<Tenant, 'name' | 'live' | 'settings'>,
  customer: Pick<Customer, 'name' | 'locale'>,
  occasion: Occasion & { notice: CustomerNotice },
  overrides: Overrides,
): { email: Email; variables: Variables; wording: Wording } {
  // A tenant's own text is in the tenant's language, and so must be the words that we put around it.
  const hasOwnBody = overrides.text !== null || overrides.html !== null;
  const wording = wordingFor(localeOf(tenant, hasOwnBody ? undefined : customer));
  const variables = variablesOf(tenant, customer, occasion, wording);
  const template = overridden(defaultTemplate(occasion.notice, wording, variables), overrides);
  return { email: renderEmail(template, variables, { brand: brandOf(tenant), wording }), variables, wording };
}
