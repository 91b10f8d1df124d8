import { useMailServer } from '../../../support/mail-server';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

/** The SMTP code with which to refuse a recipient, by address. 554 refuses to relay. */
const refusals = new Map();
/** While this is a list, the server greets nobody, and the callers wait in it. */
let ungreeted;

const { start, received, mailsAbout } = useMailServer({
  onConnect: (_session, greet) => (ungreeted ? ungreeted.push(greet) : greet()),
  onRcptTo({ address }, _session, done) {
    const responseCode = refusals.get(address);
    const words = responseCode === 554 ? `5.7.1 <${address}>: Relay access denied` : `Not for ${address}`;
    done(responseCode && Object.assign(new Error(words), { responseCode }));
  },
});
const stack = useStack(start);

let shop;
let customers = 0;
beforeEach(async () => (shop = await stack.merchant()));

async function subscriber({ customer, ...options } = {}) {
  const email = `customer${++customers}@example.com`;
  const sub = await shop.subscriber({
    now: '2025-01-01T00:00Z',
    customer: { email, ...customer },
    ...options,
  });
  return { ...sub, email, ...mailsAbout(shop, sub) };
}

describe('notices', () => {
  test("a trial, its renewal and its end are told in the customer's locale and the subscription's zone", async () => {
    await shop.patch('/settings', { business_name: 'Müller & Söhne', email_reply_to: 'help@example.com' });
    const sub = await subscriber({
      now: '2025-01-01T23:30Z',
      customer: { name: 'Zoë', locale: 'de-DE' },
      terms: { trial_days: 14, amount: 123450, time_zone: 'Europe/Berlin' },
    });
    await sub.advance('2025-02-10T00:00Z');
    await sub.act('cancel');

    expect((await sub.mail('canceled')).text).toContain('am 10. Februar 2025 beendet');
    expect((await sub.mail('trial_ending')).subject).toBe(
      '[Test] Ihre Testphase bei Müller & Söhne endet am 16. Januar 2025',
    );
    expect((await sub.mail('renewing_soon')).text).toContain('Verlängerung am: 16. Februar 2025');
    const renewed = await sub.mail('renewed');
    expect(renewed).toMatchObject({
      recipients: [sub.email],
      from: { value: [{ name: 'Müller & Söhne', address: 'billing@perennial.localhost' }] },
      replyTo: { text: 'help@example.com' },
    });
    for (const part of [renewed.text, renewed.html]) expect(part).toMatch(/Guten Tag Zoë,[^]*1\.234,50\s€/);
    expect(await sub.notices()).toEqual(['trial_ending', 'renewed', 'renewing_soon', 'canceled']);
  });

  test('a stolen card gets the pay link on failure and on suspension, and no reason', async () => {
    const sub = await subscriber();
    await sub.card.behave('decline:stolen_card');
    await sub.advance('2025-02-13T00:00Z');
    const { pay_url } = await sub.until({ status: 'suspended' });

    for (const { subject, text, html } of [await sub.mail('failed'), await sub.mail('suspended')]) {
      expect(text.split('\n')).toContain(pay_url);
      expect(html).toContain(`href="${pay_url}"`);
      expect(subject + text + html).not.toMatch(/stolen|try again on/i);
    }
  });

  test('a renewal that the bank wants authenticated asks the customer to act', async () => {
    const sub = await subscriber();
    await sub.card.behave('decline:authentication_required');
    await sub.advance('2025-02-01T00:00Z');
    const { subject, text } = await sub.mail('action_needed');
    expect(subject).toMatch(/^\[Test\] Action needed/);
    expect(text).toContain((await sub.get()).pay_url);
  });

  test('nothing goes to a customer without an address, nor for a notice that is turned off', async () => {
    await shop.patch('/settings', { email_notices: ['canceled'] });
    const [silent, sub] = [await subscriber({ customer: { email: undefined } }), await subscriber()];
    await silent.act('cancel');
    await sub.advance('2025-02-01T00:00Z');
    await sub.act('cancel');
    await sub.mail('canceled');
    expect([await silent.notices(), await sub.notices()]).toEqual([[], ['canceled']]);
  });
});

test('an address in any script is found in any case or spelling, and gets its mail', async () => {
  const sub = await subscriber({ customer: { email: ' Info@MÜLLER.example ' } });
  for (const typed of ['info@müller.example', 'INFO@xn--mller-kva.example']) {
    expect(await shop.list(`/customers?email=${encodeURIComponent(typed)}`)).toMatchObject([
      { email: 'Info@MÜLLER.example' },
    ]);
  }
  expect(await shop.list('/customers?email=info@muller.example')).toEqual([]);
  await sub.act('cancel');
  expect((await sub.mail('canceled')).recipients).toEqual(['Info@müller.example']);
});

test('an import that is rehearsed on a test clock mails nobody', async () => {
  const sub = await subscriber();
  const { psp_token } = await stack.control.post('/cards', { behavior: 'succeed' });
  const file = `email,psp_token,amount,currency,frequency,paid_through\nreal@example.com,${psp_token},9.99,EUR,month,2025-01-15`;
  await shop.call('POST', `/imports?test_clock=${sub.customer.test_clock}`, file, {
    'content-type': 'text/csv',
  });
  await sub.advance('2025-02-01T00:00Z');
  await sub.mail('renewed');

  expect(await shop.sandboxCard(psp_token).taken()).toEqual([999]);
  const mailed = await shop.list('/deliveries?channel=email');
  expect(mailed.filter(({ subscription }) => subscription !== sub.id)).toEqual([]);
});

test('renewals go on while the mail server hangs, and their e-mails follow once it is back', async () => {
  await shop.patch('/settings', { email_notices: ['renewed'] });
  const sub = await subscriber();
  ungreeted = [];
  await sub.advance('2025-02-01T00:00Z');
  await eventually(() => expect(ungreeted).not.toEqual([]));
  await sub.advance('2025-03-01T00:00Z');
  const mails = () => received.filter(({ recipients }) => recipients.includes(sub.email));
  expect([await sub.card.taken(), mails()]).toEqual([[1000, 1000, 1000], []]);

  for (const greet of ungreeted) greet(new Error('Try later'));
  ungreeted = undefined;
  await eventually(() => expect(mails()).toHaveLength(2));
});

describe('a mail server that refuses', () => {
  test('for now is retried while billing goes on, but not with a demand that has since been paid', async () => {
    await shop.patch('/settings', { email_notices: ['failed', 'renewed'] });
    const sub = await subscriber();
    refusals.set(sub.email, 451);
    await sub.card.behave('decline:insufficient_funds');
    await sub.advance('2025-02-02T00:00Z');
    await sub.delivery('failed', { status: 'pending', last_error: expect.stringContaining('451') });
    await sub.card.behave('succeed');
    await sub.act('retry');
    await sub.until({ status: 'active' });
    refusals.delete(sub.email);

    expect((await sub.mail('renewed')).recipients).toEqual([sub.email]);
    await sub.delivery('failed', { status: 'canceled' });
    expect(stack.logs()).not.toContain(sub.email);
  });

  test('to relay keeps the mail, and needs attention once, until it is mended', async () => {
    const subs = [await subscriber(), await subscriber()];
    for (const sub of subs) {
      refusals.set(sub.email, 554);
      await sub.act('cancel');
      await sub.delivery('canceled', { status: 'pending', last_error: expect.stringContaining('relay') });
    }
    expect(await shop.list('/attention?status=open')).toMatchObject([{ type: 'mail_refused' }]);

    refusals.clear();
    for (const sub of subs) expect((await sub.mail('canceled')).recipients).toEqual([sub.email]);
    expect(await shop.list('/attention?status=open')).toEqual([]);
  });

  test('for good needs attention at once, and a resend goes to the corrected address', async () => {
    const sub = await subscriber();
    refusals.set(sub.email, 550);
    await sub.act('cancel');
    const { id } = await sub.delivery('canceled', { status: 'dead', attempts: 1 });
    const [item] = await shop.list('/attention?status=open');
    expect(item).toMatchObject({
      subject: id,
      message: expect.stringContaining('refused the recipient (550)'),
    });

    await shop.patch(`/customers/${sub.customer.id}`, { email: 'corrected@example.com' });
    await shop.post(`/deliveries/${id}/resend`);
    expect((await sub.mail('canceled')).recipients).toEqual(['corrected@example.com']);
    expect(await shop.list('/attention?status=open')).toEqual([]);
  });
});

describe('templates', () => {
  const path = '/email_templates/canceled';

  test("a tenant's own wording is sent, with a customer's name as text in the page and the headers", async () => {
    await shop.patch(path, { subject: 'Bye {{{customer_name}}}' });
    await shop.patch(path, { html: '<p>{{{customer_name}}}</p>' });
    const sub = await subscriber({ customer: { name: '<b>Al</b>\r\nBcc: other@example.com' } });
    await sub.act('cancel');
    const mail = await sub.mail('canceled');
    expect(mail).toMatchObject({
      subject: '[Test] Bye <b>Al</b> Bcc: other@example.com',
      recipients: [sub.email],
    });
    const [banner, own] = mail.html.trim().split(/(?<=<\/p>)/);
    expect(banner).toContain('This is a test message');
    expect(own).toBe('<p>&#60;b&#62;Al&#60;/b&#62; Bcc: other@example.com</p>');
    expect(mail.headers.has('bcc')).toBe(false);
  });

  test("an override is one tenant's, can be previewed as a draft, and can be reset", async () => {
    const original = await shop.get(path);
    expect(await shop.patch(path, { text: 'So long' })).toMatchObject({
      text: 'So long',
      overridden: ['text'],
    });
    expect(await (await stack.merchant()).get(path)).toEqual(original);
    expect(await shop.post(`${path}/preview`, { subject: '{{business_name}}: {{amount}}' })).toEqual({
      subject: 'Test Shop: €19.99',
      text: 'So long',
      html: expect.stringContaining('So long'),
    });
    expect(await shop.delete(path)).toEqual(original);
    expect((await shop.get('/email_templates')).data).toContainEqual(original);
  });

  test('a faulty template or an unknown notice is refused, and nothing is saved', async () => {
    const { body } = await shop.call('PATCH', path, { subject: 'Fine', text: '{{first_name}}' });
    expect(body).toMatchObject({ status: 422, code: 'unknown_variable', param: 'text' });
    expect((await shop.get(path)).overridden).toEqual([]);
    expect((await shop.call('GET', '/email_templates/welcome')).status).toBe(404);
  });
});
