// Holds the project in the current folder to `layers.js`, and refuses cycles between files or folders.
const { RULES, layerOf } = require('./layers');

const ROOTS = ['src', 'workflows', 'activities'];

/** Each of our files, with its imports. */
async function readGraph() {
  const { cruise } = await import('dependency-cruiser');
  const { output } = await cruise(
    ROOTS,
    {
      doNotFollow: { path: 'node_modules' },
      tsPreCompilationDeps: true,
      skipAnalysisNotInRules: true,
      validate: true,
      ruleSet: { forbidden: [{ name: 'cycle', from: {}, to: { circular: true } }] },
    },
    { extensions: ['.ts', '.js', '.json'] },
  );
  const ours = output.modules.filter(
    ({ source }) => source.endsWith('.ts') && ROOTS.includes(source.split('/')[0]),
  );
  return {
    files: ours.map(({ source }) => source),
    cycles: output.summary.violations.map(({ from, cycle }) => [from, ...cycle.map(({ name }) => name)]),
    imports: ours.flatMap(({ source, dependencies }) =>
      dependencies.map(({ module, resolved, dynamic, dependencyTypes }) => ({
        from: source,
        to: module.startsWith('.') ? resolved : module,
        dynamic,
        typeOnly: dependencyTypes.some((type) => type === 'type-only' || type === 'type-import'),
      })),
    ),
  };
}

/** The two sibling folders at which the paths of an import part, unless it stays in one folder. */
function siblingsOf({ from, to }) {
  const [here, there] = [from, to].map((file) => file.split('/').slice(0, -1));
  const fork = here.findIndex((name, index) => name !== there[index]);
  if (fork < 0 || fork >= there.length) return undefined;
  return [here, there].map((names) => names.slice(0, fork + 1).join('/'));
}

/** The imports that are part of a ring of sibling folders. Between layers, their order already rules one out. */
function importsInRings(imports) {
  const crossings = imports.filter((one) => layerOf(one.from) === layerOf(one.to) && siblingsOf(one));
  const steps = new Map(crossings.map((one) => [siblingsOf(one).join(), one]));
  const pairs = [...steps.values()].map(siblingsOf);
  const reachedFrom = (start) => {
    const reached = new Set([start]);
    for (const folder of reached) for (const [from, to] of pairs) if (from === folder) reached.add(to);
    return reached;
  };
  return [...steps.values()].filter((one) => {
    const [from, to] = siblingsOf(one);
    return reachedFrom(to).has(from);
  });
}

function faultsIn({ files, cycles, imports }) {
  const placed = imports.filter(({ from }) => layerOf(from));
  const show = ({ from, to }) => `${from} → ${to}`;
  return [
    ...files
      .filter((file) => !layerOf(file))
      .map((file) => `Its folder is not in scripts/layers.js: ${file}`),
    ...Object.entries(RULES).flatMap(([rule, forbids]) =>
      placed.filter(forbids).map((one) => `${rule}: ${show(one)}`),
    ),
    ...cycles.map((cycle) => `Files import each other: ${cycle.join(' → ')}`),
    ...importsInRings(placed).map((one) => `Sibling folders import each other: ${show(one)}`),
  ];
}

readGraph().then((graph) => {
  const faults = faultsIn(graph);
  for (const fault of faults) console.error(fault);
  if (faults.length > 0) process.exitCode = 1;
});
