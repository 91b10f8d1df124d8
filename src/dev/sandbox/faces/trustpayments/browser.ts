import { createHmac } from 'node:crypto';
import { z } from 'zod';
import { describeMoney } from '../../../../domain/money';
import { HOUR, MINUTE, SECOND } from '../../../../domain/time';
import { jsonOf } from '../../../../providers/transport/http';
import type { Card } from '../../cards';
import type { Destination, FaceContext, Page } from '../../face';
import { found, parse, problem } from '../../problems';
import type { Handler } from '../../replies';
import type { Gateway } from './gateway';
import { cardFor, entryOf } from './webservices';
import { baseAmountOf, envelope, fieldsOf, orderOf, RequestError, siteHash, type Order } from './wire';

/** A customer's way through the hosted page. It travels as a page's subject. */
interface Checkout {
  order: Order;
  cardToken?: string;
  successUrl?: string;
  declineUrl?: string;
}

/** Every sandbox site has agreed on these. */
const DESIGNATED_FIELDS = [
  ...['currencyiso3a', 'mainamount', 'sitereference', 'settlestatus', 'authmethod', 'version', 'stprofile'],
  ...['ruleidentifier', 'stdefaultprofile', 'successfulurlredirect', 'declinedurlredirect'],
  ...['credentialsonfile', 'requesttypedescriptions', 'orderreference', 'parenttransactionreference'],
  'sitesecuritytimestamp',
];

const libraryCall = z.object({
  jwt: z.string(),
  request: z.tuple([z.looseObject({})]).default([{}]),
  /** Stands in for the bank's pop-up. */
  result: z.enum(['approve', 'fail']).default('approve'),
});
const claimsSchema = z.object({
  iss: z.string(),
  iat: z.number(),
  payload: z.looseObject({ sitereference: z.string(), requesttypedescriptions: z.array(z.string()) }),
});

const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');
const signed = (text: string, secret: unknown) =>
  `${text}.${createHmac('sha256', String(secret)).update(text).digest('base64url')}`;

function pageOf(checkout: Checkout): Page {
  const { baseamount, currencyiso3a: currency } = checkout.order;
  const summary = describeMoney({ amount: Number(baseamount), currency });
  return { kind: checkout.cardToken ? 'challenge' : 'method', subject: JSON.stringify(checkout), summary };
}

/** Payment Pages, and the endpoint behind the JavaScript library. Either can be paid any number of times. */
export class BrowserPayments {
  constructor(
    private readonly context: FaceContext,
    private readonly gateway: Gateway,
  ) {}

  readonly hostedPage: Handler = (request) => {
    try {
      const link = new URL(request.originalUrl, this.context.url).searchParams;
      return this.context.visitPage(pageOf(this.checkoutOf(link)), request);
    } catch (error) {
      throw error instanceof RequestError ? problem(400, error.message) : error;
    }
  };

  readonly library: Handler = ({ body }) => {
    const { jwt, request, result } = parse(libraryCall, body);
    const [header, claims = ''] = jwt.split('.');
    const entry = entryOf(() => {
      const { iss, iat, payload } = fieldsOf(
        claimsSchema,
        jsonOf(Buffer.from(claims, 'base64url').toString()),
      );
      const known = this.context.account(payload.sitereference)?.credentials;
      const genuine = iss === known?.jwt_username && jwt === signed(`${header}.${claims}`, known.jwt_secret);
      if (!genuine || Date.now() - iat * SECOND > 15 * MINUTE) throw new RequestError(30000, 'jwt');
      const order = orderOf(payload.requesttypedescriptions.at(-1), payload);
      const card = cardFor(order, request[0], this.context, this.gateway);
      const reply = envelope([{ ...this.gateway.authenticate(order, card, result === 'approve') }]);
      return { jwt: signed(`${header}.${encode({ iat, payload: reply })}`, known.jwt_secret) };
    });
    return { status: 200, body: 'jwt' in entry ? entry : envelope([entry]) };
  };

  /** Takes the card that was entered, or the answer to its challenge. */
  proceed(subject: string, step: { card: Card } | { answer: boolean }): Destination | undefined {
    const checkout = JSON.parse(subject) as Checkout;
    const card =
      'card' in step ? step.card : found(this.context.cards.find(checkout.cardToken ?? ''), 'card');
    const record = this.gateway.authenticate(
      checkout.order,
      card,
      'answer' in step ? step.answer : undefined,
    );
    if (!record) return { url: this.context.openPage(pageOf({ ...checkout, cardToken: card.token })) };
    const target = record.errorcode === '0' ? checkout.successUrl : checkout.declineUrl;
    if (!target) return undefined;
    const url = new URL(target);
    for (const name of ['errorcode', 'orderreference', 'transactionreference']) {
      url.searchParams.append(name, record[name] ?? '');
    }
    return { url: url.href };
  }

  private checkoutOf(link: URLSearchParams): Checkout {
    const fields = Object.fromEntries(link);
    this.checkSiteSecurity(link);
    const order = orderOf(fields.requesttypedescriptions ?? 'AUTH', {
      ...fields,
      baseamount: baseAmountOf(fields),
    });
    const parent = order.parenttransactionreference;
    const rules = link.getAll('ruleidentifier');
    return {
      order,
      cardToken: parent && this.gateway.parentCard(order.sitereference, parent).token,
      successUrl: rules.includes('STR-6') ? fields.successfulurlredirect : undefined,
      declineUrl: rules.includes('STR-7') ? fields.declinedurlredirect : undefined,
    };
  }

  /** A site that was never registered has no site security. */
  private checkSiteSecurity(link: URLSearchParams): void {
    const password = this.context.account(link.get('sitereference') ?? '')?.credentials
      .site_security_password;
    if (!password) return;
    const hash = siteHash([...DESIGNATED_FIELDS.flatMap((name) => link.getAll(name)), password]);
    if (link.get('sitesecurity') !== `h${hash}`) throw new RequestError(30000, 'sitesecurity');
    const age = Date.now() - Date.parse(`${link.get('sitesecuritytimestamp')}Z`);
    if (!(age >= 0 && age < 3 * HOUR)) throw new RequestError(30000, 'sitesecuritytimestamp');
  }
}
