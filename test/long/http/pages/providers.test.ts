import { PSP_PROVIDERS } from '../../../../src/providers/psp/registry';
import { useStack } from '../../../support/stack';
import { ADA, storefront } from '../../../support/storefront';
import { visitor } from '../../../support/visitor';
import { eventually } from '../../../support/wait';

const stack = useStack();
const DETAILS = { ...ADA, phone: '+91 90000 00000' };

describe.each(PSP_PROVIDERS.map(({ name, capabilities }) => [name, capabilities]))(
  'at %s',
  (provider, { setup }) => {
    let shop, open, clock, customer;
    beforeEach(async () => {
      shop = await storefront(stack, provider, provider === 'razorpay' ? 'INR' : 'EUR');
      clock = await shop.post('/test_clocks', { now: '2026-04-01T00:00:00Z' });
      customer = (await shop.post('/customers', { test_clock: clock.id })).id;
      ({ open } = visitor());
    });

    const portal = async () => open((await shop.post('/portal_sessions', { customer })).url);

    /** A waiting page is loaded again, as it would by itself. */
    const settled = (page) =>
      eventually(async () => {
        if (page.markup.includes('http-equiv="refresh"')) page = await open(page.url);
        expect(page.text).not.toMatch(/Payment in progress|Payment not finished|in a new tab/);
        return page;
      });

    async function atProvider(page, answer) {
      if (!page.text.includes('opens in a new tab')) return page.atProvider(answer);
      await (await page.follow('Continue to payment')).atProvider(answer);
      return page;
    }
    const pay = async (page, answer) => settled(await atProvider(page, answer));

    test('a customer is declined, buys with 3-D Secure, adds seats and renews', async () => {
      const { url } = await shop.checkout({ customer });
      const first = await (await open(url)).press('and subscribe', DETAILS);
      await atProvider(first, { behavior: 'decline:insufficient_funds' });
      const again = await settled(await open(url));
      expect((await pay(await again.press('and subscribe'), { behavior: '3ds' })).url).toBe(shop.thanks);
      expect(await shop.list('/subscriptions')).toMatchObject([{ status: 'active', psp: provider }]);

      await shop.advance(clock, '2026-04-16T00:00Z');
      const review = await (
        await (await portal()).follow('Change plan')
      ).press('Review', { quantity_0: '3' });
      expect((await pay(await review.press('10.00 and change'))).text).toMatch(/has been changed.*Basic × 3/);
      await shop.advance(clock, '2026-05-01T00:00Z');
      await eventually(async () => expect(await shop.taken()).toEqual([1000, 1000, 3000]));
    });

    test(
      setup
        ? 'a trial saves a method, and the one that replaces it is charged'
        : 'a trial asks for a method when it ends',
      async () => {
        const { url } = await shop.checkout({ customer, trial_days: 14 });
        expect((await pay(await (await open(url)).press('Start free trial', DETAILS))).url).toBe(shop.thanks);
        const [{ id, status, payment_method: first }] = await shop.list('/subscriptions');
        expect([status, await shop.taken()]).toEqual(['trialing', []]);

        if (setup)
          expect((await pay(await (await portal()).press('Replace payment method'))).text).toContain(
            'is saved',
          );
        await shop.advance(clock, '2026-04-15T00:00Z');
        if (!setup)
          await pay(await (await (await portal()).follow('Pay now')).press('Continue to payment', DETAILS));

        const { latest_payment } = await shop.until(`/subscriptions/${id}`, { status: 'active' });
        expect(latest_payment.payment_method).not.toBe(first);
        expect(await shop.taken()).toEqual([1000]);
      },
    );
  },
);
