import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import type { Sql } from '../../platform/db/connection';
import { lock } from '../../platform/db/lookup';
import { CUSTOMER_NOTICES, emailTemplates, tenants, type CustomerNotice } from '../../platform/db/schema';
import { transact } from '../../platform/context/transaction';
import { after, DAY } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { notFound } from '../../platform/errors/problems';
import { DEFAULT_TEMPLATES, type Template } from './default-templates';
import { checkTemplate, renderEmail } from './render';
import { VARIABLES, variablesOf } from './variables';

const PARTS = ['subject', 'text', 'html'] as const;
const part = (maxLength: number) =>
  z.string().min(1).max(maxLength).nullable().optional().describe('Mustache. Null restores the default.');

export const templateChange = z.strictObject({ subject: part(255), text: part(20_000), html: part(100_000) });

type TemplateChange = z.infer<typeof templateChange>;
type Overrides = Required<TemplateChange>;

export const NO_OVERRIDES: Overrides = { subject: null, text: null, html: null };

export const templateResource = z
  .strictObject({
    id: z.enum(CUSTOMER_NOTICES),
    object: z.literal('email_template'),
    subject: z.string(),
    text: z.string(),
    html: z.string().nullable().describe('Null: the text, set in the standard layout.'),
    overridden: z.array(z.enum(PARTS)),
    variables: z.array(z.enum(VARIABLES)),
  })
  .meta({ id: 'email_template' });

export const previewResource = z
  .strictObject({ subject: z.string(), text: z.string(), html: z.string() })
  .meta({ id: 'email_preview' });

function noticeNamed(id: string): CustomerNotice {
  const notice = CUSTOMER_NOTICES.find((name) => name === id);
  if (!notice) throw notFound(id, 'id');
  return notice;
}

async function overridesOf(sql: Sql, tenantId: string, notice: CustomerNotice): Promise<Overrides> {
  const { subject, text, html } = emailTemplates;
  const [overrides = NO_OVERRIDES] = await sql
    .select({ subject, text, html })
    .from(emailTemplates)
    .where(and(eq(emailTemplates.tenantId, tenantId), eq(emailTemplates.notice, notice)));
  return overrides;
}

const withDefaults = (notice: CustomerNotice, { subject, text, html }: Overrides): Template => ({
  subject: subject ?? DEFAULT_TEMPLATES[notice].subject,
  text: text ?? DEFAULT_TEMPLATES[notice].text,
  html,
});

export const templateOf = async (sql: Sql, tenantId: string, notice: CustomerNotice): Promise<Template> =>
  withDefaults(notice, await overridesOf(sql, tenantId, notice));

const presentTemplate = (notice: CustomerNotice, overrides: Overrides) => ({
  id: notice,
  object: 'email_template' as const,
  ...withDefaults(notice, overrides),
  overridden: PARTS.filter((name) => overrides[name] !== null),
  variables: [...VARIABLES],
});

export async function showTemplate({ db, tenant }: TenantContext, id: string) {
  const notice = noticeNamed(id);
  return presentTemplate(notice, await overridesOf(db, tenant.id, notice));
}

function checked(change: TemplateChange): TemplateChange {
  for (const [name, source] of Object.entries(change)) if (source) checkTemplate(name, source);
  return change;
}

export function changeTemplate(ctx: TenantContext, id: string, change: TemplateChange) {
  const [tenantId, notice] = [ctx.tenant.id, noticeNamed(id)];
  return transact(ctx, async (tx) => {
    await lock(tx.sql, tenants, tenantId);
    const overrides = { ...(await overridesOf(tx.sql, tenantId, notice)), ...checked(change) };
    await tx.sql
      .insert(emailTemplates)
      .values({ tenantId, notice, ...overrides })
      .onConflictDoUpdate({ target: [emailTemplates.tenantId, emailTemplates.notice], set: overrides });
    const subject = presentTemplate(notice, overrides);
    tx.audit('email_template.updated', { tenantId, subject, detail: { overridden: subject.overridden } });
    return subject;
  });
}

/** The e-mail as an example customer would get it, with `draft` in place of the saved parts. */
export async function previewTemplate(ctx: TenantContext, id: string, draft: TemplateChange) {
  const notice = noticeNamed(id);
  const overrides = { ...(await overridesOf(ctx.db, ctx.tenant.id, notice)), ...checked(draft) };
  const customer = { name: 'Example Customer', locale: null };
  const variables = variablesOf(ctx.tenant, customer, exampleEvent(ctx, notice));
  return renderEmail(withDefaults(notice, overrides), variables);
}

function exampleEvent({ config }: TenantContext, notice: CustomerNotice) {
  const createdAt = new Date();
  const inDays = (days: number) => after(createdAt, days * DAY).toISOString();
  const failed = notice === 'failed';
  const owing = failed || notice === 'action_needed' || notice === 'suspended';
  const object = {
    id: 'sub_example',
    plan_id: 'Example plan',
    amount: 1999,
    currency: 'EUR',
    time_zone: 'UTC',
    next_retry_at: failed ? inDays(3) : null,
    pay_url: owing ? `${config.publicUrl}/pay/example` : null,
  };
  const period = notice !== 'canceled' && { period_start: inDays(0), period_end: inDays(30) };
  return { notice, createdAt, object, detail: { ...period, code: failed ? 'insufficient_funds' : '' } };
}
