/**
 * Records, during the enclosing scope's tests, each exchange with the sandbox's face `name`, as
 * `{ method, path, query, headers, request, status, reply }`. Bodies are text; `path` is below the face.
 */
export function recordTraffic(name) {
  const exchanges = [];
  const realFetch = globalThis.fetch;

  async function recordingFetch(url, init = {}) {
    const response = await realFetch(url, init);
    const { pathname, searchParams } = new URL(url);
    const isPage = response.headers.get('content-type')?.includes('html') || response.status === 303;
    if (pathname.startsWith(`/${name}/`) && !isPage) {
      exchanges.push({
        method: init.method ?? 'GET',
        path: pathname.slice(name.length + 1),
        query: Object.fromEntries(searchParams),
        headers: Object.fromEntries(new Headers(init.headers)),
        request: String(init.body ?? ''),
        status: response.status,
        reply: await response.clone().text(),
      });
    }
    return response;
  }

  beforeAll(() => void (globalThis.fetch = recordingFetch));
  afterAll(() => void (globalThis.fetch = realFetch));
  return exchanges;
}
