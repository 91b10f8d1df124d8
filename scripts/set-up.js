// Brings a checkout to where it can run. This runs before anything is installed, so it uses only Node.
require('../bin/check-node');

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '..');

function packagesIn(lockFile) {
  const file = path.join(ROOT, lockFile);
  return fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')).packages : {};
}

function needsInstall({ devDependencies }) {
  // A linked node_modules is shared with another checkout, and installing would empty it.
  const modules = fs.lstatSync(path.join(ROOT, 'node_modules'), { throwIfNoEntry: false });
  if (modules?.isSymbolicLink()) return false;

  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json'))
    .filter(([folder, { optional, dev }]) => folder !== '' && !optional && (devDependencies || !dev))
    .some(([folder, { version }]) => installed[folder]?.version !== version);
}

function runOrExit(command, args, advice) {
  const { status } = spawnSync(command, args, { cwd: ROOT, stdio: 'inherit' });
  if (status === 0) return;
  console.error(advice);
  process.exit(status ?? 1);
}

function installAndBuild(needs) {
  if (needsInstall(needs)) {
    console.error('Installing dependencies…');
    runOrExit(
      'npm',
      ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'],
      'The dependencies could not be installed. Fix what npm reports above, then try again.',
    );
  }
  runOrExit(process.execPath, ['scripts/build.js'], 'Fix what the build reports above, then try again.');
}

module.exports = { installAndBuild };
