import express, { Router } from 'express';
import { z } from 'zod';
import type { FaceFactory } from '../../face';
import { DIGITS, randomText } from '../../ids';
import { parse } from '../../problems';
import { BrowserPayments } from './browser';
import { Gateway } from './gateway';
import { Webservices } from './webservices';
import { newReference } from './wire';

const settlementSchema = z.strictObject({ site_reference: z.string(), mode: z.enum(['normal', 'hold']) });

export const trustpaymentsFace: FaceFactory = (context) => {
  const gateway = new Gateway(context);
  const browser = new BrowserPayments(context, gateway);
  const hostedPage = context.serve(browser.hostedPage);

  /** The daily batch runs at once here, unless a test holds it back. */
  const controlSettlement = context.serve(({ body }) => {
    const { site_reference: site, mode } = parse(settlementSchema, body);
    gateway.holdSettlement(site, mode === 'hold');
    return { status: 200, body: { mode } };
  });

  return {
    router: Router()
      .post(
        '/json/',
        express.text({ type: 'application/json' }),
        context.serve(new Webservices(context, gateway).handle),
      )
      .post('/jwt/', express.json(), context.serve(browser.library))
      .get('/process/payments/choice', hostedPage)
      .post('/process/payments/choice', express.urlencoded(), express.json(), hostedPage)
      .post('/_control/settlement', express.json(), controlSettlement),
    newCredentials: () => ({
      site_reference: `test_site${randomText(9, DIGITS)}`,
      username: `webservices_${randomText(8)}`,
      password: randomText(24),
      jwt_username: `jwt_${randomText(8)}`,
      jwt_secret: randomText(48),
      site_security_password: randomText(24),
      notification_password: randomText(24),
      // Where a saved card can pay without a browser.
      region: 'us',
    }),
    accountKey: z.object({ site_reference: z.string() }).transform(({ site_reference }) => site_reference),
    tokenize: (card) => gateway.tokenize(card),
    errorReply: (status) => ({ status, body: `<title>${status}</title>` }),
    newRef: newReference,
    onChallenge: (subject, answer) => browser.proceed(subject, { answer }),
    onMethod: (subject, card) => browser.proceed(subject, { card }),
    onCharge({ ref, status }, previous) {
      if (status === 'succeeded') gateway.settleSoon(ref);
      if (previous) gateway.announce(ref);
    },
    onDispute({ cause }, { ref }) {
      // As if it had been canceled in the portal before the daily batch.
      if (cause !== 'reversal') return;
      gateway.amend(ref, { settlestatus: '3' });
      gateway.announce(ref);
    },
    onRefund(refund, charge, previous) {
      if (!previous) gateway.recordRefund(refund, charge);
      gateway.announce(refund.ref);
    },
  };
};
