import { join } from 'node:path';
import { and, eq, placeholder } from 'drizzle-orm';
import { z } from 'zod';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { lock } from '../../platform/db/lookup';
import { CUSTOMER_NOTICES, emailTemplates, tenants, type CustomerNotice } from '../../platform/db/schema';
import { prepared } from '../../platform/db/statements';
import { notFound } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { SideThread } from '../../platform/tasks/side-thread';
import { localeOf } from '../tenants/brand';
import { overridden, wordingFor, type Overrides } from './compose';
import { defaultTemplate } from './default-templates';
import type { Draft } from './draft-thread';
import { exampleOccasion } from './example';
import type { Email } from './render';
import { VARIABLES } from './variables';

const PARTS = ['subject', 'text', 'html'] as const;
const part = (maxLength: number) =>
  z.string().min(1).max(maxLength).nullable().optional().describe('Mustache. Null restores the default.');

export const templateChange = z.strictObject({ subject: part(255), text: part(20_000), html: part(100_000) });

export const templateQuery = z.strictObject({
  locale: field.locale
    .optional()
    .describe('The language of the default wording. Default: your own `locale`.'),
});

type TemplateChange = z.infer<typeof templateChange>;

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

const ownWording = prepared((db) => {
  const { tenantId, notice, subject, text, html } = emailTemplates;
  return db
    .select({ subject, text, html })
    .from(emailTemplates)
    .where(and(eq(tenantId, placeholder('tenantId')), eq(notice, placeholder('notice'))));
});

export async function overridesOf(sql: Sql, tenantId: string, notice: CustomerNotice): Promise<Overrides> {
  const [overrides = NO_OVERRIDES] = await ownWording(sql).execute({ tenantId, notice });
  return overrides;
}

const presentTemplate = (notice: CustomerNotice, overrides: Overrides, locale: string) => ({
  id: notice,
  object: 'email_template' as const,
  ...overridden(defaultTemplate(notice, wordingFor(locale)), overrides),
  overridden: PARTS.filter((name) => overrides[name] !== null),
  variables: [...VARIABLES],
});

export async function showTemplate({ db, tenant }: TenantContext, id: string, locale = localeOf(tenant)) {
  const notice = noticeNamed(id);
  return presentTemplate(notice, await overridesOf(db, tenant.id, notice), locale);
}

const drafts = new SideThread<Draft, Email>(
  join(__dirname, 'draft-thread.js'),
  'Too many templates are being checked.',
);

export async function changeTemplate(ctx: TenantContext, id: string, change: TemplateChange) {
  const [tenantId, notice] = [ctx.tenant.id, noticeNamed(id)];
  // What cannot be previewed is refused.
  await previewTemplate(ctx, id, change);
  return transact(ctx, async (tx) => {
    await lock(tx.sql, tenants, tenantId);
    const overrides = { ...(await overridesOf(tx.sql, tenantId, notice)), ...change };
    await tx.sql
      .insert(emailTemplates)
      .values({ tenantId, notice, ...overrides })
      .onConflictDoUpdate({ target: [emailTemplates.tenantId, emailTemplates.notice], set: overrides });
    const subject = presentTemplate(notice, overrides, localeOf(ctx.tenant));
    tx.audit('email_template.updated', { tenantId, subject, detail: { overridden: subject.overridden } });
    return subject;
  });
}

/** The e-mail as a live tenant's customer would get it, with `draft` in place of the saved parts. */
export async function previewTemplate(
  ctx: TenantContext,
  id: string,
  draft: TemplateChange,
  locale?: string,
) {
  const notice = noticeNamed(id);
  const overrides = { ...(await overridesOf(ctx.db, ctx.tenant.id, notice)), ...draft };
  const customer = { name: 'Example Customer', locale: locale ?? null };
  return drafts.run({
    parts: draft,
    example: [ctx.tenant, customer, exampleOccasion(ctx, notice), overrides],
  });
}
