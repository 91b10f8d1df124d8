import { html, type Html } from '../../platform/markup/html';
import type { OpenApiDocument, Operation, Schema, Schemas } from '../api/openapi/types';
import { ownErrors } from './errors';
import { fieldsOf, linksTo, parameterList, typeOf } from './fields';
import { asText, codeSample, paragraphs, titled } from './text';

export interface Endpoint extends Operation {
  method: string;
  path: string;
}

export const methodBadge = (method: string): Html => html`<span class="method ${method}">${method}</span>`;

function requestSample({ method, path, parameters, requestBody }: Endpoint, serverUrl = ''): string {
  const [mediaType, media] = Object.entries(requestBody?.content ?? {})[0] ?? [];
  const query = parameters.flatMap(({ name, example }) => (example ? `${name}=${String(example)}` : []));
  const url = serverUrl + path.replace('{id}', '$ID');
  return [
    `curl ${method === 'get' ? '' : `-X ${method.toUpperCase()} `}${query.length ? `"${url}?${query.join('&')}"` : url}`,
    '-H "Authorization: Bearer $API_KEY"',
    ...(method === 'post' ? ['-H "Idempotency-Key: $(uuidgen)"'] : []),
    ...(media ? [`-H "Content-Type: ${mediaType}"`, `--data-binary '${asText(media.example)}'`] : []),
  ].join(' \\\n  ');
}

function answerOf(mediaType: string, schema: Schema, schemas: Schemas) {
  if (mediaType !== 'application/json') return paragraphs(`A file of type \`${mediaType}\`.`);
  return linksTo(schema, schemas) ? html`<p>${typeOf(schema, schemas)}</p>` : fieldsOf(schema, schemas);
}

export function operationSection(endpoint: Endpoint, document: OpenApiDocument): Html {
  const { schemas } = document.components;
  const { operationId, summary, description, method, path, parameters, requestBody, responses } = endpoint;
  const [body] = Object.values(requestBody?.content ?? {});
  const [status, reply] = Object.entries(responses)[0] ?? [];
  const [mediaType = '', answer] = Object.entries(reply?.content ?? {})[0] ?? [];

  return html`<article id="${operationId}">
    <div>
      <h3><a href="#${operationId}">${summary}</a></h3>
      <p class="address">${methodBadge(method)} ${path}</p>
      ${paragraphs(description)} ${titled('Query', parameterList(parameters, 'query', schemas))}
      ${body && titled('Body', [paragraphs(requestBody?.description), fieldsOf(body.schema, schemas)])}
      ${answer && titled('Answer', answerOf(mediaType, answer.schema, schemas))}
      ${titled('Errors', ownErrors(endpoint, document))}
    </div>
    <div class="samples">
      ${codeSample('Request', requestSample(endpoint, document.servers[0]?.url))}
      ${answer && codeSample(`${status} ${reply?.description}`, asText(answer.example))}
    </div>
  </article>`;
}
