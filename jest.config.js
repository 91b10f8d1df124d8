const common = {
  transform: { '\\.[jt]s$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  // These ship only as ES modules, which Node can require and Jest cannot.
  transformIgnorePatterns: ['/node_modules/(?!temporal-)'],
};

module.exports = {
  testTimeout: 60_000,
  projects: [{ ...common, displayName: 'unit', testMatch: ['<rootDir>/test/{unit,providers}/**/*.test.ts'] }],
};
