import { z } from 'zod';
import { asQuery, importOptions, unreadable } from '../../../app/imports/options';
import { importResource, presentImport } from '../../../app/imports/resources';
import { runImport, startImport } from '../../../app/imports/run';
import { imports } from '../../../platform/db/schema';
import { listAndGet } from '../collections';
import { route } from '../route';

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
      description: `The file itself, up to ${MAX_MEBIBYTES} MiB, with the columns email, psp_token, amount, currency, frequency and paid_through, or as another biller exports it.`,
    },
    query: importOptions.extend({
      async: z
        .stringbool()
        .optional()
        .describe('Answer at once, while it is `running`. Get the import to follow its progress.'),
    }),
    answer: importResource,
    handle: async (ctx, { query: { async: atOnce, ...query }, file }) => {
      if (!file?.size) throw unreadable('The body is empty. Send the CSV file as the body.');
      return presentImport(await (atOnce ? startImport : runImport)(ctx, file, { ...query, spell: asQuery }));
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
