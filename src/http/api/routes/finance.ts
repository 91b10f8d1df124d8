import { MAX_DOCUMENTS } from '../../../app/exports/archive';
import { exportQuery, EXPORTS, type ExportName } from '../../../app/exports/exports';
import { movementsReport, revenueByMonth } from '../../../app/reports/movements';
import { periodOf, presentPeriod } from '../../../app/reports/period';
import { taxByRate, taxReport } from '../../../app/reports/tax';
import { rangeQuery } from '../../../platform/db/ranges';
import { fileRoute, route } from '../route';

const SHEET = 'Oldest first, as UTF-8. Money is in major units, and times are in UTC.';
const TWELVE_MONTHS = 'With no `from` and `to`, it covers this month and the eleven before.';

const exportRoute = (what: ExportName, name: string, summary: string, description = SHEET) =>
  fileRoute({
    path: `/exports/${what}`,
    name,
    summary,
    description,
    download: EXPORTS[what].mediaType,
    query: exportQuery,
    handle: (ctx, { query }) => EXPORTS[what].make(ctx, query),
  });

export const financeRoutes = [
  route({
    method: 'get',
    path: '/reports/movements',
    name: 'reportMovements',
    summary: 'Report monthly recurring revenue, and what moved it',
    description: `By month and currency. ${TWELVE_MONTHS}`,
    query: rangeQuery,
    answer: movementsReport,
    handle: async (ctx, { query }) => {
      const period = await periodOf(ctx, query);
      return { ...presentPeriod(period), data: await revenueByMonth(ctx.db, ctx.tenant.id, period) };
    },
  }),
  route({
    method: 'get',
    path: '/reports/tax',
    name: 'reportTax',
    summary: 'Report tax by country and rate',
    description: `Issued invoices less credit notes, each on its own day of issue. ${TWELVE_MONTHS}`,
    query: rangeQuery,
    answer: taxReport,
    handle: async (ctx, { query }) => {
      const period = await periodOf(ctx, query);
      return { ...presentPeriod(period), ...(await taxByRate(ctx.db, ctx.tenant.id, period)) };
    },
  }),
  exportRoute('customers', 'exportCustomers', 'Export customers'),
  exportRoute('subscriptions', 'exportSubscriptions', 'Export subscriptions'),
  exportRoute('payments', 'exportPayments', 'Export payments'),
  exportRoute('refunds', 'exportRefunds', 'Export refunds'),
  exportRoute(
    'invoices',
    'exportInvoices',
    'Export issued invoices',
    `Selected by their day of issue. ${SHEET}`,
  ),
  exportRoute('credit_notes', 'exportCreditNotes', 'Export credit notes'),
  exportRoute(
    'documents',
    'exportDocuments',
    "Download a period's invoices and credit notes as one archive",
    `A PDF of each, and a CSV file of each series. At most ${MAX_DOCUMENTS.toLocaleString('en')} documents.`,
  ),
  exportRoute('movements', 'exportMovements', 'Export the report of recurring revenue', TWELVE_MONTHS),
  exportRoute('tax', 'exportTax', 'Export the tax report', TWELVE_MONTHS),
];
