import express, { Router } from 'express';
import { receiveWebhook } from '../app/provider-webhooks/receive';
import { nextTurn } from '../platform/tasks/turns';
import { BULK_BYTES } from './requests/bulk-lanes';
import { refuseTooManyValues } from './requests/json';
import { contextOf } from './requests/request-context';
import { screen } from './requests/screen';

export const MAX_WEBHOOK_BYTES = 1024 * 1024;

/** Keeps the values that were given once. */
const textValues = (values: object | undefined): Record<string, string> =>
  Object.fromEntries(Object.entries(values ?? {}).filter(([, value]) => typeof value === 'string'));

export const inboundWebhooks = (): Router =>
  Router().post(
    '/webhooks/:account',
    express.raw({ type: () => true, limit: MAX_WEBHOOK_BYTES }),
    async (request, response) => {
      screen(request.params);
      const body = Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0);
      if (body.length >= BULK_BYTES) await nextTurn();
      refuseTooManyValues(body);
      const reply = await receiveWebhook(contextOf(request), request.params.account, {
        body,
        headers: textValues(request.headers),
        query: textValues(request.query),
      });
      response.type('text/plain').send(reply);
    },
  );
