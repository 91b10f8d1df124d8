import { randomUUID } from 'node:crypto';

/** A merchant's meters and monthly prices in euros, and customers who use them. */
export function metering(shop) {
  const meter = (code, aggregation = 'sum') => shop.post('/meters', { code, name: code, aggregation });
  const price = async (fields) => ({
    price: (
      await shop.post('/prices', {
        plan_id: 'api',
        name: 'API',
        currency: 'EUR',
        frequency: 'month',
        ...fields,
      })
    ).id,
  });

  /** From 1 March, on a clock of their own. */
  async function subscriber(lines, { terms, ...options } = {}) {
    const shopper = await shop.shopper({ now: '2026-03-01T00:00Z', ...options });
    const parties = { customer: shopper.customer.id, payment_method: shopper.card.id };
    const { id } = await shop.post('/subscriptions', { ...parties, lines, ...terms });
    const event = (value, fields) => ({
      id: randomUUID(),
      meter: 'calls',
      customer: parties.customer,
      value,
      ...fields,
    });
    return {
      ...shopper,
      ...shop.subscription(id),
      parties,
      event,
      /** Gives the event's id. */
      async use(value, fields) {
        const sent = event(value, fields);
        await shop.post('/usage_events', { events: [sent] });
        return sent.id;
      },
      usage: async () => (await shop.get(`/subscriptions/${id}/usage`)).data,
      invoices: () => shop.list(`/invoices?subscription=${id}`),
    };
  }
  return { meter, price, subscriber };
}

/** An invoice's usage lines, each as its period's first day, its quantity and its amount. */
export const usageOn = ({ lines }) =>
  lines
    .filter(({ kind }) => kind === 'usage')
    .map((line) => [line.period_start.slice(5, 10), line.quantity, line.amount]);
