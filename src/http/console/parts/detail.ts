import type { Customer } from '../../../platform/db/schema';
import type { Context } from '../../../platform/context/context';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { capitalized, moment, nameOf } from '../words';
import { card, facts, link, twoLines } from './blocks';

// What the pages of a subscription and a payment share.

export function temporalLink({ config, temporal }: Context, workflowId: string): Content {
  const ui = config.PERENNIAL_TEMPORAL_UI_URL;
  const namespace = encodeURIComponent(temporal.options.namespace);
  return ui && link(`${ui}/namespaces/${namespace}/workflows/${workflowId}`, 'View run in Temporal ↗');
}

export const nextStepBanner = (step: string, at: Date | null, aside: Content): Html =>
  html`<section class="card next" aria-label="Next step">
    <div>
      <h2>Next step</h2>
      <strong>${capitalized(step)}</strong>${at && html`<small>${moment(at)}</small>`}
    </div>
    ${aside}
  </section>`;

export const customerFact = (customer: Customer | undefined): Content =>
  customer &&
  twoLines(
    link(`/console/subscriptions?q=${customer.id}`, nameOf(customer)),
    customer.name && customer.email,
  );

export const clockFact = ({ clockId }: { clockId: string | null }, now: Date): Content =>
  clockId && link(`/console/clocks/${clockId}/advance`, moment(now));

export const code = (text: string | null): Content => text && html`<code>${text}</code>`;

export function columns(timeline: Html, details: Html, metadata: Record<string, string>): Html {
  const pairs = Object.entries(metadata);
  return html`<div class="columns">
    <div>${card('Timeline', timeline, html`<small>Times in UTC</small>`)}</div>
    <div>${card('Details', details)} ${pairs.length > 0 && card('Metadata', facts(pairs))}</div>
  </div>`;
}
