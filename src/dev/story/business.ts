import { randomUUID } from 'node:crypto';
import { METER, stockShop, type Catalog, type PriceName } from './catalog';
import { CLIENTELE, type Client, type Day, type Deed } from './clientele';
import { Shopper } from './shopper';
import { Clock, type Stage } from './stage';
const [FIRST_DAY, LAST_DAY]: [Day, Day] = ['02-01', '01-31'];
/** Until then they give no address, which spares a year of e-mails. */
const MAIL_FROM: Day = '01-03';

/** Plays a year of a small business on one test clock. It ends when the longest story does. */
export async function playBusiness(stage: Stage, year: number): Promise<void> {
  const catalog = await stockShop(stage.api);
  const timeOn = (day: string) => `${day.startsWith('01') ? year + 1 : year}-${day}T09:00:00Z`;
  const clock = await Clock.start(stage, timeOn(FIRST_DAY));
  const days = new Set([
    MAIL_FROM,
    ...CLIENTELE.flatMap(({ joins, later = {} }) => [joins, ...Object.keys(later)]),
  ]);
  const shoppers = new Map<Client, Shopper>();

  for (const day of [...days].sort((a, b) => timeOn(a).localeCompare(timeOn(b))) as Day[]) {
    if (day === MAIL_FROM)
      await Promise.all([...shoppers].map(([client, shopper]) => giveAddress(stage, client, shopper)));
    await clock.advance(timeOn(day));
    for (const [{ later }, shopper] of shoppers)
      if (later?.[day]) await act(stage, catalog, shopper, later[day]);
    for (const client of CLIENTELE.filter(({ joins }) => joins === day)) {
      const email = timeOn(day) < timeOn(MAIL_FROM) ? null : addressOf(client);
      shoppers.set(client, await join(stage, clock, catalog, client, email));
    }
  }
  await clock.advance(timeOn(LAST_DAY));
}

const addressOf = ({ name }: Client) => `${name.toLowerCase().replace(' ', '.')}@example.com`;

const giveAddress = ({ api }: Stage, client: Client, { subscription }: Shopper) =>
  api.patch(`/customers/${subscription.customer}`, { email: addressOf(client) });

async function join(stage: Stage, clock: Clock, catalog: Catalog, client: Client, email: string | null) {
  const { name, company, tax_id, country, buys, terms } = client;
  const lines = Object.entries(buys).map(([price, quantity]) => ({
    price: catalog[price as PriceName],
    quantity,
  }));
  const person = { name, email, company, tax_id, address: { country } };
  const shopper = await Shopper.join(stage, clock, person, 'succeed', { lines, ...terms });
  await shopper.becomes(terms?.trial_days ? 'trialing' : 'active');
  return shopper;
}

async function act({ api }: Stage, catalog: Catalog, shopper: Shopper, deed: Deed): Promise<unknown> {
  const { id, customer, latest_invoice: invoice } = shopper.subscription;
  if (deed === 'cancels') return api.post(`/subscriptions/${id}/cancel`, { at_period_end: true });
  if ('card' in deed) return shopper.cardWill(deed.card);
  if ('refund' in deed)
    return api.post('/credit_notes', { invoice, amount: deed.refund, reason: 'Two seats were not used' });
  if ('seats' in deed)
    return api.post(`/subscriptions/${id}/change`, {
      when: 'now',
      lines: [{ price: catalog.team, quantity: deed.seats }],
    });
  return api.post('/usage_events', {
    events: [{ id: randomUUID(), meter: METER, customer, value: deed.renders }],
  });
}
