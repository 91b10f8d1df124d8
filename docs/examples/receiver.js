// Receives Perennial's webhooks, and says who has access. Run: SECRET=whsec_… node receiver.js PORT
const { createServer } = require('node:http');
const { text } = require('node:stream/consumers');
const { Webhook } = require('standardwebhooks');

const { API, API_KEY, SECRET } = process.env;
const WITH_ACCESS = ['trialing', 'active', 'past_due'];
const webhook = new Webhook(SECRET);

/** Events can repeat and come out of order, so the answer comes from how things stand. */
async function hasAccess(customer) {
  const answer = await globalThis.fetch(`${API}/v1/subscriptions?customer=${customer}&limit=100`, {
    headers: { authorization: `Bearer ${API_KEY}` },
  });
  return (await answer.json()).data.some(({ status }) => WITH_ACCESS.includes(status));
}

async function receive(request) {
  let event;
  try {
    // The signature is over the raw body, so parse nothing first.
    event = webhook.verify(await text(request), request.headers);
  } catch (error) {
    console.log(`refused: ${error.message}`);
    return 400;
  }
  if (event.type.startsWith('subscription.')) {
    const access = (await hasAccess(event.customer)) ? 'access' : 'no access';
    console.log(`verified ${event.type}: ${event.customer} has ${access}`);
  }
  return 204;
}

createServer(async (request, response) => {
  // Perennial sends an event again until it gets a 2xx.
  response.writeHead(await receive(request).catch(() => 500)).end();
}).listen(process.argv[2], '127.0.0.1');
