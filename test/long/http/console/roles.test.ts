import { ROLES } from '../../../../src/domain/roles';
import { perennial } from '../../../support/cli';
import { linksMailedTo } from '../../../support/members';
import { Merchant } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { Operator } from '../../../system/http/console/operator';

const { may, rolesNamedFor } = requireBuilt('src/app/members/permissions');
const { ROUTES } = requireBuilt('src/http/api/routes/index');
const { SITE } = requireBuilt('src/http/console/site');

const stack = useStack(({ sandbox }) => ({ PERENNIAL_SMTP_URL: sandbox.smtpUrl }));
const OPERATIONS = ROUTES.map(({ method, path }) => `${method} ${path}`);

let shop,
  serial = 0;
beforeAll(async () => void (shop = await stack.merchant()));

const pathOf = (link) => link.replace(/^.*?\/console/, '');

async function follow(link) {
  const operator = new Operator(stack.url);
  return Object.assign(operator, { entered: await operator.submit(pathOf(link)) });
}

async function colleague(role, merchant = shop, email = `person-${++serial}@example.com`) {
  const member = await merchant.post('/members', { email, role });
  const [link] = await linksMailedTo(stack, email);
  return Object.assign(await follow(link), { ...member, link });
}

async function askForLink(email, fields) {
  const visitor = new Operator(stack.url);
  return visitor.post('/sign-in/email', { ...(await visitor.form('/sign-in')), email, ...fields });
}

describe('the table of roles', () => {
  test('names every route, and every page and form stands for a route', () => {
    expect(OPERATIONS.filter((operation) => !rolesNamedFor(operation))).toEqual([]);
    expect(SITE.filter(({ as }) => !OPERATIONS.includes(as)).map(({ path }) => path)).toEqual([]);
    expect(SITE.filter(({ as, post }) => post && as.startsWith('get')).map(({ path }) => path)).toEqual([]);
  });

  test('leaves to admins what it does not name', () => {
    expect(ROLES.filter((role) => may(role, 'get /unheard_of'))).toEqual(['admin']);
    expect(ROLES.filter((role) => may(role, 'delete /invoices/:id'))).toEqual(['admin']);
  });

  test('lets admins do everything, and viewers change nothing', () => {
    expect(OPERATIONS.filter((operation) => !may('admin', operation))).toEqual([]);
    expect(OPERATIONS.filter((each) => may('viewer', each) && !each.startsWith('get'))).toEqual([
      'post /invoices/preview',
    ]);
  });

  test.each([
    ['post /payments/:id/refunds', 'admin finance support'],
    ['post /invoices/:id/pay', 'admin finance support'],
    ['post /subscriptions/:id/change', 'admin support'],
    ['post /customers/:id/erase', 'admin support'],
    ['post /portal_sessions', 'admin support'],
    ['get /exports/payments', 'admin finance'],
    ['post /attention/:id/resolve', 'admin finance'],
    ...[
      'post /payments',
      'post /api_keys',
      'patch /members/:id',
      'patch /settings',
      'post /psp_accounts',
      'post /webhook_endpoints',
      'post /prices',
      'post /imports',
    ].map((operation) => [operation, 'admin']),
  ])('gives %s to %s', (operation, roles) => {
    expect(ROLES.filter((role) => may(role, operation)).join(' ')).toBe(roles);
  });
});

// A request that is let in meets an unknown field or id next, so the walk changes nothing.
describe.each(ROLES)('the role %s', (role) => {
  const verdictOf = (status) =>
    status === 403 ? 'refused' : [200, 400, 404].includes(status) ? 'let in' : status;
  const expected = (operation) => (may(role, operation) ? 'let in' : 'refused');

  test('holds for its key on every route', async () => {
    const key = Merchant.withKey(stack, (await shop.post('/api_keys', { role })).secret);
    for (const { method, path } of ROUTES) {
      const { status } = await key.call(method.toUpperCase(), `${path.replace(':id', 'nothing')}?unknown=1`);
      expect([method, path, verdictOf(status)]).toEqual([method, path, expected(`${method} ${path}`)]);
    }
  });

  test('holds for its member on every page and form', async () => {
    const member = await colleague(role);
    const { csrf } = await member.form('');
    for (const { path, as, post } of SITE) {
      const address = path.replace(':id', 'nothing');
      expect([path, verdictOf((await member.request(address)).status)]).toEqual([path, expected(as)]);
      if (post)
        expect([path, verdictOf((await member.post(address, { csrf })).status)]).toEqual([
          path,
          expected(as),
        ]);
    }
  });
});

describe('keys', () => {
  test('are admins unless they say otherwise, and keep their role in the console', async () => {
    expect(await shop.post('/api_keys')).toMatchObject({ role: 'admin' });
    const { secret } = await shop.post('/api_keys', { role: 'viewer' });
    const viewer = await Operator.signedIn({ stack, apiKey: secret });
    expect(await viewer.request('/members/new')).toMatchObject({
      status: 403,
      body: expect.stringContaining('This takes the role admin, and yours is viewer.'),
    });
  });

  test('the last lasting admin cannot be expired on the strength of a lesser one', async () => {
    const other = await stack.merchant();
    const [{ id }] = await other.list('/api_keys');
    await other.post('/api_keys', { role: 'finance' });
    expect(await other.call('POST', `/api_keys/${id}/expire`)).toMatchObject({
      status: 409,
      body: { code: 'last_api_key' },
    });
  });
});

describe('members', () => {
  test('the first is made from the command line', async () => {
    const member = (...args) => perennial(stack.env, 'member', ...args, '--tenant', shop.id);
    const { stdout } = await member('add', 'First@Example.com');
    const first = await follow(stdout.trim().split('\n').at(-1));
    expect((await first.request('/settings/members')).body).toContain('<small>first@example.com</small>');
    expect(await member('add', 'FIRST@example.com')).toMatchObject({
      code: 1,
      stderr: 'This address is a member already.\n',
    });
  });

  test('a link outlasts being looked at, works once, and expires', async () => {
    const { email, link, entered } = await colleague('support');
    expect(entered.headers.get('location')).toBe('/console');
    expect((await follow(link)).entered.status).toBe(401);

    await askForLink(email.toUpperCase(), { next: '/console/payments' });
    const [, second] = await linksMailedTo(stack, email, 2);
    expect((await new Operator(stack.url).request(pathOf(second))).status).toBe(200);
    expect((await follow(second)).entered.headers.get('location')).toBe('/console/payments');

    await askForLink(email);
    const [, , third] = await linksMailedTo(stack, email, 3);
    await stack.sql(`update sign_in_links set expires_at = expires_at - interval '15 minutes'`);
    expect((await follow(third)).entered.status).toBe(401);
    expect(stack.logs()).not.toMatch(new RegExp(`${email}|${new URL(third).searchParams.get('token')}`));
  });

  test('asking tells nobody who is a member, and cannot fill a mailbox', async () => {
    const { id, email } = await colleague('viewer');
    const answers = await Promise.all(
      ['nobody@example.com', ...Array(8).fill(email)].map((each) => askForLink(each)),
    );
    expect(
      new Set(answers.map(({ status, body }) => status + body.replace(/[\w-]+@example.com/, ''))).size,
    ).toBe(1);
    await linksMailedTo(stack, email, 6);
    expect(await stack.sql('select 1 from sign_in_links where member_id = $1', [id])).toHaveLength(5);
  });

  test('a member of two tenants gets a link to each', async () => {
    const other = await stack.merchant();
    const { email } = await colleague('viewer');
    await other.post('/members', { email, role: 'admin' });
    await linksMailedTo(stack, email, 2);
    await askForLink(email);
    const people = await Promise.all((await linksMailedTo(stack, email, 4)).slice(2).map(follow));
    const statuses = await Promise.all(
      people.map(async (each) => (await each.request('/settings/members')).status),
    );
    expect(statuses.sort()).toEqual([200, 403]);
  });

  test('the audit trail names them, a new role holds at once, and removal signs them out', async () => {
    const [member, sub] = await Promise.all([colleague('support'), shop.subscriber()]);
    await member.submit(`${sub.path}/pause`);
    const resume = await member.form(`${sub.path}/resume`);
    await shop.patch(`/members/${member.id}`, { role: 'viewer' });
    expect((await member.post(`${sub.path}/resume`, resume)).status).toBe(403);

    await askForLink(member.email);
    const [, unused] = await linksMailedTo(stack, member.email, 2);
    await shop.delete(`/members/${member.id}`);
    expect((await member.request('')).headers.get('location')).toBe('/console/sign-in');
    expect((await follow(unused)).entered.status).toBe(401);
    expect((await shop.list(`/audit_entries?subject=${sub.id}`)).at(-1)).toMatchObject({
      type: 'subscription.paused',
      actor: `member:${member.email}`,
    });
  });
});
