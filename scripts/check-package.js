// Installs Perennial outside the checkout, from `npm pack`'s file and from a git URL, and runs the main job in each.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { version } = require('../package.json');

const ROOT = path.join(__dirname, '..');
const READY_TIMEOUT_MS = 300_000;

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function packedFile(scratch) {
  const printed = run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', scratch);
  return path.join(scratch, printed.trim().split('\n').at(-1));
}

/** A repository of its own, since the checkout may be shallow or hold work that is not committed yet. */
function gitUrl(scratch) {
  const repository = path.join(scratch, 'repository');
  const files = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((name) => name && fs.existsSync(path.join(ROOT, name)))) {
    fs.cpSync(path.join(ROOT, file), path.join(repository, file));
  }
  const settings = ['user.name=check', 'user.email=check@example.com', 'commit.gpgsign=false'];
  const git = (...args) => run(repository, 'git', ...settings.flatMap((one) => ['-c', one]), ...args);
  git('init', '--quiet');
  git('add', '--all');
  git('commit', '--quiet', '--message', 'The package');
  return `git+file://${repository}`;
}

function install(project, source) {
  fs.mkdirSync(project);
  fs.writeFileSync(path.join(project, 'package.json'), '{"private": true}');
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error', source);
}

async function checkMainJob({ api_url, api_key, temporal_ui_url }) {
  const get = async (url) => {
    const response = await globalThis.fetch(url, { headers: { authorization: `Bearer ${api_key}` } });
    assert.equal(response.status, 200, url);
    return response;
  };
  const list = async (route) => (await (await get(`${api_url}/v1/${route}`)).json()).data;

  const outcomes = await Promise.all(
    ['ada', 'bo', 'cleo', 'dan'].map(async (name) => {
      const [customer] = await list(`customers?email=${name}@example.com`);
      const [{ id, status }] = await list(`subscriptions?customer=${customer.id}`);
      const items = await list(`subscriptions/${id}/items?limit=100`);
      return `${status}, ${items.filter((item) => item.rebill_status === 'succeeded').length} paid`;
    }),
  );
  assert.deepEqual(outcomes.sort(), [
    'active, 13 paid',
    'active, 2 paid',
    'active, 3 paid',
    'suspended, 1 paid',
  ]);
  await Promise.all([`${api_url}/console`, `${api_url}/docs`, temporal_ui_url].map(get));

  // The demo goes on to name a seller, and only then do invoices have documents.
  const deadline = Date.now() + READY_TIMEOUT_MS;
  let invoice;
  while (!(invoice = (await list('invoices')).find(({ number }) => number))) {
    assert.ok(Date.now() < deadline, 'The demo issued no numbered invoice');
    await sleep(500);
  }
  assert.match(await (await get(`${api_url}/v1/invoices/${invoice.id}/pdf`)).text(), /^%PDF-/);
}

async function checkDev(project) {
  const addresses = path.join(project, '.perennial', 'dev.json');
  // With --no, npx never fetches some other package of this name.
  const dev = spawn('npx', ['--no', '--', 'perennial', 'dev', '--port', '0'], {
    cwd: project,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  dev.stdout.on('data', (text) => (output += text));
  const closed = once(dev, 'close');
  try {
    const deadline = Date.now() + READY_TIMEOUT_MS;
    while (!fs.existsSync(addresses)) {
      assert.ok(dev.exitCode === null && Date.now() < deadline, `It never got ready:\n${output}`);
      await sleep(100);
    }
    await checkMainJob(JSON.parse(fs.readFileSync(addresses, 'utf8')));
  } finally {
    // To the whole group, as Ctrl-C does.
    if (dev.exitCode === null) process.kill(-dev.pid, 'SIGINT');
    await closed;
  }
  assert.match(output, /Stopped/);
  assert.ok(!fs.existsSync(addresses), 'dev.json was left behind');
}

async function main() {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'perennial-package-'));
  try {
    for (const [name, sourceIn] of Object.entries({ file: packedFile, git: gitUrl })) {
      const project = path.join(scratch, `from-${name}`);
      install(project, sourceIn(scratch));
      assert.equal(run(project, 'npx', '--no', '--', 'perennial', '--version').trim(), version);
      await checkDev(project);
      console.log(`Installed from ${name}: npx perennial dev runs the main job, and draws a PDF.`);
    }
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
