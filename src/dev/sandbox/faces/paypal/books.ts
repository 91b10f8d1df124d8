import type { FaceContext } from '../../face';
import type { Charge } from '../../ledger';

export interface Order {
  id: string;
  account: string;
  capture: boolean;
  amount: number;
  currency: string;
  invoiceId?: string;
  customId?: string;
  referenceId?: string;
  description?: string;
  customerId?: string;
  source: 'card' | 'paypal';
  mode: 'cit' | 'mit';
  /** The card behind the payment source, once there is one. */
  cardToken?: string;
  /** The page that awaits the payer, and where it sends them. */
  pageUrl?: string;
  returnUrl?: string;
  payerAnswer?: 'approved' | 'failed';
  /** The ledger's attempt that completed it. */
  chargeId?: string;
  /** Set when it is to save its source. */
  vault?: { id: string; customerId: string };
  captureId: string;
  authorizationId: string;
  /** PayPal drops orders after a while, paid or not. */
  dropped?: boolean;
}

export interface Token {
  id: string;
  customerId: string;
  source: 'card' | 'paypal';
  /** Absent on the tokens of `/_control/cards`, which every account may use. */
  account?: string;
  /** The account that used it last, which is told what becomes of it. */
  usedBy?: string;
  orderId?: string;
  /** Promised, but not vaulted yet. */
  late?: boolean;
}

export interface SetupToken {
  id: string;
  account: string;
  customerId: string;
  pageUrl: string;
  returnUrl: string;
  cancelUrl: string;
  cardToken?: string;
  redeemed?: boolean;
}

/** What PayPal records beside the shared ledger. */
export class Books {
  readonly orders;
  readonly tokens;
  readonly setupTokens;
  readonly accessTokens;
  /** What a test is holding back: `tokens`, `report` or `vault`, and `vault of <account>` as last granted. */
  readonly held;
  readonly ordersOf;
  readonly ordersByCapture;
  readonly ordersByAuthorization;
  readonly tokensOf;

  constructor(readonly context: FaceContext) {
    this.orders = context.table<Order>('orders');
    this.tokens = context.table<Token>('tokens');
    this.setupTokens = context.table<SetupToken>('setup_tokens');
    this.accessTokens = context.table<{ account: string; expiresAt: number; lacksVault?: boolean }>(
      'access_tokens',
    );
    this.held = context.table<boolean>('held');
    this.ordersOf = this.orders.index((order) => order.account);
    this.ordersByCapture = this.orders.index((order) => order.captureId);
    this.ordersByAuthorization = this.orders.index((order) => order.authorizationId);
    this.tokensOf = this.tokens.index((token) => token.customerId);
  }

  change(order: Order, change: Partial<Order>): Order {
    return this.orders.put(order.id, Object.assign(order, change));
  }

  chargeOf(order: Order): Charge | undefined {
    return this.context.ledger.charges.get(order.chargeId ?? '');
  }

  /** A token that is ready for this account to use. */
  token(id: string, account: string): Token | undefined {
    const token = this.tokens.get(id);
    if (!token || token.late || (token.account ?? account) !== account) return undefined;
    if (this.context.cards.find(id)?.gone) return undefined;
    return token.usedBy === account ? token : this.tokens.put(id, Object.assign(token, { usedBy: account }));
  }
}
