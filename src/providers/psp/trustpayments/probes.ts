import { after, HOUR } from '../../../domain/time';
import { isRejection } from '../../transport/faults';
import { send } from '../../transport/http';
import type { Connection, Probe } from '../port';
import { failure, PASSED, unpaidSignUp, warning } from '../probing';
import { hostedPage } from './browser';
import type { Credentials } from './credentials';
import { timestampOf, type Webservices } from './webservices';

export const probesOf = (api: Webservices, connection: Connection<Credentials>): Probe[] => [
  {
    title: 'the site is in the mode that its name says',
    async run(_money, call) {
      const now = new Date();
      const lastHour = { starttimestamp: timestampOf(after(now, -HOUR)), endtimestamp: timestampOf(now) };
      const { records } = await api.search(lastHour, call);
      if (!records.some((record) => api.inWrongMode(record))) return PASSED;
      return failure("it was not in the last hour: ask Trust Payments' support to switch it");
    },
  },
  {
    title: 'refunds can be found by their payment',
    async run(_money, call) {
      try {
        await api.query('parenttransactionreference', '1-1-1', call);
        return PASSED;
      } catch (error) {
        if (!isRejection(error) || error.details.misconfigured) throw error;
        return warning('refunds made in the portal will not reach Perennial');
      }
    },
  },
  {
    title: 'Payment Pages takes our signed link',
    async run(money, call) {
      const url = hostedPage(unpaidSignUp(money, connection.webhookUrl), connection);
      const { status, text } = await send({ method: 'GET', url, headers: {} }, call);
      if (status < 400 && !/invalid details/i.test(text)) return PASSED;
      return failure('check site_security_password, and the designated fields and their order');
    },
  },
];
