import type { Part, Shopper } from './shopper';

export interface Chapter extends Part {
  title: string;
  /** What happens once the subscription is created. */
  play(shopper: Shopper): Promise<unknown>;
}

const basic = { plan_id: 'basic', amount: 1900, currency: 'EUR' };
const pro = { plan_id: 'pro', amount: 4900, currency: 'EUR' };

export function chaptersIn(year: number): Chapter[] {
  const on = (day: string, inYear = year) => `${inYear}-${day}T09:00:00Z`;
  return [
    {
      name: 'Ada',
      title: 'renews for a year from 31 January',
      behavior: 'succeed',
      joins: on('01-31'),
      plan: basic,
      async play(ada) {
        await ada.becomes('active');
        await ada.livesUntil(on('01-31', year + 1));
      },
    },
    {
      name: 'Bo',
      title: 'passes 3-D Secure',
      behavior: '3ds',
      joins: on('02-10'),
      plan: pro,
      async play(bo) {
        await bo.approveAtBank();
        await bo.becomes('active');
        await bo.livesUntil(on('03-10'));
      },
    },
    {
      name: 'Cleo',
      title: 'is declined, and recovers',
      behavior: 'succeed',
      joins: on('02-01'),
      plan: pro,
      async play(cleo) {
        await cleo.becomes('active');
        await cleo.cardWill('decline:insufficient_funds');
        await cleo.livesUntil(on('03-03'));
        await cleo.cardWill('succeed');
        await cleo.livesUntil(on('04-01'));
      },
    },
    {
      name: 'Dan',
      title: 'fails every retry, and is suspended',
      behavior: 'succeed',
      joins: on('02-01'),
      plan: basic,
      async play(dan) {
        await dan.becomes('active');
        await dan.cardWill('decline:insufficient_funds');
        await dan.livesUntil(on('03-13'));
      },
    },
  ];
}
