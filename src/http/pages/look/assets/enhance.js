/* global document, navigator, screen, location, fetch, setInterval, DOMParser, FormData, URLSearchParams */

// Every page works without this.

async function fetchPage(url, options) {
  const response = await fetch(url, options);
  return new DOMParser().parseFromString(await response.text(), 'text/html');
}

// What a bank's 3-D Secure wants to know of the browser.
for (const input of document.querySelectorAll('input[name=browser]')) {
  input.value = JSON.stringify({
    language: navigator.language,
    color_depth: screen.colorDepth,
    screen_height: screen.height,
    screen_width: screen.width,
    time_zone_offset: new Date().getTimezoneOffset(),
  });
}

// A page that waits is loaded again only when there is news, so that nobody is interrupted while reading it.
const { refresh } = document.body.dataset;
if (refresh) {
  const newsIn = (page) => page.querySelector('main')?.textContent;
  setInterval(async () => {
    const page = await fetchPage(refresh, { redirect: 'manual' });
    if (newsIn(page) !== newsIn(document)) location.replace(refresh);
  }, 2500);
}

// The sums follow the fields that tax depends on.
let latest = 0;
document.addEventListener('change', async ({ target }) => {
  if (!target.matches('[data-taxing]') || !target.form.matches('[data-quoting]')) return;
  const turn = ++latest;
  const body = new URLSearchParams(new FormData(target.form));
  body.delete('coupon');
  body.set('intent', 'update');
  const page = await fetchPage(target.form.action, { method: 'POST', body });
  for (const part of turn === latest ? page.querySelectorAll('[data-live]') : []) {
    document.getElementById(part.id)?.replaceChildren(...part.childNodes);
  }
});
