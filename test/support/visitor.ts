import { unescape } from './customer';

const textOf = (markup) =>
  unescape(markup.replace(/<(style|script)\b.*?<\/\1>|<[^>]*>/gs, ' '))
    .replace(/\s+/g, ' ')
    .trim();
const attribute = (tag, name) => unescape(new RegExp(`\\s${name}="([^"]*)"`).exec(tag)?.[1] ?? '');

function valuesIn(form) {
  const inputs = [...form.matchAll(/<input\b[^>]*>/g)]
    .filter(([tag]) => !tag.includes('"radio"') || /\schecked\b/.test(tag))
    .map(([tag]) => [attribute(tag, 'name'), attribute(tag, 'value')]);
  const selects = [...form.matchAll(/(<select\b[^>]*>)(.*?)<\/select>/gs)].map(([, tag, options]) => [
    attribute(tag, 'name'),
    attribute(/<option[^>]*\sselected[^>]*>|<option[^>]*>(?!.*\sselected)/s.exec(options)[0], 'value'),
  ]);
  return Object.fromEntries([...inputs, ...selects]);
}

/** A browser with cookies and no scripts. Each page that it gives stays usable, like a tab that is left open. */
export function visitor() {
  const cookies = new Map();

  async function open(url, { form, headers } = {}) {
    const cookie = cookies.get(new URL(url).pathname) ?? '';
    const post = form && { method: 'POST', body: new URLSearchParams(form) };
    const response = await fetch(url, { redirect: 'manual', headers: { cookie, ...headers }, ...post });
    for (const line of response.headers.getSetCookie())
      cookies.set(/Path=([^;]+)/.exec(line)[1], line.split(';')[0]);
    const markup = await response.text();
    const location = response.headers.get('location');
    return location ? open(new URL(location, url).href) : pageOf(url, response, markup);
  }

  function pageOf(url, { status, headers }, markup) {
    const text = textOf(markup);
    const labelled = (pattern, label, within = markup) =>
      [...within.matchAll(pattern)].find(([all]) => textOf(all).includes(label));
    const missing = (label) => new Error(`No "${label}" on: ${text}`);

    /** What pressing the button would send. */
    function form(label) {
      for (const [whole, tag] of markup.matchAll(/(<form\b[^>]*>).*?<\/form>/gs)) {
        const button = labelled(/(<button\b[^>]*>).*?<\/button\s*>/gs, label, whole)?.[1];
        if (!button) continue;
        const own = attribute(button, 'name') && { [attribute(button, 'name')]: attribute(button, 'value') };
        return {
          action: attribute(tag, 'action') || url,
          posts: tag.includes('"post"'),
          values: { ...valuesIn(whole), ...own },
        };
      }
      throw missing(label);
    }

    function press(label, fields = {}) {
      const { action, posts, values } = form(label);
      const sent = { ...values, ...fields };
      return posts ? open(action, { form: sent }) : open(`${action}?${new URLSearchParams(sent)}`);
    }

    function href(label) {
      const link = labelled(/(<a\b[^>]*>).*?<\/a\s*>/gs, label)?.[1];
      if (!link) throw missing(label);
      return attribute(link, 'href');
    }

    /** Answers the sandbox's pages until they lead elsewhere, or ask the same again. */
    async function atProvider(answer = {}) {
      if (text.includes('Returning to the merchant')) return press('Continue');
      if (!markup.includes('name="result"')) return page;
      const next = await open(url, { form: { result: 'approve', ...answer } });
      return next.url === url && next.text === text ? next : next.atProvider(answer);
    }

    const page = {
      url,
      status,
      headers,
      markup,
      text,
      form,
      press,
      href,
      atProvider,
      follow: (label) => open(href(label)),
    };
    return page;
  }

  return { open };
}
