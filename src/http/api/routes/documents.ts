import { pdfOf, xmlOf } from '../../../app/documents/documents';
import { findOwned } from '../../../platform/db/lookup';
import { creditNotes, invoices } from '../../../platform/db/schema';
import { fileRoute } from '../route';

const KINDS = [
  { path: '/invoices', name: 'Invoice', noun: 'an invoice', table: invoices },
  { path: '/credit_notes', name: 'CreditNote', noun: 'a credit note', table: creditNotes },
];

export const documentRoutes = KINDS.flatMap(({ path, name, noun, table }) => [
  fileRoute({
    path: `${path}/:id/pdf`,
    name: `get${name}Pdf`,
    summary: `Download ${noun} as a PDF`,
    description:
      'Factur-X, or a plain PDF where EN 16931 cannot hold it. Refused with `no_seller` if there was no `seller` in the settings, and `not_issued` for a draft.',
    download: 'application/pdf',
    handle: async (ctx, { id }) => pdfOf(ctx, await findOwned(ctx.db, table, ctx.tenant.id, id)),
  }),
  fileRoute({
    path: `${path}/:id/xml`,
    name: `get${name}Xml`,
    summary: `Download ${noun} as EN 16931 XML`,
    description: 'The XML that its PDF carries. Where there is none, `no_xml` says why.',
    download: 'application/xml',
    handle: async (ctx, { id }) => xmlOf(ctx, await findOwned(ctx.db, table, ctx.tenant.id, id)),
  }),
]);
