import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { eventually } from './wait';

/** A merchant's webhook server on loopback. `answer` is a status, or a function that takes the response. */
export async function startReceiver(answer = 200) {
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => '');
    receiver.requests.push({ path: request.url, headers: request.headers, body });
    if (typeof receiver.answer === 'function') receiver.answer(response);
    else response.writeHead(receiver.answer).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const receiver = {
    answer,
    requests: [],
    url: `http://127.0.0.1:${server.address().port}/hook`,
    /** Waits for its nth request, counting from 1. */
    request: (nth) =>
      eventually(() => {
        expect(receiver.requests.length).toBeGreaterThanOrEqual(nth);
        return receiver.requests[nth - 1];
      }),
    close: () => server.close().closeAllConnections(),
  };
  return receiver;
}

/** One for all of a file's tests, whose `url` has no path. It accepts providers' webhooks too. */
export function useReceiver() {
  const receiver = {};
  beforeAll(async () => {
    const { requests, url, close } = await startReceiver((response) => response.end('[accepted]'));
    Object.assign(receiver, { requests, url: new URL(url).origin, close });
  });
  afterAll(() => receiver.close?.());
  return receiver;
}
