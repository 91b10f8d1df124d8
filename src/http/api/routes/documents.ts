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
    download: 'application/pdf',
    handle: async (ctx, { id }) => pdfOf(ctx, await findOwned(ctx.db, table, ctx.tenant.id, id)),
  }),
  fileRoute({
    path: `${path}/:id/xml`,
    name: `get${name}Xml`,
    summary: `Download ${noun} as EN 16931 XML`,
    download: 'application/xml',
    handle: async (ctx, { id }) => xmlOf(ctx, await findOwned(ctx.db, table, ctx.tenant.id, id)),
  }),
]);
