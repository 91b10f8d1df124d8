import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** A server for the file's tests, which takes every request and keeps it. */
export function useReceiver() {
  const receiver = { requests: [] };
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => '');
    receiver.requests.push({ path: request.url, headers: request.headers, body });
    response.end('[accepted]');
  });
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    receiver.url = `http://127.0.0.1:${server.address().port}`;
  });
  afterAll(() => server.close().closeAllConnections());
  return receiver;
}
