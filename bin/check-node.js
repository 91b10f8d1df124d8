const oldest = require('../package.json').engines.node.replace('>=', '');

if (process.versions.node.localeCompare(oldest, 'en', { numeric: true }) < 0) {
  console.error(
    `Perennial needs Node.js ${oldest} or later, and this is ${process.versions.node}. ` +
      'Install a newer one from https://nodejs.org.',
  );
  process.exit(1);
}
