import { html, type Html } from '../../platform/markup/html';
import type { OpenApiDocument, Operation } from '../api/openapi/types';
import { fieldList } from './fields';
import { asText, codeSample, inline } from './text';

type Replies = Operation['responses'];

const rowsOf = (replies: Replies) =>
  Object.values(replies).flatMap(({ 'x-codes': codes = {}, content = {} }) => {
    const status = String(Reflect.get(Object(Object.values(content)[0]?.example), 'status'));
    return Object.entries(codes).map(([code, cause]) => ({ status, code, cause }));
  });

const listOf = (rows: ReturnType<typeof rowsOf>) =>
  fieldList(
    rows.map(
      ({ status, code, cause }) => html`<li><small>${status}</small> <b>${code}</b> ${inline(cause)}</li>`,
    ),
  );

/** An operation's errors, less those that the page lists once for all. */
export function ownErrors({ responses }: Operation, { components }: OpenApiDocument): Html {
  const common = new Set(rowsOf(components.responses).map(({ cause }) => cause));
  const own = listOf(rowsOf(responses).filter(({ cause }) => !common.has(cause)));
  return html`${own}
    <p class="aside">${own ? 'And' : 'Only'} <a href="#errors">those of any request</a>.</p>`;
}

export function commonErrors({ components: { responses } }: OpenApiDocument): Html {
  const [media] = Object.values(responses.BadRequest?.content ?? {});
  return html`<article id="errors">
    <div>
      <h3>Errors</h3>
      <p>
        ${inline('An error is an RFC 9457 problem. Branch on `code`; `param` names the field at fault. Each operation lists its own errors, and any request can get these.')}
      </p>
      ${listOf(rowsOf(responses))}
    </div>
    <div class="samples">${codeSample('application/problem+json', asText(media?.example))}</div>
  </article>`;
}
