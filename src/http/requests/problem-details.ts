import { STATUS_CODES } from 'node:http';
import type { ErrorRequestHandler } from 'express';
import { z } from 'zod';
import type { Context } from '../../platform/context/context';
import { bodyTooLarge, Problem } from '../../platform/errors/problems';
import { sendAnswer, type Answer } from './answer';
import { contextOf } from './request-context';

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

export const problemBody = (
  { status, code, message, param }: Problem,
  requestId = '',
): z.infer<typeof problemDetails> => ({
  type: 'about:blank',
  title: STATUS_CODES[status] ?? 'Error',
  status,
  detail: message,
  code,
  param: param ?? null,
  request_id: requestId,
});

export function problemAnswer(ctx: Context, error: unknown): Answer {
  const problem = asProblem(ctx, error);
  return { status: problem.status, body: problemBody(problem, ctx.requestId) };
}

export const answerWithProblem: ErrorRequestHandler = (error, request, response, _next) =>
  sendAnswer(response, problemAnswer(contextOf(request), error));
