import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { and, eq, isNull, sql } from 'drizzle-orm';
import { after, SECOND } from '../../domain/time';
import type { IdempotencyClaim, TenantContext } from '../../platform/context/context';
import { idempotencyKeys } from '../../platform/db/schema';
import { conflict, invalid, Problem } from '../../platform/errors/problems';
import { randomToken } from '../../platform/keys/ids';
import type { Answer } from './answer';

interface Attempt extends Pick<IdempotencyClaim, 'key' | 'status' | 'answersWith'> {
  /** Whatever makes two requests the same one. */
  request: unknown;
  /** The work may rightly take minutes, so its hold is renewed while it runs. */
  slow?: boolean;
}

/** After this long the request that holds a key is taken for dead. If it is not, it can no longer commit. */
const HOLD = 10 * SECOND;
export const MAX_KEY_LENGTH = 255;

/** Runs `work` once per key. A repeat waits for the first answer and gets that. */
export async function once(
  ctx: TenantContext,
  attempt: Attempt,
  work: (ctx: TenantContext) => Promise<Answer>,
): Promise<Answer> {
  const { key, status, answersWith } = attempt;
  if (key.length === 0 || key.length > MAX_KEY_LENGTH) {
    throw new Problem(
      400,
      'invalid_idempotency_key',
      `Idempotency-Key takes 1 to ${MAX_KEY_LENGTH} characters.`,
      'Idempotency-Key',
    );
  }
  const claim = {
    tenantId: ctx.tenant.id,
    key,
    heldBy: randomToken(12),
    status,
    answersWith,
    committed: false,
  };
  const earlier = await claimOrReplay(ctx, claim, fingerprintOf(attempt.request));
  if (earlier) return earlier;

  const renewal = attempt.slow ? setInterval(() => void renewHold(ctx, claim), HOLD / 4) : undefined;
  const answer = await work({ ...ctx, idempotency: claim }).finally(() => clearInterval(renewal));
  await ctx.background.run('keep an answer', () => keep(ctx, claim, answer));
  return answer;
}

const fingerprintOf = (request: unknown) =>
  createHash('sha256')
    .update(JSON.stringify(request, (_, value: unknown) => (isRecord(value) ? sortedByKey(value) : value)))
    .digest('hex');

const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const sortedByKey = (value: object) =>
  Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));

const rowOf = ({ tenantId, key }: IdempotencyClaim) =>
  and(eq(idempotencyKeys.tenantId, tenantId), eq(idempotencyKeys.key, key));

const renewHold = ({ db, background }: TenantContext, claim: IdempotencyClaim) =>
  background.run('renew a hold', async () => {
    await db
      .update(idempotencyKeys)
      .set({ heldUntil: after(new Date(), HOLD) })
      .where(and(rowOf(claim), eq(idempotencyKeys.heldBy, claim.heldBy)));
  });

async function claimOrReplay(
  { db, keyRing }: TenantContext,
  claim: IdempotencyClaim,
  fingerprint: string,
): Promise<Answer | undefined> {
  const { tenantId, key, heldBy } = claim;
  for (const giveUpAt = Date.now() + HOLD + SECOND; Date.now() < giveUpAt; await sleep(50)) {
    const now = new Date();
    const hold = { heldBy, heldUntil: after(now, HOLD) };
    const { rowCount } = await db
      .insert(idempotencyKeys)
      .values({ tenantId, key, fingerprint, ...hold })
      .onConflictDoUpdate({
        target: [idempotencyKeys.tenantId, idempotencyKeys.key],
        set: hold,
        setWhere: sql`${idempotencyKeys.sealedAnswer} is null and ${idempotencyKeys.heldUntil} < ${now} and ${idempotencyKeys.fingerprint} = ${fingerprint}`,
      });
    if (rowCount) return undefined;

    const [first] = await db.select().from(idempotencyKeys).where(rowOf(claim));
    if (!first) continue;
    if (first.fingerprint !== fingerprint) {
      throw invalid(
        'idempotency_key_reused',
        'This Idempotency-Key was used for a different request.',
        'Idempotency-Key',
      );
    }
    // If its holder died after committing, the answer is the object as it stood at that commit.
    if (first.sealedAnswer && first.status && (!first.heldBy || first.heldUntil < now)) {
      return {
        status: first.status,
        body: JSON.parse(keyRing.open(first.sealedAnswer, tenantId)),
        replayed: true,
      };
    }
  }
  throw conflict('idempotency_key_in_use', 'The first request with this Idempotency-Key is still running.');
}

/** Conflicts that pass by themselves, so that the very same request will then be right. */
const PASSING = [
  'payment_in_progress',
  'clock_advancing',
  'period_unpaid',
  'scheme_cap_reached',
  'restore_under_way',
];

function isFinal({ status, body }: Answer): boolean {
  if (status === 409) return !PASSING.includes(String(Reflect.get(Object(body), 'code')));
  return status < 500 && status !== 400 && status !== 429;
}

/** A malformed request, a passing conflict or a failure of ours is no answer: the key is freed, unless the work was committed after all. */
async function keep(
  { db, keyRing }: TenantContext,
  claim: IdempotencyClaim,
  { status, body }: Answer,
): Promise<void> {
  const ours = and(rowOf(claim), eq(idempotencyKeys.heldBy, claim.heldBy));
  if (isFinal({ status, body })) {
    const sealedAnswer = keyRing.seal(JSON.stringify(body), claim.tenantId);
    await db.update(idempotencyKeys).set({ status, sealedAnswer, heldBy: null }).where(ours);
    return;
  }
  await db.delete(idempotencyKeys).where(and(ours, isNull(idempotencyKeys.sealedAnswer)));
  await db.update(idempotencyKeys).set({ heldBy: null }).where(ours);
}
