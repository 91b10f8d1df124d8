import { randomInt } from 'node:crypto';
import { containsCardNumber } from '../../domain/card-numbers';
import type { CardRelay } from '../transport/card-relay';
import type { Call, HttpReply, HttpRequest } from '../transport/http';
import { vaultFault } from './faults';
import type { VaultedCard } from './port';
import { holdsTemplateSyntax } from './template-syntax';

type CardFields = CardRelay['card'];

/** A POST for the vault to make. The only placeholders in it are ours, and they are in the body. */
export interface Template {
  url: string;
  headers: Record<string, string>;
  body: string;
}

const FIELDS = ['number', 'expMonth', 'expYear'] as const;
const HEADER_NAME = /^[\w-]+$/;
/** A line break would start another header at a vault that takes them all as one string. */
const HEADER_VALUE = /^[ -~]*$/;

/** Letters only: digits could pass for a card number. */
const newMarker = () => String.fromCharCode(...Array.from({ length: 28 }, () => randomInt(97, 123)));

export const unsafeRequest = (reason: string) =>
  vaultFault('rejected', 'unsafe_request', `The card was not relayed: ${reason}`);

function refuseTemplateSyntax(place: string, text: string): void {
  if (holdsTemplateSyntax(text))
    throw unsafeRequest(`${place} holds text that a vault reads as a placeholder`);
}

/** URLs and headers get logged, so the card may not be written there. */
function checkEnvelope({ method, url, headers }: HttpRequest, markers: CardFields): void {
  if (method !== 'POST') throw unsafeRequest('only a POST can carry a card');
  if (!/^https?:\/\/[!-~]+$/.test(url) || !URL.canParse(url)) throw unsafeRequest('the URL is malformed');
  const places = new Map([['the URL', url]]);
  for (const [name, value] of Object.entries(headers)) {
    if (!HEADER_NAME.test(name) || !HEADER_VALUE.test(value)) throw unsafeRequest('a header is malformed');
    places.set(`the ${name} header`, `${name}: ${value}`);
  }
  for (const [place, text] of places) {
    if (FIELDS.some((field) => text.includes(markers[field]))) {
      throw unsafeRequest('card fields belong in the body');
    }
    refuseTemplateSyntax(place, text);
  }
}

function fillBody(body: string, markers: CardFields, placeholders: CardFields): string {
  refuseTemplateSyntax('the body', body);
  if (!body.includes(markers.number)) throw unsafeRequest('the body has no place for the card number');
  // One more brace on either side would make it a different placeholder.
  const anyMarker = `(${Object.values(markers).join('|')})`;
  if (new RegExp(`(\\{|%7b)${anyMarker}|${anyMarker}(\\}|%7d)`, 'i').test(body)) {
    throw unsafeRequest('a brace touches a card field');
  }
  return FIELDS.reduce((text, field) => text.replaceAll(markers[field], () => placeholders[field]), body);
}

/** A PSP may quote what it was sent. In a success, digits that only resemble a card may be an id we need. */
function withoutCardNumber(reply: HttpReply, { last4 }: VaultedCard): HttpReply {
  const mayBeOurs = (digits: string) => reply.status >= 400 || digits.slice(-4) === last4;
  const text = reply.text.replace(/\d{13,}/g, (digits) =>
    containsCardNumber(digits) && mayBeOurs(digits) ? '[card]' : digits,
  );
  return { ...reply, text };
}

/** Puts a vault's placeholders into a PSP's request only after the rest of it is found to hold none. */
export function cardRelay(
  card: VaultedCard,
  placeholders: CardFields,
  deliver: (template: Template, call: Call) => Promise<HttpReply>,
): CardRelay {
  const markers = { number: newMarker(), expMonth: newMarker(), expYear: newMarker() };
  return {
    card: markers,
    async send(request, call) {
      checkEnvelope(request, markers);
      const body = fillBody(request.body ?? '', markers, placeholders);
      return withoutCardNumber(
        await deliver({ url: request.url, headers: request.headers, body }, call),
        card,
      );
    },
  };
}
