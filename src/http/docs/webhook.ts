import { html, type Html } from '../../platform/markup/html';
import type { Operation, Schemas } from '../api/openapi/types';
import { fieldsOf, parameterList, typeOf } from './fields';
import { asText, codeSample, paragraphs, titled } from './text';

/** The webhook of one type only narrows the general one, so it shows no more than its object. */
export function webhookSection(
  { operationId, summary, description, parameters, requestBody }: Operation,
  schemas: Schemas,
): Html {
  const [{ schema = {}, example } = {}] = Object.values(requestBody?.content ?? {});
  const subject = schema.allOf?.[1]?.properties?.data?.properties?.object;
  const parts = subject
    ? html`<p class="aside">Its <code>data.object</code>: ${typeOf(subject, schemas)}</p>`
    : [
        titled('Headers', parameterList(parameters, 'header', schemas)),
        titled('Body', fieldsOf(schema, schemas)),
      ];
  return html`<article id="${operationId}">
    <div>
      <h3><a href="#${operationId}">${summary}</a></h3>
      ${paragraphs(description)} ${parts}
    </div>
    <div class="samples">${codeSample('POST to your endpoint', asText(example))}</div>
  </article>`;
}
