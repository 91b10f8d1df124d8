import { ZodError } from 'zod';
import type { Decline } from '../../../domain/declines';
import { SECOND } from '../../../domain/time';
import type { Context } from '../../../platform/context/context';
import { insertMany } from '../../../platform/db/insert-many';
import { pspCalls, type PspAccount, type VaultAccount } from '../../../platform/db/schema';
import { newId } from '../../../platform/keys/ids';
import { describeError, scrub } from '../../../platform/logs/log';
import { measureProviderCall } from '../../../platform/metrics/process-metrics';
import type { Config } from '../../../platform/settings/config';
import { ProviderFault, type FaultDetails, type FaultKind } from '../../../providers/transport/faults';
import type { Call } from '../../../providers/transport/http';

export type Fault = FaultDetails & { kind: FaultKind; fault: true };

export const isFault = (outcome: object): outcome is Fault => 'fault' in outcome;

export const isVaults = ({ code }: Fault): boolean => code.startsWith('vault_');

export const notSent = (code: string, message: string): Fault => ({
  fault: true,
  kind: 'not_sent',
  code,
  message,
});

export const newDeadline = (config: Config): number =>
  Date.now() + config.PERENNIAL_PSP_TIMEOUT_SECONDS * SECOND;

interface CallInfo {
  account: PspAccount | VaultAccount;
  operation: string;
  paymentId?: string;
  /** For a call that a lease was renewed for: it must end before the lease does. */
  deadline?: number;
}

/** Runs one operation at a provider or vault under a deadline, and logs it. Whatever goes wrong becomes a value. */
export async function callProvider<T extends object>(
  ctx: Context,
  { account, operation, paymentId, deadline = newDeadline(ctx.config) }: CallInfo,
  operate: (call: Call) => Promise<T>,
): Promise<T | Fault> {
  const started = performance.now();
  let outcome: T | Fault;
  try {
    outcome = await operate({ deadline });
  } catch (error) {
    outcome = faultOf(error);
  }
  const { id: accountId, tenantId, provider } = account;
  const durationMs = Math.round(performance.now() - started);
  const entry = { tenantId, accountId, provider, paymentId, operation, durationMs, ...loggable(outcome) };
  measureProviderCall(entry);
  ctx.log[isFault(outcome) ? 'warn' : 'debug']({ call: entry }, 'provider call');
  void ctx.background.run('log a provider call', () =>
    insertMany(ctx.db, pspCalls, [{ id: newId('call'), ...entry }]),
  );
  return outcome;
}

export function faultOf(error: unknown): Fault {
  if (error instanceof ProviderFault) {
    return {
      ...error.details,
      fault: true,
      kind: error.kind,
      message: scrub(error.details.message).slice(0, 500),
    };
  }
  const message =
    error instanceof ZodError
      ? `The reply was not understood at: ${error.issues.map(({ path }) => path.join('.')).join(', ')}`
      : describeError(error).message;
  return { fault: true, kind: 'unknown', code: 'unexpected', message: message.slice(0, 500) };
}

function loggable(outcome: { kind?: string; decline?: Decline }) {
  if (!isFault(outcome)) return { outcome: outcome.kind ?? 'done', code: outcome.decline?.code };
  const { kind, code, message, httpStatus, requestId } = outcome;
  return { outcome: kind, code, message, httpStatus, requestId };
}
