import { composeEmail } from '../../../../src/app/deliveries/compose';
import { exampleOccasion } from '../../../../src/app/deliveries/example';
import { checkTemplate, markAsTest } from '../../../../src/app/deliveries/render';
import { WORDINGS } from '../../../../src/app/deliveries/wording/languages';
import { CUSTOMER_NOTICES } from '../../../../src/platform/db/schema';

const PORTAL = 'https://billing.example/portal/sign-in/ten_1';

function compose(notice, { locale = null, settings = {}, own, subscription, detail, ...more } = {}) {
  const tenant = { id: 'ten_1', name: 'Shop', live: true, settings };
  const example = exampleOccasion({ tenant, config: { publicUrl: 'https://billing.example' } }, notice);
  const occasion = {
    ...example,
    object: { ...example.object, ...subscription },
    detail: { ...example.detail, ...detail },
    ...more,
  };
  return composeEmail(tenant, { name: 'Ada', locale }, occasion, {
    subject: null,
    text: null,
    html: null,
    ...own,
  }).email;
}

describe.each(Object.keys(WORDINGS))('in %s', (locale) => {
  test('every letter uses the variables that the English one does', () => {
    const used = (letter) => [...new Set(letter.join().match(/{{.*?}}/g))].sort();
    for (const [name, letter] of Object.entries(WORDINGS[locale].letters)) {
      checkTemplate(name, letter.join());
      expect([name, used(letter)]).toEqual([name, used(WORDINGS.en.letters[name])]);
    }
  });

  test('every notice leads to the portal, and has no gap where a value should be', () => {
    for (const notice of CUSTOMER_NOTICES) {
      const { subject, text, html } = compose(notice, { locale });
      expect(text).toContain(PORTAL);
      expect(html).toContain(`href="${PORTAL}"`);
      expect(html).toContain(`lang="${locale}"`);
      expect(`${subject}\n${text}`).not.toMatch(/ {2}| [.,]| $|\n{3}|{{/m);
    }
  });
});

test("a language that we lack is English, and no locale is the tenant's", () => {
  expect(compose('refunded', { locale: 'it-IT', settings: { locale: 'de' } }).text).toMatch(
    /refunded 19,99\s€/,
  );
  expect(compose('refunded', { settings: { locale: 'nl-BE' } }).subject).toBe('Uw terugbetaling van Shop');
});

test("a tenant's own text wins over a translation, with no sentence of another language in it", () => {
  const { text, html } = compose('failed', {
    locale: 'de',
    own: { text: 'Oops. {{reason}}\n\n{{pay_url}}' },
  });
  expect(text).toBe('Oops. There were not enough funds.\n\nhttps://billing.example/pay/example');
  expect(html).toContain('Review and pay');
});

test.each(['failed', 'suspended'])('%s promises nothing for a final invoice', (notice) => {
  const { text } = compose(notice, { invoice: { number: 'INV-7', reason: 'final' } });
  expect(text).toContain('does not restart your subscription');
  expect(text).not.toMatch(/keep your|resumes|cancel/);
});

test('a trial with no method is neither promised a charge nor told of a failed one', () => {
  const end = '2026-03-01T00:00:00.000Z';
  const given = { subscription: { payment_method: null, trial_end: end }, detail: { period_start: end } };
  expect(compose('trial_ending', given)).toMatchObject({
    subject: 'Your Shop trial ends on March 1, 2026',
    text: expect.stringContaining('add one before March 1, 2026'),
  });
  const { subject, text } = compose('failed', given);
  expect(text).toMatch(/trial ended on March 1, 2026[^]*pay €19\.99:\n\nhttps:\/\/billing\.example\/pay\//);
  expect(subject + text).not.toMatch(/fail|could not/);
});

test('a sign-up says how to cancel where the portal does not allow it', () => {
  const settings = { portal: { can_cancel: false }, email_reply_to: 'help@shop.example' };
  const { text } = compose('signed_up', { settings });
  expect(text).toContain('To cancel, contact us at help@shop.example.');
  expect(text).not.toContain('or cancel your');
});

test('a sign-up with a meter says that its sum is not all', () => {
  const lines = [{ price: 'price_1', name: 'API calls', quantity: 1, meter: 'calls' }];
  expect(compose('signed_up', { subscription: { lines } }).text).toContain('billed on top');
  expect(compose('signed_up').text).not.toContain('billed on top');
});

test("the layout has the tenant's logo and colour, with text that can be read on it", () => {
  const settings = { logo_url: 'https://shop.example/logo.png?a="b', brand_color: '#ffdd00' };
  const { html } = compose('failed', { settings });
  expect(html).toContain('src="https://shop.example/logo.png?a=&#34;b"');
  expect(html).toContain('background:#ffdd00;color:#000000');
});

test("a test says so in every part, inside the body of a tenant's own page", () => {
  const { de } = WORDINGS;
  expect(markAsTest({ subject: 'A', text: 'B', html: '<html><BODY class="c">C</BODY></html>' }, de)).toEqual({
    subject: '[Test] A',
    text: `${de.test.warning}\n\nB`,
    html: expect.stringMatching(/^<html><BODY class="c"><p [^>]+>Dies ist eine Testnachricht[^<]+<\/p>C</),
  });
});
