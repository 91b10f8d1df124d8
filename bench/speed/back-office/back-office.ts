import { setTimeout as sleep } from 'node:timers/promises';
import { issueApiKey } from '../../../src/app/tenants/api-keys';
import { after, DAY, SECOND } from '../../../src/domain/time';
import { SITE } from '../../../src/http/console/site';
import type { TenantContext } from '../../../src/platform/context/context';
import { transact } from '../../../src/platform/context/transaction';
import { dayOf } from '../../../src/platform/db/ranges';
import { millisecondsOf, oneByOne, percentiles, round } from '../measures';
import { readProbe } from '../scenarios';

const VISITS = 5;

/** One stored object for each collection that `fillBooks` makes large. */
const IDS: Record<string, string> = {
  customers: 'cus_b0',
  subscriptions: 'sub_b0',
  payments: 'pay_b0',
  invoices: 'inv_b0',
};

const longAgo = dayOf(after(new Date(), -280 * DAY));

/** Beside each page as it opens, those that find little or nothing, and so look furthest. */
const SEARCHES = [
  '?span=12m',
  ...Object.keys(IDS).flatMap((list) =>
    ['q=customer17@', 'q=customer', 'q=nobody', `created_to=${longAgo}`].map((query) => `/${list}?${query}`),
  ),
  '/subscriptions?status=suspended',
  '/payments?status=unknown',
  '/payments?q=pi_b17',
  '/payments?account=psp_unused',
  '/payments?q=customer&status=failed',
  '/invoices?status=open',
  '/invoices?q=INV-17',
];

/** Times the console's pages and an export of every payment, on the tables that `fillBooks` has filled. */
export async function backOffice(ctx: TenantContext, dir: string) {
  const { secret } = await transact(ctx, (tx) => issueApiKey(tx, ctx.tenant));
  const url = ctx.config.publicUrl;
  return { ...(await timePages(`${url}/console`, secret)), ...(await timeExport(`${url}/v1`, secret, dir)) };
}

export async function signIn(url: string, key: string): Promise<string> {
  const cookieOf = ({ headers }: Response) => String(headers.get('set-cookie')?.split(';')[0]);
  const form = await fetch(`${url}/sign-in`);
  const [, csrf = ''] = /name="csrf" value="([^"]*)"/.exec(await form.text()) ?? [];
  const body = new URLSearchParams({ csrf, key });
  const headers = { cookie: cookieOf(form) };
  return cookieOf(await fetch(`${url}/sign-in`, { method: 'POST', body, headers, redirect: 'manual' }));
}

async function timePages(url: string, key: string) {
  const cookie = await signIn(url, key);
  const pages = SITE.flatMap(({ path }) => {
    const id = IDS[path.split('/')[1] ?? ''];
    return path.startsWith('/finance/exports/') || (path.includes(':id') && !id)
      ? []
      : path.replace(':id', String(id));
  });
  const timed: [string, number][] = [];
  for (const path of [...pages, ...SEARCHES]) {
    const visit = async () => {
      const response = await fetch(url + path, { headers: { cookie }, redirect: 'manual' });
      await response.text();
      if (response.status >= 500) throw new Error(`/console${path} answered ${response.status}`);
      return response.ok;
    };
    // A form that does not apply to the object, such as resuming an active subscription, is no page.
    if (!(await visit())) continue;
    timed.push([`/console${path}`, percentiles(await oneByOne(VISITS, () => millisecondsOf(visit))).p99]);
  }
  if (timed.length === 0) throw new Error('No page of the console opened');
  return { console_page_ms: Object.fromEntries(timed.sort(([, a], [, b]) => b - a)) };
}

async function timeExport(url: string, key: string, dir: string) {
  await sleep(SECOND);
  const memory = () => round(readProbe(dir, 'api').memoryMb);
  const [before, started] = [memory(), performance.now()];
  const samples: number[] = [];
  const sampler = setInterval(() => samples.push(memory()), SECOND).unref();
  const response = await fetch(`${url}/exports/payments`, { headers: { authorization: `Bearer ${key}` } });
  if (!response.ok || !response.body) throw new Error(`The export answered ${response.status}`);

  let [lines, bytes] = [0, 0];
  for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
    bytes += chunk.length;
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  }
  clearInterval(sampler);
  const half = samples.length / 2;
  return {
    export: {
      rows: lines - 1,
      megabytes: round(bytes / 2 ** 20),
      seconds: round((performance.now() - started) / SECOND, 1),
      api_memory_before_mb: before,
      peak_in_first_half_mb: Math.max(before, ...samples.slice(0, half)),
      peak_in_second_half_mb: Math.max(memory(), ...samples.slice(half)),
    },
  };
}
