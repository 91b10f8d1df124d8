import { Router } from 'express';
import { pdfOf } from '../app/documents/documents';
import { findLinkedInvoice } from '../app/documents/link';
import { Problem } from '../platform/errors/problems';
import { PRIVATE } from './pages/look/layout';
import { contextOf } from './requests/request-context';
import { sendFile } from './requests/send-file';

/** The address in an e-mail that opens an invoice's PDF. */
export function invoiceLinks(): Router {
  return Router().get('/invoices/:id/:token', async (request, response) => {
    const ctx = contextOf(request);
    response.set(PRIVATE);
    const invoice = await findLinkedInvoice(ctx, request.params.id, request.params.token);
    if (!invoice)
      throw new Problem(404, 'not_found', 'There is no such invoice. Check that the address is complete.');
    await sendFile(response, 'application/pdf', await pdfOf(ctx, invoice));
  });
}
