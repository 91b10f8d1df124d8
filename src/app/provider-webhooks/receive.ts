import { redactCardNumbers } from '../../domain/card-numbers';
import type { Notice } from '../../domain/provider-reports';
import type { Context } from '../../platform/context/context';
import { insertMany } from '../../platform/db/insert-many';
import { rowsWithId } from '../../platform/db/lookup';
import { inboundWebhooks, pspAccounts, type PspAccount } from '../../platform/db/schema';
import { notFound, Problem } from '../../platform/errors/problems';
import { newId } from '../../platform/keys/ids';
import { describeError } from '../../platform/logs/log';
import { nextTurn, takingTurns } from '../../platform/tasks/turns';
import type { InboundWebhook } from '../../providers/psp/port';
import { InvalidWebhook } from '../../providers/transport/faults';
import { newDeadline } from '../payments/calls/provider-calls';
import { connectPsp } from '../tenants/connections';

const LARGE_BYTES = 16 * 1024;
/** Of a body, over all the notices that carry a copy of it. */
const KEPT_BYTES = 128 * 1024;
/** No card number is written longer than this. */
const CARD_LENGTH = 80;

/** Verifies and stores a provider's webhook, and gives the body of our answer. Acting on it comes later. */
export async function receiveWebhook(
  ctx: Context,
  accountId: string,
  webhook: InboundWebhook,
): Promise<string> {
  const [account] = await rowsWithId(ctx.db, pspAccounts, accountId);
  if (!account) throw notFound(accountId, 'psp_account');

  const isLarge = webhook.body.length > LARGE_BYTES;
  if (isLarge) await nextTurn();
  const notices = await verify(ctx, account, webhook);
  if (isLarge) await nextTurn();
  if (notices.length) {
    // This is how a provider answers an erasure, and it would bring the person's details back.
    const isFarewell = notices.every(({ method }) => method?.change === 'detached');
    const sealedBody = ctx.keyRing.seal(
      isFarewell ? '' : keptOf(webhook.body, Math.floor(KEPT_BYTES / notices.length)),
      account.id,
    );
    const rowOf = (notice: Notice) => ({
      id: newId('hook'),
      accountId,
      eventId: notice.id,
      sealedBody,
      notice,
      // Linked at once where it can be, so that a status check sees it even before it is acted on.
      paymentId: notice.reference?.startsWith('pay_') ? notice.reference : null,
      availableAt: new Date(),
    });
    const giveWay = takingTurns();
    const rows = [];
    for (const notice of notices) {
      await giveWay();
      rows.push(rowOf(storable(notice)));
    }
    await insertMany(ctx.db, inboundWebhooks, rows, { skipDuplicates: true });
  }
  return connectPsp(ctx, account).webhookReply ?? 'ok';
}

async function verify(ctx: Context, account: PspAccount, webhook: InboundWebhook): Promise<Notice[]> {
  const psp = connectPsp(ctx, account);
  try {
    return await psp.verifyWebhook(webhook, { deadline: newDeadline(ctx.config) });
  } catch (error) {
    const { message } = describeError(error);
    if (error instanceof InvalidWebhook)
      throw new Problem(400, 'invalid_webhook', `The webhook was refused: ${message}`);
    ctx.log.warn({ err: error, account: account.id }, 'could not verify a webhook');
    throw new Problem(503, 'provider_unavailable', 'The webhook could not be verified just now.');
  }
}

/** Where the body is cut, its end may hold half a card number, which the redaction would miss. */
function keptOf(body: Buffer, bytes: number): string {
  const text = redactCardNumbers(body.toString('utf8', 0, bytes));
  return body.length > bytes ? text.slice(0, -CARD_LENGTH) : text;
}

const LONGEST_TEXT = 500;

/** Postgres takes no NUL and no half of a surrogate pair, and indexes only short values. */
const storable = (notice: Notice): Notice =>
  JSON.parse(JSON.stringify(notice), (_, value: unknown) =>
    typeof value === 'string' ? value.slice(0, LONGEST_TEXT).replace(/[\0\p{Surrogate}]/gu, '\uFFFD') : value,
  );
