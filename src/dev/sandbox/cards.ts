import { z } from 'zod';
import { containsCardNumber } from '../../domain/card-numbers';
import type { MethodType } from '../../domain/provider-reports';
import { DIGITS, randomText } from './ids';
import type { Store } from './store';

export const behaviorSchema = z
  .string()
  .regex(/^(succeed|3ds|processing|decline:[a-z_]+)$/, 'Expected succeed, 3ds, processing or decline:<code>');

export interface Card {
  /** The token that it was first given. Its charges are listed under this one. */
  token: string;
  provider: string;
  behavior: string;
  number: string;
  fingerprint: string;
  brand: 'visa';
  last4: string;
  expMonth: number;
  expYear: number;
  /** What the customer chose, where it is not a card. */
  type?: MethodType;
  /** Its tokens can never be charged again. The face refuses them as its provider does. */
  gone?: 'detached' | 'disabled';
}

export type CardChange = 'updated' | NonNullable<Card['gone']>;

function newCardNumber(): string {
  const body = `400000${randomText(9, DIGITS)}`;
  return body + [...DIGITS].find((checkDigit) => containsCardNumber(body + checkDigit));
}

export class Cards {
  private readonly cards;
  private readonly aliases;
  private readonly withNumber;

  constructor(store: Store) {
    this.cards = store.table<Card>('cards');
    this.aliases = store.table<string>('card_aliases');
    this.withNumber = this.cards.index((card) => card.number);
  }

  /** A card under a token that the face has yet to choose: see `add`. */
  draft(provider: string, behavior: string, number = this.unusedNumber()): Omit<Card, 'token'> {
    const expiry = { expMonth: 12, expYear: new Date().getUTCFullYear() + 20 };
    const looks = { brand: 'visa', last4: number.slice(-4), fingerprint: randomText(16) } as const;
    return { provider, behavior, number, ...looks, ...expiry };
  }

  add(card: Card): Card {
    return this.cards.put(card.token, card);
  }

  /** By its first token or by any alias, whichever provider gave it. */
  find(token: string): Card | undefined {
    return this.cards.get(this.aliases.get(token) ?? token);
  }

  /** The card that a vault has relayed. */
  findByNumber(number: string): Card | undefined {
    return this.withNumber(number)[0];
  }

  /** Makes another token, such as a saved or relayed one, stand for the same card. */
  alias(token: string, card: Card): void {
    this.aliases.put(token, card.token);
  }

  private unusedNumber(): string {
    const number = newCardNumber();
    return this.findByNumber(number) ? this.unusedNumber() : number;
  }
}
