// npm run record-release -- VERSION [CHECKOUT]: adds what a release stores and promises to test/releases.
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '..');
const [version, checkout = ROOT] = process.argv.slice(2);

function refuse(message) {
  console.error(message);
  process.exit(1);
}

if (!/^\w[\w.-]*$/.test(version ?? '')) refuse('Usage: npm run record-release -- VERSION [CHECKOUT]');
const folder = path.join(ROOT, 'test/releases/recorded', version);
const program = path.resolve(checkout, 'bin/perennial.js');
if (fs.existsSync(folder)) refuse(`Version ${version} is recorded already, in ${folder}.`);
if (!fs.existsSync(program)) refuse(`${checkout} is not a checkout of Perennial.`);

require('./set-up').installAndBuild({ devDependencies: true });

Object.assign(process.env, { RELEASE_FOLDER: folder, RELEASE_PROGRAM: program });
require('jest').run(['--selectProjects', 'unit', '--testMatch', '**/releases/record.ts']);
