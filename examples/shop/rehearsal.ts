import { setTimeout as sleep } from 'node:timers/promises';
import { api, byId, ok } from './perennial';

// For trying things out against the sandbox. A real shop has nothing like this.

async function sandbox(path: string, body?: object) {
  const request = body && { method: 'POST', body: JSON.stringify(body) };
  return (await fetch(`${process.env.SANDBOX_URL}/_control${path}`, request)).json();
}

/** Moves the customer's clock to the period's end. `declined` first empties the card that was last charged. */
export async function skipToRenewal(id: string, declined: boolean): Promise<void> {
  const {
    test_clock: clock,
    current_period_end: to,
    latest_payment,
  } = await ok(api.GET('/v1/subscriptions/{id}', byId(id)));
  if (!clock || !to) return;
  const charges = (await sandbox('/charges')) as { data: { reference: string; psp_token: string }[] };
  const card = charges.data.find(({ reference }) => reference === latest_payment?.id)?.psp_token;
  const behavior = declined ? 'decline:insufficient_funds' : 'succeed';
  if (card) await sandbox(`/cards/${encodeURIComponent(card)}`, { behavior });

  await ok(api.POST('/v1/test_clocks/{id}/advance', { ...byId(clock), body: { to } }));
  while ((await ok(api.GET('/v1/test_clocks/{id}', byId(clock)))).status !== 'ready') await sleep(100);
}
