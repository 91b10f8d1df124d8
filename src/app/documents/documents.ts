import { join } from 'node:path';
import type { Context } from '../../platform/context/context';
import { load } from '../../platform/db/lookup';
import { invoices, tenants, type CreditNote, type Invoice } from '../../platform/db/schema';
import { conflict } from '../../platform/errors/problems';
import { SideThread } from '../../platform/tasks/side-thread';
import type { Source } from './content/paper';
import type { Job, Printed } from './press-thread';

const press = new SideThread<Job, Printed>(
  join(__dirname, 'press-thread.js'),
  'Too many documents are being drawn.',
);

interface DocumentFile {
  filename: string;
  bytes: Buffer;
}

export const pdfOf = (ctx: Context, row: Invoice | CreditNote): Promise<DocumentFile> =>
  fileOf(ctx, row, 'pdf');
export const xmlOf = (ctx: Context, row: Invoice | CreditNote): Promise<DocumentFile> =>
  fileOf(ctx, row, 'xml');

export const filenameOfDocument = (number: string, format: 'pdf' | 'xml'): string =>
  `${number.replace(/[^\w.-]/g, '-')}.${format}`;

async function fileOf(ctx: Context, row: Invoice | CreditNote, format: 'pdf' | 'xml'): Promise<DocumentFile> {
  const source = await sourceOf(ctx, row);
  const printed = await press.run({ format, source, fonts: ctx.config.PERENNIAL_PDF_FONTS ?? [] });
  if ('obstacle' in printed)
    throw conflict(
      'no_xml',
      `EN 16931 cannot hold this document, as ${printed.obstacle}. Its PDF is a plain one.`,
    );
  if (printed.unprintable) {
    const about = { document: row.id, characters: printed.unprintable };
    ctx.log.warn(about, 'no font has some characters of a document: add one to PERENNIAL_PDF_FONTS');
  }
  const { number } = source.creditNote ?? source.invoice;
  return { filename: filenameOfDocument(number, format), bytes: Buffer.from(printed.bytes) };
}

async function sourceOf({ db }: Context, row: Invoice | CreditNote): Promise<Source> {
  const invoice = 'invoiceId' in row ? await load(db, invoices, row.invoiceId) : row;
  const { letterhead, number, issuedAt } = invoice;
  if (letterhead && !issuedAt)
    throw conflict(
      'not_issued',
      'This invoice was never issued: a draft gets its number and its document once it is paid.',
    );
  if (!letterhead || !number || !issuedAt || !row.number)
    throw conflict(
      'no_seller',
      'There is no document, as the settings had no seller when the invoice was made. Set seller for those to come.',
    );
  return {
    invoice: { ...invoice, letterhead, number, issuedAt },
    creditNote: 'invoiceId' in row ? { ...row, number: row.number } : undefined,
    test: !(await load(db, tenants, row.tenantId)).live,
  };
}
