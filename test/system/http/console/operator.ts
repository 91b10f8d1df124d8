/** Someone at the console without a browser: keeps the cookie, follows no redirect and fills in forms. */
export class Operator {
  cookie = '';

  constructor(readonly url) {}

  static async signedIn(shop, url = shop.stack.url) {
    const operator = new Operator(url);
    expect((await operator.submit('/sign-in', { key: shop.apiKey })).status).toBe(303);
    return operator;
  }

  async request(path, { headers, ...options } = {}) {
    const response = await fetch(`${this.url}/console${path}`, {
      ...options,
      redirect: 'manual',
      headers: { cookie: this.cookie, ...headers },
    });
    this.cookie = response.headers.get('set-cookie')?.split(';')[0] ?? this.cookie;
    return { status: response.status, headers: response.headers, body: await response.text() };
  }

  post(path, fields, headers) {
    return this.request(path, { method: 'POST', body: new URLSearchParams(fields), headers });
  }

  /** The hidden fields of the page at `path`. */
  async form(path) {
    const { body } = await this.request(path);
    return Object.fromEntries(
      [...body.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)].map(([, ...pair]) => pair),
    );
  }

  async submit(path, fields) {
    return this.post(path, { ...(await this.form(path)), ...fields });
  }
}
