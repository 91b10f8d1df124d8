import express, { Router } from 'express';
import { checkVAT, countries } from 'jsvat-next';
import { z } from 'zod';
import { plainTaxId } from '../../domain/invoicing/parties';
import { randomText } from './ids';
import { parse } from './problems';
import { serve, type Reply } from './replies';
import type { Store } from './store';

const question = z.object({
  countryCode: z.string().regex(/^(?!GR|GB)[A-Z]{2}$/),
  vatNumber: z.string().regex(/^[\dA-Z+*]{2,12}$/),
  requesterMemberStateCode: z.string().optional(),
  requesterNumber: z.string().optional(),
});

const ERRORS = [
  'MS_UNAVAILABLE',
  'SERVICE_UNAVAILABLE',
  'TIMEOUT',
  'MS_MAX_CONCURRENT_REQ',
  'GLOBAL_MAX_CONCURRENT_REQ',
  'IP_BLOCKED',
] as const;

const outageSchema = z.strictObject({
  down: z.boolean(),
  error: z.enum([...ERRORS, 'http_503', 'no_reply']).default('MS_UNAVAILABLE'),
  country: z.string().length(2).toUpperCase().optional(),
});

const NEVER = 3_600_000;

const failure = (error: string): Reply => ({
  status: 200,
  body: { actionSucceed: false, errorWrappers: [{ error }] },
});

/** Plays the EU's register of VAT ids. It knows every id with the right check digits, unless it is told otherwise. */
export class Vies {
  readonly router = Router();
  private readonly registered;
  private readonly checks;
  outage?: z.infer<typeof outageSchema>;

  constructor(store: Store) {
    this.registered = store.table<{ valid: boolean }>('vies.ids');
    this.checks = store.table<object>('vies.checks');
    this.router.post(
      '/check-vat-number',
      express.json(),
      serve(store, ({ body }) => this.check(body)),
    );
  }

  addControls(
    route: (method: 'get' | 'post', path: string, answer: (request: { body: unknown }) => object) => void,
  ): void {
    route('post', '/vies/ids', ({ body }) => {
      const { tax_id, valid } = parse(z.strictObject({ tax_id: z.string(), valid: z.boolean() }), body);
      return { tax_id, ...this.registered.put(plainTaxId(tax_id), { valid }) };
    });
    route('post', '/vies/outage', ({ body }) => (this.outage = parse(outageSchema, body)));
    route('get', '/vies/checks', () => ({ data: this.checks.all() }));
  }

  private knows(taxId: string): boolean {
    return this.registered.get(taxId)?.valid ?? checkVAT(taxId, countries).isValid;
  }

  private check(body: unknown): Reply {
    const asked = question.safeParse(body).data;
    if (!asked) return failure('INVALID_INPUT');
    const { countryCode, vatNumber, requesterMemberStateCode = '', requesterNumber = '' } = asked;
    const { down, error = '', country = countryCode } = this.outage ?? {};
    if (down && country === countryCode) {
      if (error === 'http_503') return { status: 503, body: '<h1>Service Unavailable</h1>' };
      return error === 'no_reply' ? { ...failure('TIMEOUT'), heldMs: NEVER } : failure(error);
    }

    const [taxId, requester] = [countryCode + vatNumber, requesterMemberStateCode + requesterNumber];
    if (requester && !this.knows(requester)) return failure('INVALID_REQUESTER_INFO');
    const [id, valid] = [`WAPI${randomText(12)}`, this.knows(taxId)];
    const requestIdentifier = requester && id;
    this.checks.put(id, {
      tax_id: taxId,
      valid,
      requester: requester || null,
      request_identifier: requestIdentifier || null,
    });
    const requestDate = new Date().toISOString();
    return {
      status: 200,
      body: { countryCode, vatNumber, requestDate, valid, requestIdentifier, name: '---', address: '---' },
    };
  }
}
