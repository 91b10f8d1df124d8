import { z } from 'zod';
import { jsonOf } from '../../../../providers/transport/http';
import type { Card } from '../../cards';
import type { FaceContext } from '../../face';
import type { Handler, Reply } from '../../replies';
import type { Gateway } from './gateway';
import {
  amountField,
  envelope,
  fieldsOf,
  newReference,
  orderField,
  orderOf,
  outcome,
  RequestError,
  type Fields,
  type Order,
} from './wire';

/** A request that has passed its form's checks. With `cardToken`, running it would move money. */
interface Operation {
  cardToken?: string;
  run(): object;
}

const UNAUTHORIZED: Reply = { status: 401, body: '<title>401 Authorization Required</title>' };
/** On a test site this amount meets the bank error of the same number. Here it leaves no record either. */
const BANK_ERROR = 60010;
const MOST_RECORDS = 500;
const SEARCHABLE = ['transactionreference', 'orderreference', 'parenttransactionreference'] as const;

const single = z.tuple([z.object({ value: z.string() })]).transform(([{ value }]) => value);
const site = z.string().min(1);

const bodySchema = z.object({
  alias: z.string(),
  version: z.literal('1.00'),
  request: z.tuple([
    z.looseObject({
      requesttypedescriptions: z.tuple([z.string()]),
      requestreference: z.string().optional(),
    }),
  ]),
});
const siteSchema = z.union([
  z.object({ sitereference: site }),
  z.object({ filter: z.object({ sitereference: single }) }).transform(({ filter }) => filter),
]);
const cardSchema = z.object({ pan: z.string(), expirydate: z.string().regex(/^(0[1-9]|1[0-2])\/\d{4}$/) });
const querySchema = z.object({ filter: z.record(z.string(), single) });
const updateSchema = z.object({
  filter: z.object({ transactionreference: single }),
  updates: z.object({ settlestatus: z.enum(['0', '1', '2', '3']), settlebaseamount: amountField.optional() }),
});
const refundSchema = z.object({
  parenttransactionreference: z.string(),
  baseamount: amountField.refine((amount) => Number(amount) > 0).optional(),
  orderreference: orderField,
});

/** The card of the order's parent, or else the one whose number the request holds. */
export function cardFor(order: Order, request: unknown, context: FaceContext, gateway: Gateway): Card {
  const { sitereference, parenttransactionreference: parent } = order;
  const card = parent
    ? gateway.parentCard(sitereference, parent)
    : context.cards.findByNumber(fieldsOf(cardSchema, request).pan);
  if (!card) throw new RequestError(30000, 'pan');
  return card;
}

export function entryOf(run: () => object): object {
  try {
    return run();
  } catch (error) {
    if (error instanceof RequestError) return error.entry;
    throw error;
  }
}

/** `POST /json/`. */
export class Webservices {
  constructor(
    private readonly context: FaceContext,
    private readonly gateway: Gateway,
  ) {}

  readonly handle: Handler = (http) => {
    const [scheme, encoded = ''] = (http.get('authorization') ?? '').split(' ');
    if (scheme !== 'Basic') return UNAUTHORIZED;
    const login = Buffer.from(encoded, 'base64').toString();
    const body = bodySchema.safeParse(jsonOf(String(http.body))).data;
    const answer = (run: () => object): Reply => ({
      status: 200,
      body: envelope([entryOf(run)], body?.request[0].requestreference),
    });
    try {
      if (!body) throw new RequestError(10205);
      const [request] = body.request;
      const { sitereference } = fieldsOf(siteSchema, request);
      const { credentials: known, refuses } = this.context.account(sitereference) ?? {};
      if (refuses === 'credentials') return UNAUTHORIZED;
      if (known && login !== `${known.username}:${known.password}`) return UNAUTHORIZED;
      if (!login.startsWith(`${body.alias}:`)) throw new RequestError(30006);
      const { cardToken, run } = this.operation(request.requesttypedescriptions[0], sitereference, request);
      return cardToken ? this.context.movingMoney(cardToken, () => answer(run)) : answer(run);
    } catch (error) {
      if (error instanceof RequestError) return answer(() => error.entry);
      throw error;
    }
  };

  private operation(type: string, site: string, request: unknown): Operation {
    if (type === 'TRANSACTIONQUERY') return { run: () => this.query(site, request) };
    if (type === 'TRANSACTIONUPDATE') return this.update(site, request);
    if (type === 'REFUND') return this.refund(site, request);
    const order = orderOf(type, request);
    if (this.context.account(site)?.refuses === 'configuration') throw new RequestError(40000);
    const card = cardFor(order, request, this.context, this.gateway);
    return {
      cardToken: type === 'AUTH' ? card.token : undefined,
      run: () => this.gateway.authorize(order, card),
    };
  }

  private query(site: string, request: unknown): object {
    const { filter } = fieldsOf(querySchema, request);
    const all = this.matches(site, filter);
    const found = {
      found: String(all.length),
      ...(all.length > 0 && { records: all.slice(0, MOST_RECORDS) }),
    };
    return { requesttypedescription: 'TRANSACTIONQUERY', ...outcome(0), ...found };
  }

  private matches(site: string, filter: Fields): Fields[] {
    const { starttimestamp: start, endtimestamp: end } = filter;
    const [first, ...others] = SEARCHABLE.filter((field) => filter[field]);
    if (!first && start && end) return this.gateway.between(site, start, end);
    if (!first) throw new RequestError(60019);
    return this.gateway
      .search(site, first, filter[first] ?? '')
      .filter((record) => others.every((field) => record[field] === filter[field]));
  }

  private update(site: string, request: unknown): Operation {
    const { ledger } = this.context;
    const { filter, updates } = fieldsOf(updateSchema, request);
    const { charge, settleStatus } = this.payment(site, filter.transactionreference, 60014);
    const run = () => {
      const amount = Number(updates.settlebaseamount ?? charge.amount);
      if (!['0', '1', '2'].includes(settleStatus())) throw new RequestError(60017);
      if (amount > charge.amount) throw new RequestError(60016);
      if (charge.status === 'processing' && updates.settlestatus !== '3') throw new RequestError(79001);
      this.gateway.amend(charge.ref, { settlestatus: updates.settlestatus });
      if (updates.settlestatus === '0' || updates.settlestatus === '1') ledger.capture(charge, amount);
      else
        ledger.update(charge, {
          status: updates.settlestatus === '2' ? 'authorized' : 'canceled',
          amountCaptured: 0,
        });
      return { requesttypedescription: 'TRANSACTIONUPDATE', ...outcome(0) };
    };
    return { cardToken: updates.settlestatus === '3' ? undefined : charge.cardToken, run };
  }

  private refund(site: string, request: unknown): Operation {
    const { ledger } = this.context;
    const { parenttransactionreference, baseamount, orderreference } = fieldsOf(refundSchema, request);
    const { charge, settleStatus } = this.payment(site, parenttransactionreference, 20004);
    if (settleStatus() !== '100') throw new RequestError(20005);
    const run = () => {
      const amount = Number(baseamount ?? charge.amountCaptured);
      if (amount > ledger.refundable(charge)) throw new RequestError(20007);
      if (amount === BANK_ERROR) throw new RequestError(BANK_ERROR);
      const { ref } = ledger.refund(charge, { ref: newReference(), amount, reference: orderreference });
      return { ...this.gateway.search(site, 'transactionreference', ref)[0] };
    };
    return { cardToken: charge.cardToken, run };
  }

  /** The settle status is read late, as a stalled request may be overtaken. */
  private payment(site: string, ref: string, ifMissing: 20004 | 60014) {
    const charge = this.context.ledger.find(ref);
    if (charge?.account !== site) throw new RequestError(ifMissing);
    const settleStatus = () => this.gateway.search(site, 'transactionreference', ref)[0]?.settlestatus ?? '';
    return { charge, settleStatus };
  }
}
