// Turns the sources into dist/, redoing only what changed. Types are checked by `npm run typecheck`.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '..');
const DIST = path.join(ROOT, 'dist');
const SOURCE_FOLDERS = ['src', 'workflows', 'activities', 'bench'];
const WORKFLOW_ENTRY = path.join('workflows', 'index.ts');
const WORKFLOW_SOURCES = /^(workflows|src[\\/]domain)[\\/]/;
const STAMPS = '.stamps.json';

const read = (file) => fs.readFileSync(path.join(ROOT, file));
const digest = (parts) => parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');

function filesIn(folder) {
  if (!fs.existsSync(folder)) return [];
  return fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name))
    .sort();
}

// A target names its outputs, the inputs they depend on, and how to make their contents.
function copied(source) {
  return { outputs: [source], inputs: [read(source)], make: () => [read(source)] };
}

function transpiled(source) {
  const output = source.replace(/\.ts$/, '.js');
  const make = () => {
    const { code, map } = require('@swc/core').transformFileSync(path.join(ROOT, source), {
      swcrc: false,
      jsc: { parser: { syntax: 'typescript' }, target: 'es2023' },
      module: { type: 'commonjs' },
      sourceMaps: true,
      sourceFileName: path.relative(path.join('dist', path.dirname(source)), source),
    });
    return [`${code}\n//# sourceMappingURL=${path.basename(output)}.map\n`, map];
  };
  return { outputs: [output, `${output}.map`], inputs: [read(source)], make };
}

function workflowBundle(sources) {
  // A worker accepts only a bundle made by its own version of the SDK.
  const sdkVersion = require('@temporalio/worker/package.json').version;
  const bundled = sources.filter((source) => WORKFLOW_SOURCES.test(source));
  const make = async () => {
    const { bundleWorkflowCode, DefaultLogger } = require('@temporalio/worker');
    const workflowsPath = path.join(ROOT, WORKFLOW_ENTRY);
    // These hold no state of their own, and each workflow would otherwise load them afresh.
    const preloadModules = ['@temporalio/workflow', '@temporalio/common', workflowsPath];
    const { code } = await bundleWorkflowCode({
      workflowsPath,
      preloadModules,
      logger: new DefaultLogger('WARN'),
    });
    return [code];
  };
  return { outputs: ['workflow-bundle.js'], inputs: [sdkVersion, ...bundled, ...bundled.map(read)], make };
}

function listTargets() {
  const sources = SOURCE_FOLDERS.flatMap((folder) => filesIn(path.join(ROOT, folder)))
    .map((file) => path.relative(ROOT, file))
    .filter((source) => !source.endsWith('.d.ts'));
  const targets = sources.map((source) => (source.endsWith('.ts') ? transpiled(source) : copied(source)));
  return sources.includes(WORKFLOW_ENTRY) ? [...targets, workflowBundle(sources)] : targets;
}

function readStamps() {
  const file = path.join(DIST, STAMPS);
  return fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : {};
}

/** Through a rename, so that a process that is starting meanwhile never reads half a file. */
function write(output, contents) {
  const file = path.join(DIST, output);
  const draft = `${file}.${process.pid}.draft`;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(draft, contents);
  fs.renameSync(draft, file);
}

function removeAllBut(outputs) {
  const wanted = new Set(outputs.map((output) => path.join(DIST, output)));
  for (const file of filesIn(DIST)) {
    if (!wanted.has(file)) fs.rmSync(file, { force: true });
  }
}

async function build() {
  const recipe = digest([read('scripts/build.js')]);
  const targets = listTargets();
  const stamps = readStamps();
  removeAllBut([STAMPS, ...targets.flatMap((target) => target.outputs)]);

  const stampOf = ({ inputs }) => digest([recipe, ...inputs]);
  const isFresh = (target) =>
    stamps[target.outputs[0]] === stampOf(target) &&
    target.outputs.every((output) => fs.existsSync(path.join(DIST, output)));
  const stampAll = (fresh) =>
    write(STAMPS, JSON.stringify(Object.fromEntries(fresh.map((one) => [one.outputs[0], stampOf(one)]))));

  const stale = targets.filter((target) => !isFresh(target));
  if (stale.length === 0) return;

  console.error('Building…');
  // Forget the old stamps first, in case this build fails halfway and the edit is then undone.
  stampAll(targets.filter((target) => !stale.includes(target)));
  for (const { outputs, make } of stale) {
    const contents = await make();
    outputs.forEach((output, index) => write(output, contents[index]));
  }
  stampAll(targets);
}

build().catch((error) => {
  console.error(`The build failed: ${error.message ?? error}`);
  process.exitCode = 1;
});
