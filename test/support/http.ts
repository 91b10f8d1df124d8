/** A JSON client. Its verbs give the body and fail on an error status; `call` gives the whole answer. */
export function jsonClient(baseUrl, baseHeaders = {}) {
  async function call(method, path, body, headers = {}) {
    const response = await fetch(baseUrl + path, {
      method,
      headers: { 'content-type': 'application/json', ...baseHeaders, ...headers },
      body: typeof body === 'string' || body === undefined ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }
  const verb = (method) => async (path, body, headers) => {
    const answer = await call(method, path, body, headers);
    if (answer.status >= 400)
      throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  };
  return { call, get: verb('GET'), post: verb('POST'), patch: verb('PATCH'), delete: verb('DELETE') };
}

/** Posts the form of the sandbox's bank or provider page, as the customer's browser would. */
export async function answerAtBank(payment, result = 'approve', fields = {}) {
  const body = new URLSearchParams({ result, ...fields });
  const response = await fetch(payment.next_action.url, { method: 'POST', body, redirect: 'manual' });
  expect(response.status).toBeLessThan(400);
  return response.headers.get('location');
}
