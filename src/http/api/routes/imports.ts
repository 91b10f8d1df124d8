import { imports } from '../../../platform/db/schema';
import { asQuery, importOptions, unreadable } from '../../../app/imports/options';
import { importResource, presentImport } from '../../../app/imports/resources';
import { runImport } from '../../../app/imports/run';
import { listAndGet, route } from '../route';

const MAX_MEBIBYTES = 32;

export const importRoutes = [
  route({
    method: 'post',
    path: '/imports',
    name: 'createImport',
    summary: 'Import subscribers from a CSV file',
    status: 201,
    upload: {
      mediaType: 'text/csv',
      maxBytes: MAX_MEBIBYTES * 1024 * 1024,
      description: `The file itself, up to ${MAX_MEBIBYTES} MiB, with the columns email, psp_token, amount, currency, frequency and paid_through.`,
    },
    query: importOptions,
    answer: importResource,
    handle: async (ctx, { query, file }) => {
      if (!file?.size) throw unreadable('The body is empty. Send the CSV file as the body.');
      return presentImport(await runImport(ctx, file, { ...query, spell: asQuery }));
    },
  }),
  ...listAndGet({
    path: '/imports',
    names: ['Import', 'Imports'],
    table: imports,
    resource: importResource,
    present: presentImport,
  }),
];
