import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { paperOf } from '../../src/app/documents/content/paper';
import { fillOnce, userCacheDir } from '../../src/dev/cache';
import { FACTUR_X } from '../support/documents';
import { scratchDir } from '../support/scratch';

// PDFKit needs an ES module, which Node can require and Jest cannot.
const { drawPdf } = requireBuilt('src/app/documents/pdf/draw');

const VERSION = '2.26.0';
const run = (command, ...args) => promisify(execFile)(command, args, { maxBuffer: 2 ** 26 });

async function fetchMustang() {
  const folder = path.join(userCacheDir(), `mustang-${VERSION}`);
  const artifact = `-Dartifact=org.mustangproject:Mustang-CLI:${VERSION}`;
  await fillOnce(folder, (draft) =>
    run('mvn', '-q', '-B', 'dependency:copy', artifact, `-DoutputDirectory=${draft}`),
  );
  return path.join(folder, `Mustang-CLI-${VERSION}.jar`);
}

/** Mustang's verdict on each file of a folder. Its exit status misses warnings, so its log is read. */
async function validate(folder) {
  const action = ['--action', 'validateExpectValid', '--disable-file-logging', '-d', folder];
  const { stderr } = await run(
    'java',
    '-XX:TieredStopAtLevel=1',
    '-jar',
    await fetchMustang(),
    ...action,
  ).catch((error) => {
    if (!error.stderr?.includes('Testing file')) throw error;
    return error;
  });
  const reports = [...stderr.matchAll(/(.*?)Testing file \d+: +(\w+) \([^)]*?(\w+)\.pdf\)/gs)];
  return Object.fromEntries(
    reports.map(([, log, verdict, name]) => {
      const findings = [
        ...log.matchAll(/ZUGFeRDValidator - ((?:Warning|Error|Fatal|Exception) \d*:?\s*.*)/g),
      ];
      return [name, { verdict, findings: findings.map(([, finding]) => finding) }];
    }),
  );
}

const { invoice } = FACTUR_X.plain;
const BROKEN = { invoice: { ...invoice, total: invoice.total + 500 }, test: false };

const FLAWLESS = Object.keys(FACTUR_X).filter((name) => name !== 'inclusive999');

let reports;
beforeAll(async () => {
  const folder = scratchDir();
  for (const [name, source] of Object.entries({ ...FACTUR_X, broken: BROKEN }))
    writeFileSync(path.join(folder, `${name}.pdf`), (await drawPdf(paperOf(source), [])).bytes);
  reports = await validate(folder);
}, 600_000);

test.each(FLAWLESS)('Mustang has nothing against the %s document', (name) => {
  expect(reports[name]).toEqual({ verdict: 'valid', findings: [] });
});

test('9.99 with 19% included is valid, and its one warning is the cent that no net can give', () => {
  expect(reports.inclusive999).toEqual({
    verdict: 'valid',
    findings: [expect.stringContaining('Payable total in XML is 9.99, but calculated total is 9.98')],
  });
});

test('a document whose total is wrong is found out', () => {
  expect(reports.broken.verdict).toBe('invalid');
  expect(reports.broken.findings).toContainEqual(expect.stringContaining('BR-CO-15'));
});
