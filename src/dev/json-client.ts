export interface JsonClient {
  get<T>(path: string): Promise<T>;
  post<T>(path: string, body: object): Promise<T>;
  patch<T>(path: string, body: object): Promise<T>;
}

/** For our own servers, whose answers need no checking. An error status throws. */
export function jsonClient(baseUrl: string, signal: AbortSignal, apiKey?: string): JsonClient {
  const headers = {
    'content-type': 'application/json',
    ...(apiKey && { authorization: `Bearer ${apiKey}` }),
  };
  async function call<T>(method: string, path: string, body?: object): Promise<T> {
    signal.throwIfAborted();
    const response = await fetch(baseUrl + path, { method, headers, body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    return (await response.json()) as T;
  }
  return {
    get: (path) => call('GET', path),
    post: (path, body) => call('POST', path, body),
    patch: (path, body) => call('PATCH', path, body),
  };
}
