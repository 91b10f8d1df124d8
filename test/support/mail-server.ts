import { once } from 'node:events';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { eventually } from './wait';

/** A mail server on loopback. `start` gives the settings that point a stack at it. */
export function useMailServer(options = {}) {
  const received = [];
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS', 'AUTH'],
    disableReverseLookup: true,
    closeTimeout: 1,
    async onData(stream, { envelope }, done) {
      received.push({ ...(await simpleParser(stream)), recipients: envelope.rcptTo.map((to) => to.address) });
      done();
    },
    ...options,
  }).on('error', () => undefined);
  afterAll(() => server.close());

  async function start() {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return { PERENNIAL_SMTP_URL: `smtp://127.0.0.1:${server.server.address().port}` };
  }

  function mailsAbout(shop, subscription) {
    const deliveries = () => shop.list(`/deliveries?channel=email&subscription=${subscription.id}`);
    const delivery = (notice, expected) =>
      eventually(async () => {
        const found = (await deliveries()).find((one) => one.notice === notice);
        expect(found).toMatchObject(expected);
        return found;
      });
    async function mail(notice) {
      const { id } = await delivery(notice, { status: 'delivered' });
      return received.find(({ messageId }) => messageId === `<${id}@perennial.localhost>`);
    }
    return { delivery, mail, notices: async () => (await deliveries()).map(({ notice }) => notice) };
  }

  return { start, received, mailsAbout };
}
