const path = require('node:path');
const { TestEnvironment } = require('jest-environment-node');

const DIST = path.join(__dirname, '../../dist');

/**
 * Jest loads every module afresh for each test file, which for the whole product takes seconds.
 * `requireBuilt` loads from dist/ through Node instead, and so once a process.
 */
module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    this.global.requireBuilt = (file) => require(path.join(DIST, file));
  }
};
