import { COUPON, type PriceName } from './catalog';

export type Deed =
  | { seats: number }
  | { card: 'succeed' | 'decline:insufficient_funds' }
  | { renders: number }
  | { refund: number }
  | 'cancels';

/** A month and a day, from February to the next January. */
export type Day = `${number}-${number}`;

export interface Client {
  name: string;
  company?: string;
  country: string;
  tax_id?: string;
  joins: Day;
  /** Quantities by price. */
  buys: Partial<Record<PriceName, number>>;
  terms?: { coupon?: string; trial_days?: number };
  later?: Record<Day, Deed>;
}

const DECLINES = { card: 'decline:insufficient_funds' } as const;
const WORKS = { card: 'succeed' } as const;
const coupon = { coupon: COUPON };

/** Made up, all of them. They share few billing days, since a clock stops at each. */
// prettier-ignore
export const CLIENTELE: Client[] = [
  { name: 'Elif Kaya', company: 'Kiefer Studio', country: 'DE', joins: '02-03', buys: { team: 6 }, terms: coupon, later: { '06-17': { seats: 9 }, '11-17': { seats: 14 } } },
  { name: 'Femke Bos', company: 'Molenaar Media', country: 'NL', tax_id: 'NL004495445B01', joins: '02-03', buys: { yearly: 8 } },
  { name: 'Gaspard Roy', country: 'FR', joins: '03-03', buys: { solo: 1 }, later: { '07-17': 'cancels' } },
  { name: 'Hanna Vogt', company: 'Vogt & Lind', country: 'DE', joins: '04-03', buys: { team: 8 }, later: { '09-17': { seats: 5 } } },
  { name: 'Iker Soler', company: 'Faro Norte', country: 'ES', joins: '05-03', buys: { yearly: 6 } },
  { name: 'Jonas Brandt', country: 'DE', joins: '06-03', buys: { solo: 1 }, later: { '09-17': DECLINES, '10-03': WORKS } },
  { name: 'Kaat Visser', company: 'Waterlijn', country: 'NL', joins: '07-03', buys: { team: 5 }, later: { '10-17': 'cancels' } },
  { name: 'Lucie Marin', company: 'Atelier Marin', country: 'FR', joins: '07-03', buys: { yearly: 10 } },
  { name: 'Milo Hart', company: 'Hartwood Films', country: 'GB', joins: '08-17', buys: { team: 7 }, later: { '12-17': { refund: 3000 } } },
  { name: 'Nora Falk', company: 'Falkenbild', country: 'DE', joins: '09-17', buys: { solo: 1, renders: 1 }, later: { '10-03': { renders: 3200 }, '11-03': { renders: 5400 }, '12-03': { renders: 7900 }, '01-03': { renders: 9100 }, '01-24': { renders: 2600 } } },
  { name: 'Oriol Puig', country: 'ES', joins: '10-03', buys: { solo: 1 }, terms: coupon },
  { name: 'Pia Sommer', company: 'Sommerhaus', country: 'DE', joins: '10-17', buys: { team: 12 } },
  { name: 'Quentin Adam', company: 'Lumen Neuf', country: 'FR', joins: '11-03', buys: { team: 4 }, later: { '01-03': { seats: 6 } } },
  { name: 'Roos Dekker', country: 'NL', joins: '11-24', buys: { solo: 1 }, later: { '01-17': DECLINES } },
  { name: 'Sami Nouri', company: 'Nordlicht Bau', country: 'DE', joins: '12-03', buys: { team: 10 }, terms: coupon },
  { name: 'Tess Moreno', company: 'Casa Tinta', country: 'ES', joins: '01-03', buys: { team: 5 } },
  { name: 'Ugo Petit', country: 'FR', joins: '01-24', buys: { team: 3 }, terms: { trial_days: 14 } },
  { name: 'Vera Lang', country: 'DE', joins: '01-24', buys: { solo: 1 }, terms: { trial_days: 14 } },
];
