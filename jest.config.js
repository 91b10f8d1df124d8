const common = {
  testEnvironment: '<rootDir>/test/support/environment.js',
  transform: { '\\.[jt]s$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  // These ship only as ES modules, which Node can require and Jest cannot.
  transformIgnorePatterns: ['/node_modules/(?!temporal-)'],
  modulePathIgnorePatterns: ['<rootDir>/dist/', '<rootDir>/.perennial/'],
};

const withServers = {
  ...common,
  globalSetup: '<rootDir>/test/support/global-setup.ts',
  globalTeardown: '<rootDir>/test/support/global-teardown.ts',
};

module.exports = {
  testTimeout: 60_000,
  // A system test spends much of its time waiting, so three keep two cores busy.
  maxWorkers: 3,
  projects: [
    { ...common, displayName: 'unit', testMatch: ['<rootDir>/test/{unit,providers}/**/*.test.ts'] },
    { ...common, displayName: 'specs', testMatch: ['<rootDir>/test/specs/**/*.test.ts'] },
    { ...withServers, displayName: 'system', testMatch: ['<rootDir>/test/{system,releases}/**/*.test.ts'] },
    { ...withServers, displayName: 'long', testMatch: ['<rootDir>/test/long/**/*.test.ts'] },
  ],
};
