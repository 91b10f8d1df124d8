import { describeMoney } from '../../domain/money';
import type { Activity } from '../../domain/provider-reports';

/** What was found of a gap, and whether that is now in the database. */
export interface Recovery {
  id: string;
  tenant: string;
  kind: 'restored' | 'adopted' | 'unadopted' | 'held' | 'unlisted' | 'lost';
  detail: string;
  repaired: boolean;
}

export type Charge = Activity & { reference: string };

export const describeCharge = (charge: Charge): string =>
  `${charge.reference} (${charge.ref}, ${describeMoney(charge)}, ${charge.createdAt.toISOString()})`;
