import { z } from 'zod';
import type { FaceFactory } from '../../face';
import { randomText } from '../../ids';
import { Payments } from './payments';
import { newId, Records } from './records';
import { errorReply } from './requests';
import { routes } from './routes';
import { Views } from './views';

export const mollieFace: FaceFactory = (context) => {
  const records = new Records(context);
  const views = new Views(records);
  const payments = new Payments(context, records, views);

  return {
    router: routes(records, views, payments),
    newCredentials: () => ({ api_key: `test_${randomText(30)}` }),
    accountKey: z.object({ api_key: z.string() }).transform(({ api_key }) => api_key),
    tokenize: () => records.addMandate(records.addCustomer({}).id, 'valid').cardToken,
    errorReply: (status) => errorReply(status, 'Try again later'),
    newRef: (kind) => newId(kind === 'refund' ? 're' : 'chb'),
    onMethod: (id, card) => payments.enterCard(id, card),
    onChallenge(id, approved) {
      const charge = context.ledger.find(id);
      if (charge) context.ledger.authenticate(charge, approved);
      return payments.wayBack(id);
    },
    expireUnpaid: (id) => payments.expireUnpaid(id),
    onCharge: (charge) => payments.chargeChanged(charge),
    onRefund({ status }, { ref }) {
      if (status !== 'pending') payments.notify(ref);
    },
    onDispute: (_dispute, { ref }) => payments.notify(ref),
  };
};
