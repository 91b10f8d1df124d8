import { csrfFor } from '../../../src/http/console/cookie';
import { MAX_FORM_BYTES } from '../../../src/http/console/router';
import { MAX_BODY_BYTES } from '../../../src/http/requests/screen';
import { ACCENTS, create, crowd, filling, listOf, type Case, type Stage } from './case';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

const full = (unit: string) => filling(unit, MAX_BODY_BYTES);

const form = (name: string, path: string, body: string, status: number, headers = {}) =>
  crowd({ name, path, body, status, headers: { ...FORM, ...headers } });

async function tokenOn(url: string): Promise<string> {
  const [, token] = /name="token" value="([^"]*)"/.exec(await (await fetch(url)).text()) ?? [];
  if (!token) throw new Error('The page has no form');
  return `token=${token}`;
}

export async function formCases(stage: Stage): Promise<Case[]> {
  const { api, ctx, cookie } = stage;
  const terms = { plan_id: 'basic', name: 'Basic', currency: 'EUR', frequency: 'month', unit_amount: 1000 };
  const lines = [{ price: await create(stage, '/prices', terms) }];
  const urlOf = async (path: string, body: object) =>
    (await api.send<{ url: string }>('POST', path, body)).url;
  const checkout = await urlOf('/checkouts', { lines, success_url: ctx.config.publicUrl });
  const portal = await urlOf('/portal_sessions', { customer: await create(stage, '/customers', {}) });
  const details = `${portal}/details`;
  const [buying, editing] = [await tokenOn(checkout), await tokenOn(details)];
  const csrf = `csrf=${csrfFor(cookie.slice(cookie.indexOf('=') + 1))}`;
  const small = (unit: string) => filling(unit, MAX_FORM_BYTES);
  return [
    form('pay page: digits and spaces', '/pay/none', `phone=${full('1+')}`, 404),
    form('pay page: styled digits', '/pay/none', `phone=${full('²1')}`, 404),
    form('pay page: broken escapes', '/pay/none', listOf(1000, () => `a=${'%ff'.repeat(80)}`).join('&'), 404),
    form('pay page: too many fields', '/pay/none', full('a&'), 413),
    form('checkout: markup', checkout, `${buying}&name=${full('<')}`, 422),
    form('checkout: accents', checkout, `${buying}&email=${full(ACCENTS)}`, 422),
    form('portal: digits and spaces', details, `${editing}&name=${full('1+')}`, 422),
    form('portal: accents to sign in', `/portal/sign-in/${ctx.tenant.id}`, `email=${full(ACCENTS)}`, 422),
    form('console: accents to sign in', '/console/sign-in/email', `${csrf}&email=${small(ACCENTS)}`, 400, {
      cookie,
    }),
    form(
      'console: spaces in a list',
      '/console/settings/invoices',
      `${csrf}&exchange_rates=a${small('+')}b`,
      400,
      {
        cookie,
      },
    ),
  ];
}
