import { Readable } from 'node:stream';
import { and, eq, isNotNull } from 'drizzle-orm';
import { ZipFile } from 'yazl';
import type { TenantContext } from '../../platform/context/context';
import { load } from '../../platform/db/lookup';
import { during, type Range } from '../../platform/db/ranges';
import { invalid } from '../../platform/errors/problems';
import { takingTurns } from '../../platform/tasks/turns';
import { filenameOfDocument, pdfOf } from '../documents/documents';
import type { Separator } from './csv';
import { csvOfSheet } from './sheet';
import { SHEETS } from './sheets';

export const ZIP = 'application/zip';

/** A ZIP file ends with a list of all that is in it, which waits in memory and is written in one step. */
export const MAX_DOCUMENTS = 10_000;

const SERIES = ['invoices', 'credit_notes'] as const;

/** The PDF of each invoice and credit note of the range, and a sheet of each series. A PDF is drawn when its turn comes. */
export async function archiveOf(
  ctx: TenantContext,
  query: Range & { separator: Separator },
): Promise<Readable> {
  const listed = await Promise.all(SERIES.map((series) => numberedIn(ctx, series, query)));
  if (listed.flat().length > MAX_DOCUMENTS) {
    const limit = MAX_DOCUMENTS.toLocaleString('en');
    throw invalid(
      'too_many_documents',
      `An archive holds ${limit} documents at most. Choose a shorter period.`,
      'to',
    );
  }

  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error) => output.destroy(error);
  const add = (name: string, options: object, open: () => Readable) =>
    zip.addReadStreamLazy(name, options, (give) => {
      if (!output.destroyed) give(null, open().on('error', fail));
    });
  zip.on('error', fail);

  for (const series of SERIES) add(`${series}.csv`, {}, () => csvOfSheet(ctx, SHEETS[series], query));
  const giveWay = takingTurns();
  for (const { series, id, number, issuedAt } of listed.flat()) {
    await giveWay();
    const name = `${series}/${filenameOfDocument(number, 'pdf')}`;
    add(name, { mtime: issuedAt, compress: false }, () => Readable.from(draw(ctx, series, id)));
  }
  zip.end();
  return output;
}

type Series = (typeof SERIES)[number];

async function* draw(ctx: TenantContext, series: Series, id: string) {
  yield (await pdfOf(ctx, await load(ctx.db, SHEETS[series].table, id))).bytes;
}

async function numberedIn({ db, tenant }: TenantContext, series: Series, range: Range) {
  const { table, dated } = SHEETS[series];
  const rows = await db
    .select({ id: table.id, number: table.number, issuedAt: dated })
    .from(table)
    .where(and(eq(table.tenantId, tenant.id), isNotNull(table.number), during(dated, range)))
    .orderBy(table.sequence)
    .limit(MAX_DOCUMENTS + 1);
  return rows.map((row) => ({ ...row, series, number: String(row.number) }));
}
