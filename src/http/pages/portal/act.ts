import { createHash } from 'node:crypto';
import { z } from 'zod';
import { abilitiesOf, type Abilities } from '../../../app/portal/abilities';
import { offeredPrices } from '../../../app/portal/choices';
import { findOwn } from '../../../app/portal/own';
import { readSubscription } from '../../../app/subscriptions/record/locked-subscription';
import type { TenantContext } from '../../../platform/context/context';
import { load } from '../../../platform/db/lookup';
import { payments, subscriptions, type Payment } from '../../../platform/db/schema';
import { Problem } from '../../../platform/errors/problems';
import { once } from '../../requests/idempotency';
import { sendOnAndBack } from '../pay/onward';
import type { Words } from '../words/en';
import { idOf, type PortalHandler, type Visit } from './visit';
import { rememberPortal } from './way-back';

export type Done = keyof Words['portal']['done'];

/** What a form came to. */
export type Outcome = { done: Done } | { payment: string } | { refused: string };

const kept = z.object({ done: z.string(), refused: z.string(), payment: z.string() }).partial();

/**
 * Does what a form asks once, however often it is sent, and leads on. The transaction that records an object
 * of the kind `records` spends the form. If we die just after it, a repeat goes home with nothing to say.
 */
export async function act(
  visit: Visit,
  records: string,
  work: (ctx: TenantContext) => Promise<Outcome>,
): Promise<void> {
  const { ctx, request, response, home } = visit;
  const key = `portal:${createHash('sha256')
    .update(JSON.stringify([request.path, request.body]))
    .digest('hex')}`;
  const attempt = { key, request: key, status: 303, answersWith: records };
  const { body } = await once(ctx, attempt, async (claimed) => ({
    status: 303,
    body: await work(claimed).catch(asRefusal),
  }));
  const { payment, ...outcome } = kept.parse(body);
  if (payment) return leaveToPay(visit, await load(ctx.db, payments, payment));
  response.redirect(303, `${home}?${new URLSearchParams(outcome)}`);
}

function asRefusal(error: unknown): Outcome {
  if (error instanceof Problem && error.status !== 404) return { refused: error.code };
  throw error;
}

export function leaveToPay({ response }: Visit, payment: Payment): void {
  rememberPortal(response, payment);
  sendOnAndBack(response, payment);
}

/** The subscription in the address, with what may be done to it. */
export async function subjectOf(visit: Visit) {
  const { ctx, customer } = visit;
  const { id } = await findOwn(ctx.db, subscriptions, customer, idOf(visit));
  const { row, now, settings } = await readSubscription(ctx.db, id);
  const offered = await offeredPrices(ctx.db, ctx.tenant);
  return { row, now, offered, can: abilitiesOf(row, settings, offered) };
}

export type Subject = Awaited<ReturnType<typeof subjectOf>>;

export const NOT_ALLOWED = { refused: 'not_allowed' };

/** A page that asks about something, if that may be done. */
export const asking =
  (ability: keyof Abilities, page: (visit: Visit, subject: Subject) => Promise<void> | void): PortalHandler =>
  async (visit) => {
    const subject = await subjectOf(visit);
    return subject.can[ability] ? page(visit, subject) : visit.response.redirect(303, visit.home);
  };

/** A form that does something, if that may be done. A repeat gets the first one's outcome. */
export const doing =
  (ability: keyof Abilities, work: (visit: Visit, subject: Subject) => Promise<Outcome>): PortalHandler =>
  async (visit) => {
    const subject = await subjectOf(visit);
    return act(visit, 'subscription', async (ctx) =>
      subject.can[ability] ? work({ ...visit, ctx }, subject) : NOT_ALLOWED,
    );
  };
