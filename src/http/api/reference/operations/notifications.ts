import { listing, type Entries } from '../entry';
import { refusal } from '../errors';
import { exampleEvent } from '../events';
import { FEBRUARY, on } from '../story/setting';
import { auditEntry, delivery, endpoint, template } from '../story/tenant';

const OF_URL = ['https_required', 'private_destination', 'url_has_credentials'] as const;
const NO_SUCH_NOTICE = refusal('not_found', 'The id is not the name of a notice.');
const OF_TEMPLATE = ['invalid_template', 'unknown_variable', NO_SUCH_NOTICE] as const;

const SECRET = `whsec_${btoa('an example, and no real secret..')}`;
const SUBJECT = '{{amount}} is still due';
const event = exampleEvent('subscription.renewed');

export const notificationEntries: Entries = {
  createWebhookEndpoint: {
    description:
      'Events from now on are posted to this URL, signed with the `secret` in the answer. Keep that: it is not shown again. Without `events`, the endpoint gets every type.',
    request: { url: endpoint.url, events: endpoint.events },
    answer: { ...endpoint, secret: SECRET },
    errors: [...OF_URL, 'too_many_endpoints'],
  },
  listWebhookEndpoints: listing(
    'Gives your endpoints, newest first, without their secrets. Disabled ones are listed too.',
    endpoint,
  ),
  getWebhookEndpoint: {
    description: 'Gives an endpoint, without its secret. If you have lost that, rotate it.',
    answer: endpoint,
  },
  updateWebhookEndpoint: {
    description:
      'Changes the fields that you give. Retries go to the new URL. A disabled endpoint gets nothing, and does not catch up when it is enabled: list events for what it missed.',
    request: { enabled: false },
    answer: { ...endpoint, enabled: false },
    errors: [...OF_URL],
  },
  rotateWebhookSecret: {
    description:
      'Shows a new secret, this once. For `overlap_hours` each webhook carries a signature by both, so that you can deploy the new one without losing any.',
    request: { overlap_hours: 24 },
    answer: { ...endpoint, secret: SECRET, previous_secret_expires_at: on('02-02'), updated_at: FEBRUARY },
  },
  deleteWebhookEndpoint: {
    description:
      'It gets nothing more, and its pending deliveries are canceled as they come due. Past ones stay listed.',
    answer: endpoint,
  },

  listDeliveries: listing(
    'Finds webhooks and e-mails, newest first. Filter by `status=dead` for those that were given up.',
    delivery,
  ),
  getDelivery: {
    description:
      'Shows how sending one webhook or e-mail went. One that fails is retried for three days, and `last_error` says why.',
    answer: delivery,
  },
  resendDelivery: {
    description:
      "Starts a delivery afresh, whatever its status. A webhook keeps its `webhook-id`. An e-mail goes to the customer's current address, in the current wording.",
    answer: {
      ...delivery,
      status: 'pending',
      attempts: 0,
      next_attempt_at: on('04-02'),
      updated_at: on('04-02'),
    },
    errors: ['endpoint_unavailable'],
  },

  listEmailTemplates: listing(
    'Gives the wording of every notice to customers, in one page. The setting `email_notices` decides which are sent.',
    template,
  ),
  getEmailTemplate: {
    description:
      "Gives the wording in force, by the notice's name. `overridden` lists the parts that are your own.",
    answer: template,
    errors: [NO_SUCH_NOTICE],
  },
  updateEmailTemplate: {
    description:
      'Replaces the parts that you give, for all your customers and in place of every translation. Each is a Mustache template that can use the `variables`.',
    request: { subject: SUBJECT },
    answer: { ...template, subject: SUBJECT, overridden: ['subject'] },
    errors: [...OF_TEMPLATE],
  },
  resetEmailTemplate: {
    description:
      'Drops all your own parts of this notice, so that customers get the default in their own language again.',
    answer: template,
    errors: [NO_SUCH_NOTICE],
  },
  previewEmailTemplate: {
    description:
      'Shows the e-mail as a customer would get it, with any parts that you give in place of the saved ones. Nothing is saved or sent.',
    request: {
      subject: 'A payment is due',
      text: 'Hello {{customer_name}}',
      html: '<p>Hello {{customer_name}}</p>',
    },
    answer: {
      subject: 'A payment is due',
      text: 'Hello Example Customer',
      html: '<p>Hello Example Customer</p>',
    },
    errors: [...OF_TEMPLATE],
  },

  listEvents: listing(
    'Finds what has happened, newest first, whether or not an endpoint was sent it. Use it to catch up on webhooks that you missed.',
    event,
  ),
  getEvent: {
    description:
      'Gives an event as a webhook carries it. `data.object` is its subject as it stood then, not as it stands now.',
    answer: event,
  },
  listAuditEntries: listing(
    'Finds who changed what, newest first. It has every event, and also changes that send none, such as those to prices, keys and settings.',
    auditEntry,
  ),
  getAuditEntry: {
    description: 'Gives one entry: who made the change, by which request, and from which status to which.',
    answer: auditEntry,
  },
};
