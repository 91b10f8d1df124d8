import { defaultTemplate } from '../../../../src/app/deliveries/default-templates';
import { checkTemplate, renderEmail as renderIn } from '../../../../src/app/deliveries/render';
import { variablesOf } from '../../../../src/app/deliveries/variables';
import { en } from '../../../../src/app/deliveries/wording/en';
import { brandOf } from '../../../../src/app/tenants/brand';
import { CUSTOMER_NOTICES } from '../../../../src/platform/db/schema';

const DEFAULT_TEMPLATES = Object.fromEntries(
  CUSTOMER_NOTICES.map((notice) => [notice, defaultTemplate(notice, en)]),
);
const look = { brand: brandOf({ name: 'Shop', live: true, settings: {} }), wording: en };
const renderEmail = (template, values) => renderIn(template, values, look);

const PAY_URL = 'https://pay.example/pay/abc';

function variables({ settings = {}, customer, subscription, detail = {}, notice = 'failed' } = {}) {
  const terms = { id: 'sub_1', plan_id: 'basic', amount: 1000, currency: 'EUR', time_zone: 'UTC' };
  const object = { ...terms, pay_url: PAY_URL, ...subscription };
  const event = { notice, object, detail, createdAt: new Date('2025-03-01T02:00Z') };
  return variablesOf({ name: 'Shop', settings }, { name: null, locale: null, ...customer }, event);
}

describe('variables', () => {
  test("the customer's locale comes before the tenant's, and dates are in the subscription's zone", () => {
    const given = {
      settings: { locale: 'en-GB' },
      subscription: { currency: 'JPY', time_zone: 'America/Lima' },
    };
    expect(variables(given)).toMatchObject({ amount: 'JP¥1,000', date: '28 February 2025' });
    expect(variables({ ...given, customer: { locale: 'en-US' } })).toMatchObject({
      amount: '¥1,000',
      date: 'February 28, 2025',
    });
  });

  test.each(['lost_card', 'stolen_card', 'fraudulent', 'pickup_card', '43'])(
    '%s is never revealed',
    (code) => {
      expect(variables({ detail: { code } })).toEqual(variables());
    },
  );

  test('a reminder names the plan that the next period will be on', () => {
    const subscription = { pending_change: { plan_id: 'pro' } };
    expect(variables({ subscription, notice: 'renewing_soon' }).plan).toBe('pro');
    expect(variables({ subscription }).plan).toBe('basic');
  });
});

describe('rendering', () => {
  test('a soft decline says why, and when the next attempt is', () => {
    const given = {
      detail: { code: 'insufficient_funds' },
      subscription: { next_retry_at: '2025-03-04T02:00Z' },
    };
    expect(renderEmail(DEFAULT_TEMPLATES.failed, variables(given)).text).toMatch(
      /^Hello,\n\n.*€10\.00.* not enough funds\.\n\nWe will try again on March 4, 2025\./,
    );
  });

  test.each(['{{plan}}', '{{{plan}}}', '{{&plan}}', '{{=| |=}}|&plan|'])('%s keeps text as text', (tag) => {
    const values = variables({ subscription: { plan_id: '<i a="b">{{amount}}' } });
    const own = renderEmail({ subject: tag, text: tag, html: tag }, values);
    const escaped = '&#60;i a=&#34;b&#34;&#62;{{amount}}';
    expect(own).toEqual({ subject: values.plan, text: '<i a="b">{{amount}}', html: escaped });
    const laidOut = renderEmail({ subject: tag, text: tag, html: null }, values).html;
    expect(laidOut).toContain(escaped);
    expect(laidOut).not.toContain('<i ');
  });

  test('the pay link within a sentence is a link in the layout', () => {
    const { html } = renderEmail({ subject: 'Pay', text: 'Go to {{pay_url}} now', html: null }, variables());
    expect(html).toContain(`Go to <a href="${PAY_URL}">${PAY_URL}</a> now`);
  });
});

describe('checking a template', () => {
  test.each(Object.entries(DEFAULT_TEMPLATES))('the default for %s passes', (_notice, { subject, text }) => {
    expect(() => checkTemplate('text', subject + text)).not.toThrow();
  });

  test.each([
    ['Hi {{plan', 'Unclosed tag'],
    ['{{#plan}}', 'Unclosed section "plan"'],
    ['{{#plan}}{{{nickname}}}{{/plan}}', '"nickname" is not a variable'],
    ['{{^plan.length}}{{/plan.length}}', '"plan.length" is not a variable'],
    ['{{> footer}}', 'The partial "footer"'],
    ['{{#plan}}'.repeat(11) + '{{/plan}}'.repeat(11), 'Sections can nest 10 deep'],
  ])('%s is refused by its cause', (source, cause) => {
    expect(() => checkTemplate('html', source)).toThrow(`html: ${cause}`);
  });
});
