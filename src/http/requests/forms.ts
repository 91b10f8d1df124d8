import { parse } from 'node:querystring';
import express, { type RequestHandler } from 'express';
import { Problem } from '../../platform/errors/problems';
import { nextTurn } from '../../platform/tasks/turns';

const MAX_FIELDS = 1000;
/** Decoding throws for each broken escape, so a form or an address of this length may take milliseconds. */
const COSTLY_LENGTH = 2048;

const parseForm: RequestHandler = async (request, _response, next) => {
  const text: unknown = request.body;
  if (typeof text !== 'string') return next();
  if (text.split('&', MAX_FIELDS + 1).length > MAX_FIELDS)
    throw new Problem(413, 'body_too_large', `A form can have ${MAX_FIELDS} fields at most.`);
  if (text.length > COSTLY_LENGTH) await nextTurn();
  // Some banks post the customer back in Latin-1.
  const isLatin1 = /charset="?iso-8859-1/i.test(request.get('content-type') ?? '');
  // The parser would make a piece of string for each plus.
  request.body = parse(text.split('+').join(' '), '&', '=', isLatin1 ? { decodeURIComponent: unescape } : {});
  next();
};

/** As `express.urlencoded`, which would parse all the forms that arrive together in one round of the event loop. */
export const readForms = (limit: number): RequestHandler[] => [
  express.text({ type: 'application/x-www-form-urlencoded', limit }),
  parseForm,
];

/** Express parses the query each time that it is read. A long one is parsed here, once and in its turn. */
export const readLongQueries: RequestHandler = async (request, _response, next) => {
  if (request.url.length > COSTLY_LENGTH) {
    await nextTurn();
    Object.defineProperty(request, 'query', { value: request.query });
  }
  next();
};
