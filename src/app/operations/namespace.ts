import { isGrpcServiceError } from '@temporalio/client';
import { SEARCH_ATTRIBUTE_TYPES } from '../../domain/search-attributes';
import { SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { describeError } from '../../platform/logs/log';
import { UserError } from '../../platform/errors/user-error';

const GRPC = { notFound: 5, alreadyExists: 6, permissionDenied: 7, unauthenticated: 16 };
const INDEXED_VALUE_TYPES = { Keyword: 2, Datetime: 6 };

const codeOf = (error: unknown) => (isGrpcServiceError(error) ? error.code : undefined);

/** Temporal's refusal is an error. Its silence is only a warning, as it may be down for a while. */
export async function checkNamespace({ temporal, log }: Context): Promise<void> {
  const { namespace } = temporal.options;
  try {
    await temporal.withDeadline(Date.now() + 3 * SECOND, () =>
      temporal.workflowService.describeNamespace({ namespace }),
    );
  } catch (error) {
    const [code, { message }] = [codeOf(error), describeError(error)];
    if (code === GRPC.notFound)
      throw new UserError(`TEMPORAL_NAMESPACE: the server has no namespace "${namespace}"`);
    if (code === GRPC.unauthenticated || code === GRPC.permissionDenied) {
      throw new UserError(
        `TEMPORAL_API_KEY or TEMPORAL_TLS_CLIENT_CERT: not accepted for the namespace "${namespace}" (${message})`,
      );
    }
    log.warn({ reason: message }, 'cannot reach Temporal: are TEMPORAL_ADDRESS and TEMPORAL_TLS… right?');
  }
}

/** A workflow that sets an unknown search attribute is stuck, and so bills nobody. */
export async function ensureSearchAttributes({ temporal, log }: Context): Promise<void> {
  const { namespace } = temporal.options;
  const { operatorService } = temporal.connection;
  const soon = <T>(call: () => Promise<T>) => temporal.withDeadline(Date.now() + 10 * SECOND, call);

  // Temporal Cloud does not offer this service.
  const known = await soon(() => operatorService.listSearchAttributes({ namespace })).catch(() => undefined);
  const wanted = Object.entries(SEARCH_ATTRIBUTE_TYPES);
  const inWords = (attributes: typeof wanted) => attributes.map((pair) => pair.join('=')).join(', ');
  if (!known)
    return log.warn({ needed: inWords(wanted) }, "could not check the namespace's search attributes");

  const missing = wanted.filter(([name]) => !(name in known.customAttributes));
  if (missing.length === 0) return;
  const searchAttributes = Object.fromEntries(
    missing.map(([name, type]) => [name, INDEXED_VALUE_TYPES[type]]),
  );
  try {
    await soon(() => operatorService.addSearchAttributes({ namespace, searchAttributes }));
    log.info({ added: inWords(missing) }, 'registered search attributes');
  } catch (error) {
    if (codeOf(error) === GRPC.alreadyExists) return;
    throw new UserError(
      `The Temporal namespace "${namespace}" needs these search attributes: ${inWords(missing)}. Adding them failed: ${describeError(error).message}`,
    );
  }
}
