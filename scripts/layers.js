// Who may import whom. `check-imports.js` holds the code to this, and docs/architecture.md draws it.

/** From the top. Imports go down, and folders on one line do not import each other. */
const LAYERS = [
  ['src/cli'],
  ['src/dev'],
  ['src/http', 'src/worker'],
  ['activities'],
  ...[
    'wiring',
    'operations',
    'exports',
    'reports',
    'reconcile',
    'restores',
    'psp-check',
    'imports',
    'erasure',
    'resolutions',
    'clocks',
    'portal',
    'checkouts',
    'provider-webhooks',
    'subscriptions',
    'usage',
    'deliveries',
    'documents',
    'invoices',
    'payments',
    'catalog',
    'customers',
    'attention',
    'history',
    'members',
    'tenants',
  ].map((name) => [`src/app/${name}`]),
  ['src/providers'],
  ['src/platform'],
  ['workflows'],
  ['src/domain'],
];

const within = (file, ...folders) => folders.some((folder) => file.startsWith(`${folder}/`));
const layerOf = (file) => LAYERS.flat().find((folder) => within(file, folder));
const depthOf = (file) => LAYERS.findIndex((folders) => within(file, ...folders));
const adapterOf = (file) => /^src\/providers\/(psp|vault)\/[^/]+(?=\/)/.exec(file)?.[0];
const isRegistry = (file) => /^src\/providers\/(psp|vault)\/registry\.ts$/.test(file);

/** What each rule forbids. An import's `to` is a file of ours, or else the name of a package. */
const RULES = {
  'Imports go down the layers': ({ from, to, typeOnly }) =>
    layerOf(to) &&
    layerOf(to) !== layerOf(from) &&
    depthOf(to) <= depthOf(from) &&
    !(typeOnly && within(from, 'workflows') && within(to, 'activities')),

  'The product imports no test, benchmark or script': ({ to }) => within(to, 'test', 'bench', 'scripts'),

  'The domain is pure': ({ from, to }) =>
    within(from, 'src/domain') && !within(to, 'src/domain') && to !== 'temporal-polyfill',

  'Workflows are deterministic: they import only the domain and types': ({ from, to, typeOnly }) =>
    within(from, 'workflows') &&
    !typeOnly &&
    !within(to, 'workflows', 'src/domain') &&
    !['@temporalio/workflow', '@temporalio/common'].includes(to),

  'An adapter is reached through its port and the registry': ({ from, to, typeOnly }) =>
    (to === 'stripe' ? !adapterOf(from) : adapterOf(to) && adapterOf(to) !== adapterOf(from)) &&
    !isRegistry(from) &&
    !(typeOnly && within(from, 'src/dev/sandbox')),

  'Providers and the sandbox know nothing of storage or use cases': ({ from, to }) =>
    within(from, 'src/providers', 'src/dev/sandbox') &&
    within(to, 'src/platform/db', 'src/app', 'activities', 'workflows', 'src/http', 'src/worker'),

  'Only the dev command loads src/dev, and only once it runs': ({ from, to, dynamic, typeOnly }) => {
    if (to === 'src/cli/dev.ts') return !dynamic && !typeOnly;
    if (from === 'src/cli/dev-command.ts' && to === 'src/dev/options.ts') return false;
    return within(to, 'src/dev') && !within(from, 'src/dev') && from !== 'src/cli/dev.ts';
  },
};

module.exports = { RULES, layerOf };
