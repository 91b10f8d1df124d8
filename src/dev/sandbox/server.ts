import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo, Server } from 'node:net';
import express, { type ErrorRequestHandler, type Express } from 'express';
import { controlRoutes } from './control';
import { FACES } from './faces';
import { createMailbox, type Email } from './mailbox';
import { pageRoutes } from './pages';
import { problem } from './problems';
import { serve } from './replies';
import { Store } from './store';
import { World } from './world';

export interface SandboxOptions {
  /** 0 picks a free port. */
  port: number;
  smtpPort: number;
  /** Without it, nothing is kept. */
  stateFile?: string;
}

export interface Sandbox {
  url: string;
  smtpUrl: string;
  close(): Promise<void>;
}

const HOST = '127.0.0.1';

const addressOf = (server: Server) => `${HOST}:${(server.address() as AddressInfo).port}`;

const explainError: ErrorRequestHandler = (error: Error & { status?: number }, _request, response, _next) => {
  const status = error.status ?? 500;
  response.status(status).json({ status, detail: error.message });
};

function createApp(world: World, emails: () => Email[]): Express {
  const app = express().disable('x-powered-by').disable('etag').set('query parser', 'extended');
  // A stock Stripe SDK takes a host and a port, but no path.
  app.use((request, _response, next) => {
    if (request.url.startsWith('/v1/')) request.url = `/stripe${request.url}`;
    next();
  });
  app.use('/_control', controlRoutes(world, emails));
  app.use('/_pages', pageRoutes(world));
  app.use('/vies', world.vies.router);
  for (const [name, face] of world.faces) {
    const unavailable = serve(world.store, () => face.errorReply(503));
    const gate: typeof unavailable = (request, response, next) =>
      world.faults.outages.has(name) ? unavailable(request, response, next) : next();
    app.use(`/${name}`, gate, face.router);
  }
  app.use(serve(world.store, ({ method, path }) => problem(404, `There is no ${method} ${path}`).reply));
  return app.use(explainError);
}

export async function startSandbox({ port, smtpPort, stateFile }: SandboxOptions): Promise<Sandbox> {
  // The port comes first: a second sandbox must fail before it touches the first one's file.
  const http = createServer({ keepAliveTimeout: 120_000 });
  await once(http.listen(port, HOST), 'listening');
  const stops: (() => unknown)[] = [() => once(http.close(), 'close'), () => http.closeAllConnections()];
  const close = async () => void (await Promise.all(stops.splice(0).map((stop) => stop())));

  try {
    const store = new Store(stateFile);
    const emails = store.table<Email>('emails');
    const world = new World(`http://${addressOf(http)}`, store, FACES);
    stops.push(
      () => world.stop(),
      () => store.close(),
    );
    http.on(
      'request',
      createApp(world, () => emails.all()),
    );

    // A client that hangs up mid-message is no reason to stop.
    const smtp = createMailbox(emails).on('error', () => undefined);
    await once(smtp.listen(smtpPort, HOST), 'listening');
    stops.push(() => new Promise<void>((resolve) => smtp.close(resolve)));
    return { url: world.url, smtpUrl: `smtp://${addressOf(smtp.server)}`, close };
  } catch (error) {
    await close();
    throw error;
  }
}
