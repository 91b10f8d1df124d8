// `npm run example`: writes the API's types from the running Perennial, then opens the shop.
const { execFileSync } = require('node:child_process');
const { existsSync, readFileSync } = require('node:fs');
const path = require('node:path');

require('../../scripts/set-up').installAndBuild({ devDependencies: true });

const devFile = process.argv[2] ?? '.perennial/dev.json';
if (!existsSync(devFile)) {
  console.error(`There is no ${devFile}. Run \`npm start\` in another terminal, and wait until it is ready.`);
  process.exit(1);
}
const dev = JSON.parse(readFileSync(devFile, 'utf8'));
Object.assign(process.env, { API_URL: dev.api_url, API_KEY: dev.api_key, SANDBOX_URL: dev.sandbox_url });

execFileSync(process.execPath, [
  path.join(__dirname, '../../node_modules/openapi-typescript/bin/cli.js'),
  `${dev.api_url}/openapi.json`,
  `--output=${path.join(__dirname, 'api.d.ts')}`,
  '--default-non-nullable=false',
]);
require('tsx/cjs');
require('./shop');
