import { lossesBetween } from '../../releases/support/openapi-losses';
import { readRecorded } from '../../releases/support/recording';

const released = () => JSON.parse(readRecorded('1', 'openapi.json'));

function lossesAfter(edit) {
  const document = released();
  const { schemas } = document.components;
  const { get: list, post: create } = document.paths['/v1/subscriptions'];
  const content = create.requestBody.content['application/json'];
  const request = schemas[content.schema.$ref?.split('/').pop()] ?? content.schema;
  edit({ paths: document.paths, schemas, list, content, request });
  return lossesBetween(released(), document).join('\n');
}

test.each([
  ['get /v1/payments has gone', ({ paths }) => delete paths['/v1/payments'].get],
  ['.balance has gone', ({ schemas }) => delete schemas.Subscription.properties.balance],
  ['.balance may be left out', ({ schemas }) => (schemas.Subscription.required = [])],
  ['.balance has lost the type', ({ schemas }) => (schemas.Subscription.properties.balance.type = 'string')],
  ['.status has lost the value', ({ schemas }) => schemas.Subscription.properties.status.enum.pop()],
  ['post event body.type has lost the value', ({ schemas }) => schemas.Event.properties.type.enum.pop()],
  ['body.trial_days has gone', ({ request }) => delete request.properties.trial_days],
  ['body.trial_days has become required', ({ request }) => request.required.push('trial_days')],
  ['parameters.limit has gone', ({ list }) => (list.parameters = [])],
  ['parameters.limit has become required', ({ list }) => list.parameters.forEach((p) => (p.required = true))],
])('it is noticed that %s', (loss, edit) => expect(lossesAfter(edit)).toContain(loss));

test('more fields, more values and another form of a request lose nothing', () => {
  const losses = lossesAfter(({ schemas, content, request }) => {
    schemas.Subscription.properties.more = { type: 'string' };
    schemas.Subscription.required.push('more');
    schemas.Event.properties.type.enum.unshift('something.new');
    request.required.pop();
    content.schema = { anyOf: [{ type: 'object', required: ['lines'] }, content.schema] };
  });
  expect(losses).toBe('');
});
