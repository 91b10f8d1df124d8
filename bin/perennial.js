#!/usr/bin/env node
require('./check-node');

const { existsSync } = require('node:fs');
const { enableCompileCache } = require('node:module');
const path = require('node:path');

const main = path.join(__dirname, '..', 'dist', 'src', 'cli', 'main.js');

if (!existsSync(main)) {
  console.error(
    'Perennial is not built. In a checkout, run `npm run build`. If it was installed from a git URL ' +
      'without its scripts, run `npm pack` in a checkout and install the file that this makes.',
  );
  process.exit(1);
}

// Node 22 and later start faster with this.
if (enableCompileCache) enableCompileCache();
require(main);
