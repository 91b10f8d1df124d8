import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

/** A loopback server whose `answer` gets each request with its body, and gives `{ status, body }`. */
export async function listen(answer) {
  const server = createServer(async (request, response) => {
    const { pathname: path, searchParams } = new URL(request.url, 'http://127.0.0.1');
    const { method, headers } = request;
    const query = Object.fromEntries(searchParams);
    const { status = 200, body = '' } = await answer({
      method,
      path,
      query,
      headers,
      body: await buffer(request),
    });
    response.writeHead(status, { 'content-type': 'application/json' });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

/** Runs `use` with the address of a server that lives only that long. */
export async function withServer(answer, use) {
  const server = await listen(answer);
  try {
    return await use(server.url);
  } finally {
    await server.close();
  }
}

/** The address of a port that was ours a moment ago, and now refuses connections. */
export const closedPort = () =>
  withServer(
    () => ({}),
    (url) => url,
  );

/** Calls a control route: GET without a body, else POST. A refusal is thrown. */
export async function control(sandbox, path, body, method = body ? 'POST' : 'GET') {
  const response = await fetch(`${sandbox.url}/_control${path}`, {
    method,
    body: body && JSON.stringify(body),
  });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(`${path}: ${answer.detail}`), answer);
  return answer;
}

export const postForm = (url, form) =>
  fetch(url, { method: 'POST', body: new URLSearchParams(form), redirect: 'manual' });
