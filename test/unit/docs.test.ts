import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

const ROOT = path.join(__dirname, '../..');
const isPage = (name) => name.endsWith('.md');
const pages = [
  ...readdirSync(ROOT).filter(isPage),
  ...readdirSync(path.join(ROOT, 'docs'), { recursive: true })
    .filter(isPage)
    .map((name) => path.join('docs', name)),
];

const proseOf = (page) => readFileSync(path.join(ROOT, page), 'utf8').replace(/^ *```.*?^ *```/gms, '');

/** As GitHub makes them of headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
    from: page,
    to: file ? path.join(path.dirname(page), file) : page,
    anchor,
  }));

const exists = (file) => existsSync(path.join(ROOT, file));

test('every link between pages leads to a file, and to a heading in it', () => {
  const isBroken = ({ to, anchor }) => !exists(to) || (anchor && !anchorsOf(to).includes(anchor));
  expect(pages.flatMap(linksOf).filter(isBroken)).toEqual([]);
});

test('the index, or the table of providers, leads to every page of the manual', () => {
  const listed = ['docs/README.md', 'docs/providers.md'].flatMap(linksOf).map(({ to }) => to);
  expect(pages.filter((page) => !page.endsWith('README.md') && !listed.includes(page))).toEqual([]);
});

test('the source files that the pages name are there', () => {
  const named = pages.flatMap(
    (page) => proseOf(page).match(/(?<=`)(src|test|scripts)\/[\w./-]+(?=`)/g) ?? [],
  );
  const isPlaceholder = (file) => /NAME|recorded\/2/.test(file);
  expect(named.length).toBeGreaterThan(0);
  expect(named.filter((file) => !isPlaceholder(file) && !exists(file))).toEqual([]);
});
