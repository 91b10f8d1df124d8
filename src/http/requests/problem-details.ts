import { STATUS_CODES } from 'node:http';
import type { ErrorRequestHandler, Response } from 'express';
import { z } from 'zod';
import type { Context } from '../../platform/context/context';
import { Problem } from '../../platform/errors/problems';
import type { Answer } from './idempotency';
import { contextOf } from './request-context';
import { bodyTooLarge } from './screen';

export const problemDetails = z
  .strictObject({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    code: z.string().describe('For a program to branch on.'),
    param: z.string().nullable().describe('The field at fault.'),
    request_id: z.string(),
  })
  .meta({ id: 'problem' });

/** Express and its body parsers throw errors with a status. Their messages may quote the request, so we write our own. */
const requestError = z.object({ status: z.int().min(400).max(499), limit: z.number().optional() });

export function asProblem({ log }: Context, error: unknown): Problem {
  if (error instanceof Problem) return error;
  const { data } = requestError.safeParse(error);
  if (data?.status === 413) return bodyTooLarge(data.limit);
  if (data)
    return new Problem(
      data.status,
      'malformed_request',
      'The address, headers or encoding of the request could not be read.',
    );
  log.error({ err: error }, 'request failed');
  return new Problem(
    500,
    'internal_error',
    'Something failed on our side. Repeating the request with the same Idempotency-Key is safe.',
  );
}

export function problemAnswer(ctx: Context, error: unknown): Answer {
  const { status, code, message, param } = asProblem(ctx, error);
  const body: z.infer<typeof problemDetails> = {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: message,
    code,
    param: param ?? null,
    request_id: ctx.requestId ?? '',
  };
  return { status, body };
}

export function sendAnswer(response: Response, { status, body, replayed }: Answer): void {
  if (replayed) response.set('Idempotent-Replayed', 'true');
  if (status === 429 && !response.get('Retry-After')) response.set('Retry-After', '1');
  if (status === 401) response.set('WWW-Authenticate', 'Bearer');
  response
    .status(status)
    .type(status < 400 ? 'application/json' : 'application/problem+json')
    .json(body);
}

export const answerWithProblem: ErrorRequestHandler = (error, request, response, _next) =>
  sendAnswer(response, problemAnswer(contextOf(request), error));
