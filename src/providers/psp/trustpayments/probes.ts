import type { Money } from '../../../domain/money';
import { after, HOUR } from '../../../domain/time';
import { isRejection } from '../../transport/faults';
import { send } from '../../transport/http';
import type { Connection, Probe, PspPayment } from '../port';
import { hostedPage } from './browser';
import type { Credentials } from './credentials';
import { timestampOf, type Webservices } from './webservices';

const PASSED = { verdict: 'ok' } as const;

/** Nobody is given its link, and an AUTH on it would never be released. */
const unpaid = (money: Money, url: string): PspPayment => ({
  ...money,
  reference: 'psp_check',
  mode: 'cit',
  capture: true,
  save: true,
  collect: 'hosted',
  returnUrl: url,
  continueUrl: url,
  createdAt: new Date(),
  sends: 1,
  state: {},
  notices: [],
});

export const probesOf = (api: Webservices, connection: Connection<Credentials>): Probe[] => [
  {
    title: 'the site is in the mode that its name says',
    async run(_money, call) {
      const now = new Date();
      const lastHour = { starttimestamp: timestampOf(after(now, -HOUR)), endtimestamp: timestampOf(now) };
      const { records } = await api.search(lastHour, call);
      if (!records.some((record) => api.inWrongMode(record))) return PASSED;
      return {
        verdict: 'failed',
        note: "it was not in the last hour: ask Trust Payments' support to switch it",
      };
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
        return { verdict: 'warning', note: 'refunds made in the portal will not reach Perennial' };
      }
    },
  },
  {
    title: 'Payment Pages takes our signed link',
    async run(money, call) {
      const url = hostedPage(unpaid(money, new URL(connection.webhookUrl).origin), connection);
      const { status, text } = await send({ method: 'GET', url, headers: {} }, call);
      if (status < 400 && !/invalid details/i.test(text)) return PASSED;
      return {
        verdict: 'failed',
        note: 'check site_security_password, and the designated fields and their order',
      };
    },
  },
];
