import { STATUS_CODES } from 'node:http';
import { may } from '../../../app/members/permissions';
import { ROLES } from '../../../domain/roles';
import { Problem } from '../../../platform/errors/problems';
import { problemBody, problemDetails } from '../../requests/problem-details';
import type { Entry } from '../reference/entry';
import { OF_ANY_POST, OF_ANY_REQUEST, refusal, refusals, type Refusal } from '../reference/errors';
import { idOf } from '../reference/story/setting';
import { permissionOf, type Route } from '../route';
import type { Components } from './schemas';
import type { Reply, Schema } from './types';

/** Version 1 listed these for every operation, and clients that are generated from the document name them. */
const LISTED = {
  reads: [400, 401, 404, 429, 500],
  writes: [400, 401, 404, 409, 413, 415, 422, 429, 500, 503],
};

const nameOf = (status: number) => String(STATUS_CODES[status]).replaceAll(' ', '');
const withStatus = (status: number, all: Refusal[]) => all.filter((each) => each.status === status);

const RETRY_AFTER = { 'Retry-After': { description: 'In seconds.', schema: { type: 'integer' } } };
const UNUSED = 'This operation has no error with this status.';

/** Of two with one code, the later stands. */
function replyOf(status: number, all: Refusal[], schema: Schema): Reply {
  const codes = Object.fromEntries(all.map(({ code, cause }) => [code, cause]));
  const [example] = Object.entries(codes).map(([code, cause]) =>
    problemBody(new Problem(status, code, cause.replaceAll('`', '')), idOf('req')),
  );
  return {
    description: Object.entries(codes)
      .map(([code, cause]) => `- \`${code}\`: ${cause}`)
      .join('\n'),
    'x-codes': codes,
    ...(status === 429 && { headers: RETRY_AFTER }),
    content: { 'application/problem+json': { schema, example } },
  };
}

/** The errors that are no one operation's own. */
export function errorComponents(components: Components): Record<string, Reply> {
  const schema = components.describe(problemDetails, 'output');
  const replies = LISTED.writes.map((status) => {
    const common = withStatus(status, [...OF_ANY_REQUEST, ...OF_ANY_POST]);
    if (common.length > 0) return [nameOf(status), replyOf(status, common, schema)] as const;
    const { content } = replyOf(
      status,
      withStatus(status, refusals('not_found', 'provider_unavailable')),
      schema,
    );
    return [nameOf(status), { description: UNUSED, content }] as const;
  });
  return Object.fromEntries(replies);
}

function impliedBy(route: Route, isPaged: boolean): Refusal[] {
  const roles = ROLES.filter((role) => may(role, permissionOf(route)));
  const allowed = new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(
    roles.map((role) => `\`${role}\``),
  );
  return [
    ...(roles.length < ROLES.length ? [refusal('forbidden', `The API key's role is not ${allowed}.`)] : []),
    ...(isPaged || route.path.includes(':id') ? refusals('not_found') : []),
  ];
}

/** By status. */
export function errorsOf(
  route: Route,
  { errors = [] }: Entry,
  isPaged: boolean,
  components: Components,
): Record<string, Reply> {
  const schema = components.describe(problemDetails, 'output');
  const own = [
    ...impliedBy(route, isPaged),
    ...errors.map((each) => (typeof each === 'string' ? refusal(each) : each)),
  ];
  const shared = route.method === 'post' ? [...OF_ANY_REQUEST, ...OF_ANY_POST] : OF_ANY_REQUEST;

  function replyFor(status: number): Reply {
    const [ours, common] = [withStatus(status, own), withStatus(status, shared)];
    if (ours.length === 0)
      return {
        $ref: `#/components/responses/${nameOf(status)}`,
        ...(common.length === 0 && { description: UNUSED }),
      };
    const others = common.filter(({ code }) => !ours.some((each) => each.code === code));
    return replyOf(status, [...ours, ...others], schema);
  }
  const statuses = [
    ...LISTED[route.method === 'get' ? 'reads' : 'writes'],
    ...[...own, ...shared].map(({ status }) => status),
  ];
  return Object.fromEntries([...new Set(statuses)].map((status) => [status, replyFor(status)]));
}
