import type { Customer } from '../../../platform/db/schema';
import type { Context } from '../../../platform/context/context';
import { html, type Content, type Html } from '../../../platform/markup/html';
import type { Visit } from '../visit';
import { capitalized, moment, nameOf } from '../words';
import { card, facts, link, twoLines } from './blocks';

// What the pages about one object share.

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
  twoLines(link(`/console/customers/${customer.id}`, nameOf(customer)), customer.name && customer.email);

export const clockFact = ({ clockId }: { clockId: string | null }, now: Date, can: Visit['can']): Content =>
  clockId &&
  (can('post /test_clocks/:id/advance')
    ? link(`/console/clocks/${clockId}/advance`, moment(now))
    : moment(now));

export const code = (text: string | null): Content => text && html`<code>${text}</code>`;

export const sideBySide = (main: Content, aside: Content): Html =>
  html`<div class="columns">
    <div>${main}</div>
    <div>${aside}</div>
  </div>`;

export function metadataCard(metadata: Record<string, string>): Content {
  const pairs = Object.entries(metadata);
  return pairs.length > 0 && card('Metadata', facts(pairs));
}

export const columns = (
  timeline: Html,
  details: Html,
  metadata: Record<string, string>,
  above?: Content,
): Html =>
  sideBySide(
    [above, card('Timeline', timeline, html`<small>Times in UTC</small>`)],
    [card('Details', details), metadataCard(metadata)],
  );
