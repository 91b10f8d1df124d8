export const unescape = (text) =>
  text
    .replace(/&#(x?)(\w+);/g, (_, hex, code) => String.fromCharCode(parseInt(code, hex ? 16 : 10)))
    .replaceAll('&amp;', '&');

/** What a browser without JavaScript would show, once it has followed the redirects. `form` makes it a POST. */
export async function visit(url, form, options = {}) {
  const post = form && { method: 'POST', body: new URLSearchParams(form) };
  const response = await fetch(url, { ...post, ...options });
  const markup = await response.text();
  const text = unescape(markup.replace(/<style>.*<\/style>|<[^>]*>/gs, ' ')).replace(/\s+/g, ' ');
  const buttons = [...markup.matchAll(/<button>(.*?)<\/button>/gs)].map(([, label]) => unescape(label));
  return { url: response.url, status: response.status, headers: response.headers, markup, text, buttons };
}

/** Answers the sandbox's pages, from `page` on, until they send the browser elsewhere or say that it is done. */
export async function finishAtProvider(page, answer = {}) {
  if (page.text.includes('Returning to the merchant')) {
    const fields = [...page.markup.matchAll(/type="hidden" name="([^"]+)" value="([^"]*)"/g)];
    const form = fields.map(([, name, value]) => [unescape(name), unescape(value)]);
    return visit(unescape(/ action="([^"]+)"/.exec(page.markup)[1]), form);
  }
  if (!page.markup.includes('name="result"')) return page;
  const next = await visit(page.url, { result: 'approve', ...answer });
  return next.url === page.url && next.text === page.text ? next : finishAtProvider(next, answer);
}
