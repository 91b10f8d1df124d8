import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { freePort, LOOPBACK } from '../../src/dev/ports';

export interface Heard {
  type: string;
  data: { object: { id: string } };
}

/** A merchant's endpoint and a mail server, which take everything and do as little as they can. */
export async function startReceiver(onWebhook?: (event: Heard) => void) {
  const http = createServer(async (request, response) => {
    const event = (await json(request)) as Heard;
    onWebhook?.(event);
    response.end();
  });
  const smtp = new SMTPServer({
    disabledCommands: ['STARTTLS', 'AUTH'],
    disableReverseLookup: true,
    closeTimeout: 1,
    onData: (message, _session, done) => message.on('end', done).resume(),
  }).on('error', () => undefined);
  const [httpPort, smtpPort] = [await freePort(), await freePort()];
  const servers = [http.listen(httpPort, LOOPBACK).unref(), smtp.listen(smtpPort, LOOPBACK).unref()];
  await Promise.all(servers.map((server) => once(server, 'listening')));
  return {
    url: `http://${LOOPBACK}:${httpPort}/`,
    settings: {
      PERENNIAL_SMTP_URL: `smtp://${LOOPBACK}:${smtpPort}`,
      PERENNIAL_ALLOW_PRIVATE_WEBHOOKS: 'true',
    },
  };
}
