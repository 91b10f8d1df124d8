import { html, type Content, type Html } from '../../platform/markup/html';
import type { OpenApiDocument, Operation, Schema, Schemas } from '../api/openapi/types';
import { field, fieldList, fieldsOf, linksTo, typeOf } from './fields';
import { asText, codeSample, paragraphs } from './text';

export interface Endpoint extends Operation {
  method: string;
  /** A webhook has none. */
  path?: string;
}

export const methodBadge = (method: string): Html => html`<span class="method ${method}">${method}</span>`;

const titled = (title: string, content: Content) =>
  content &&
  html`<h4>${title}</h4>
    ${content}`;

function requestSample({ method, path, requestBody }: Endpoint, serverUrl = ''): string {
  const [mediaType, media] = Object.entries(requestBody?.content ?? {})[0] ?? [];
  const body = media && asText(media.example);
  if (!path) return body ?? '';
  return [
    `curl ${method === 'get' ? '' : `-X ${method.toUpperCase()} `}${serverUrl}${path.replace('{id}', '$ID')}`,
    '-H "Authorization: Bearer $API_KEY"',
    ...(method === 'post' ? ['-H "Idempotency-Key: $(uuidgen)"'] : []),
    ...(body ? [`-H "Content-Type: ${mediaType}"`, `--data-binary '${body}'`] : []),
  ].join(' \\\n  ');
}

const answerOf = (schema: Schema, schemas: Schemas) =>
  linksTo(schema, schemas) ? html`<p>${typeOf(schema, schemas)}</p>` : fieldsOf(schema, schemas);

export function operationSection(endpoint: Endpoint, { servers, components }: OpenApiDocument): Html {
  const { schemas } = components;
  const { operationId, summary, description, method, path, parameters, requestBody, responses } = endpoint;
  const [body] = Object.values(requestBody?.content ?? {});
  const [status, reply] = Object.entries(responses)[0] ?? [];
  const [mediaType] = Object.keys(reply?.content ?? {});
  const answer = reply?.content?.['application/json'];
  const parametersIn = (place: string) =>
    fieldList(parameters.filter((each) => each.in === place).map((each) => field(each.name, each, schemas)));

  return html`<article id="${operationId}">
    <div>
      <h3><a href="#${operationId}">${summary}</a></h3>
      <p class="address">${methodBadge(method)} ${path ?? 'your endpoint'}</p>
      ${paragraphs(description)} ${titled('Query', parametersIn('query'))}
      ${!path && titled('Headers', parametersIn('header'))}
      ${body && titled('Body', [paragraphs(requestBody?.description), fieldsOf(body.schema, schemas)])}
      ${titled('Answer', answer ? answerOf(answer.schema, schemas) : mediaType && paragraphs(`A file of type \`${mediaType}\`.`))}
    </div>
    <div class="samples">
      ${codeSample('Request', requestSample(endpoint, servers[0]?.url))}
      ${answer && codeSample(`${status} ${reply?.description}`, asText(answer.example))}
    </div>
  </article>`;
}
