import { readdirSync } from 'node:fs';
import path from 'node:path';
import { freePort } from '../../src/dev/ports';
import { startDev } from '../support/dev';
import { blocksOf, paste, readersFolder } from '../support/manual';

jest.setTimeout(180_000);

const USUAL_API = 'http://127.0.0.1:4000';
const RECEIVER_PORT = /\b4200\b/g;

const connects = (page) => /connect\.sh|dev\.json/.test(blocksOf(page, 'sh')[0] ?? '');
const pages = readdirSync(path.join(__dirname, '../../docs')).filter(
  (name) => name.endsWith('.md') && connects(name),
);

/** In what a page says is printed, `…` stands for the rest of a word, or on a line of its own for any lines. */
const patternOf = (page) =>
  new RegExp(
    `^${blocksOf(page, 'text')
      .join('')
      .replace(/[.*+?^${}()|[\]\\]/g, '\\$&')
      .replace(/^…\n/gm, '(.*\n)+')
      .replaceAll('…', '\\S+')}$`,
  );

const folder = readersFolder();
let dev;

// A first `npm start`, so the pages share one tenant with the demo and with each other, as a reader's do.
beforeAll(async () => void (dev = await startDev(path.join(folder, '.perennial'))));

async function follow(page) {
  const port = String(await freePort());
  const commands = blocksOf(page, 'sh').map((block) => block.replace(RECEIVER_PORT, port));
  const printed = await paste(folder, commands);

  const { api_url: api } = dev.addresses;
  expect(printed.replaceAll(api, USUAL_API)).toMatch(patternOf(page));
  // A pay link is gone by now, with its debt.
  const links = printed.split('\n').filter((line) => line.startsWith(api) && !line.includes('/pay/'));
  for (const link of links) expect((await fetch(link)).status).toBe(200);
}

test("the README's example gives a paid, taxed invoice with a PDF, and a verified webhook", async () => {
  await follow('../README.md');

  const { data: customers } = await dev.api.get('/customers?limit=100');
  const { id } = customers.find(({ name }) => name === 'Example AG');
  expect((await dev.api.get(`/invoices?customer=${id}`)).data).toMatchObject([
    { status: 'paid', total: 7140, number: expect.stringMatching(/^INV-/) },
  ]);
  expect((await dev.api.get('/webhook_endpoints')).data).toEqual([]);
});

test.each(pages)('the commands in %s print what it says', follow);

test('no task page is left out', () => {
  expect(pages).toEqual(
    expect.arrayContaining(
      'guide sell-seats bill-usage tax checkout portal webhooks failed-payments import go-live'
        .split(' ')
        .map((name) => `${name}.md`),
    ),
  );
});
