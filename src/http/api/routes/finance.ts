import { exportQuery, EXPORTS, type ExportName } from '../../../app/exports/exports';
import { movementsReport, revenueByMonth } from '../../../app/reports/movements';
import { periodOf, presentPeriod } from '../../../app/reports/period';
import { taxByRate, taxReport } from '../../../app/reports/tax';
import { rangeQuery } from '../../../platform/db/ranges';
import { fileRoute, route } from '../route';

const exportRoute = (what: ExportName, name: string, summary: string) =>
  fileRoute({
    path: `/exports/${what}`,
    name,
    summary,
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
  exportRoute('invoices', 'exportInvoices', 'Export issued invoices'),
  exportRoute('credit_notes', 'exportCreditNotes', 'Export credit notes'),
  exportRoute('documents', 'exportDocuments', "Download a period's invoices and credit notes as one archive"),
  exportRoute('movements', 'exportMovements', 'Export the report of recurring revenue'),
  exportRoute('tax', 'exportTax', 'Export the tax report'),
];
