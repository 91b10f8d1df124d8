import { z } from 'zod';
import type { Money } from '../../../domain/money';
import type { Call } from '../../transport/http';
import type { Probe } from '../port';
import { failure, warnUnless } from '../probing';
import type { MollieApi } from './api';
import { Created, wireAmount } from './wire';

const Methods = z.object({ _embedded: z.object({ methods: z.array(Created) }) });
const EUROS = { amount: 1000, currency: 'EUR' };
const NOT_PUBLIC =
  /^(localhost|\[::1\]|(127|10|192\.168|172\.(1[6-9]|2\d|3[01]))(\.\d+)+)$|\.(local|localhost|test)$/;

export function probesOf(api: MollieApi, webhookUrl: string): Probe[] {
  async function enabled(sequenceType: 'first' | 'recurring', money: Money, call: Call) {
    const { currency, value } = wireAmount(money);
    const query = new URLSearchParams({ sequenceType, 'amount[currency]': currency, 'amount[value]': value });
    return (await api.get(`/methods?${query}`, Methods, call))._embedded.methods.map(({ id }) => id);
  }

  return [
    {
      title: 'a sign-up can save a card',
      async run(money, call) {
        const methods = await enabled('first', money, call);
        if (methods.length > 0)
          return warnUnless(methods.includes('creditcard'), 'activate cards, which trials need');
        return failure(`activate a method that Mollie can renew in ${money.currency}`);
      },
    },
    {
      title: 'iDEAL and Bancontact renew by SEPA Direct Debit',
      async run(_money, call) {
        const methods = [
          ...(await enabled('first', EUROS, call)),
          ...(await enabled('recurring', EUROS, call)),
        ];
        const missing = ['ideal', 'bancontact', 'directdebit'].filter((method) => !methods.includes(method));
        return warnUnless(missing.length === 0, `activate ${missing.join(', ')} in Mollie's dashboard`);
      },
    },
    {
      title: 'the webhook address is public',
      async run() {
        const { hostname } = new URL(webhookUrl);
        const note = `Mollie refuses payments whose webhook goes to ${hostname}: set PERENNIAL_PUBLIC_URL`;
        return warnUnless(api.isReplaced || !NOT_PUBLIC.test(hostname), note);
      },
    },
  ];
}
