import { pdfOf } from '../../../app/documents/documents';
import { documentsOf, type Documents } from '../../../app/portal/documents';
import { findOwn } from '../../../app/portal/own';
import { formatDate, formatMoney } from '../../../domain/formatting';
import { invoices, type CreditNote, type creditNotes, type Invoice } from '../../../platform/db/schema';
import { html, type Content, type Html } from '../../../platform/markup/html';
import { sendFile } from '../../requests/send-file';
import { backLink, badge, heading, type Tone } from '../look/parts';
import { asked, idOf, show, wayHome, type PortalHandler, type Visit } from './visit';

const TONES: Partial<Record<Invoice['status'], Tone>> = { paid: 'good', open: 'warn', uncollectible: 'bad' };

export function documentList(visit: Visit, { invoices, more }: Documents): Content {
  const say = visit.reader.words.portal;
  if (invoices.length === 0) return html`<p class="fine">${say.noDocuments}</p>`;
  const rows = invoices.map((entry) => documentRows(visit, entry));
  const older = `${visit.home}/invoices?after=${invoices.at(-1)?.invoice.id}`;
  return [
    html`<ul class="rows">
      ${rows}
    </ul>`,
    more && backLink(older, say.older),
  ];
}

function documentRows(
  { reader: { words, locale }, home }: Visit,
  { invoice, notes }: Documents['invoices'][number],
): Content {
  const say = words.portal;
  const { letterhead, currency, status } = invoice;
  const row = (
    kind: string,
    path: string,
    { id, number }: Invoice | CreditNote,
    at: Date,
    amount: number,
    state?: Html,
  ) => {
    const name = `${kind} ${number ?? ''}`;
    const link = html`<a href="${home}/${path}/${id}/pdf"
      >${say.download}<span class="unseen"> ${name}</span></a
    >`;
    return html`<li class="spread">
      <div>${name}<small>${formatDate(at, locale, letterhead?.timeZone ?? 'UTC')}</small></div>
      <div class="figure">
        ${state}<span>${formatMoney({ amount, currency }, locale)}</span>${letterhead && link}
      </div>
    </li>`;
  };
  const state = badge(say.invoiceStatuses[status], TONES[status] ?? 'plain');
  return [
    notes.map((note) => row(say.creditNote, 'credit_notes', note, note.createdAt, -note.total)).reverse(),
    row(say.invoice, 'invoices', invoice, invoice.issuedAt ?? invoice.createdAt, invoice.total, state),
  ];
}

export async function showOlderDocuments(visit: Visit): Promise<void> {
  const { ctx, customer, reader } = visit;
  const { id } = await findOwn(ctx.db, invoices, customer, asked(visit, 'after'));
  const title = reader.words.portal.older;
  show(visit, {
    title,
    body: [heading(title), documentList(visit, await documentsOf(ctx.db, customer, id)), wayHome(visit)],
  });
}

export const download =
  (table: typeof invoices | typeof creditNotes): PortalHandler =>
  async (visit) => {
    const { ctx, customer, response } = visit;
    const file = await pdfOf(ctx, await findOwn(ctx.db, table, customer, idOf(visit)));
    await sendFile(response, 'application/pdf', file);
  };
