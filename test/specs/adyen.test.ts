import { adyen } from '../../src/providers/psp/adyen';
import { AFTERMATH_EVENTS } from '../../src/providers/psp/adyen/aftermath';
import { PAYMENT_EVENTS } from '../../src/providers/psp/adyen/fold';
import { adyenTraps } from '../providers/adyen-traps';
import { providerContract } from '../providers/contract';
import { openApi, readSpec } from './support/openapi';
import { recordTraffic } from './support/traffic';

const traffic = recordTraffic('adyen');
const merchant = providerContract(adyen);
adyenTraps(merchant);

const checkout = openApi(readSpec('adyen/CheckoutService-v72.json'), { prefix: '/v72' });
const webhooksDocument = readSpec('adyen/Webhooks-v1.json');
const webhooks = openApi(webhooksDocument);

const tokenWebhooks = openApi(readSpec('adyen/TokenizationNotification-v1.json'));
const TOKEN_SCHEMAS = {
  'recurring.token.updated': 'TokenizationUpdatedDetailsNotificationRequest',
  'recurring.token.disabled': 'TokenizationDisabledDetailsNotificationRequest',
};

const calls = () => traffic.filter(({ path }) => path !== '/_control');

function webhookProblems({ body }) {
  const webhook = JSON.parse(body);
  if (webhook.type) return tokenWebhooks.schemaProblems(TOKEN_SCHEMAS[webhook.type], webhook);
  const { eventCode } = webhook.notificationItems[0].NotificationRequestItem;
  const { schema } = webhooksDocument.webhooks[`/${eventCode}`].post.requestBody.content['application/json'];
  const problems = webhooks.schemaProblems(schema.$ref.split('/').at(-1), webhook);
  // This event's schema leaves out the signature that Adyen's own example of it has.
  return problems.filter(
    (problem) => eventCode !== 'RECURRING_CONTRACT' || !problem.includes('hmacSignature'),
  );
}

describe('Adyen’s OpenAPI files', () => {
  test('allow every request and reply, over all twelve operations that we use', () => {
    expect([...new Set(calls().flatMap(checkout.exchangeProblems))]).toEqual([]);
    expect(new Set(calls().map(checkout.operation)).size).toBe(12);
  });

  test('allow every webhook that the sandbox sent', () => {
    expect(merchant.webhooks.length).toBeGreaterThan(50);
    expect([...new Set(merchant.webhooks.flatMap(webhookProblems))]).toEqual([]);
  });

  test('name every event that the adapter follows', () => {
    const followed = [...PAYMENT_EVENTS, ...AFTERMATH_EVENTS];
    expect(followed.filter((event) => !webhooksDocument.webhooks[`/${event}`])).toEqual([]);
  });
});
