import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { scratchDir, writeFiles } from '../../support/scratch';

const ROOT = path.join(__dirname, '../../..');
const lockOf = (version) => JSON.stringify({ packages: { '': {}, 'node_modules/one': { version } } });

/** A small project with our scripts, and an npm that only says how it was called. */
function checkout(files, { linked = true } = {}) {
  const dir = scratchDir();
  for (const name of ['scripts', 'bin', 'package.json']) {
    cpSync(path.join(ROOT, name), path.join(dir, name), { recursive: true });
  }
  if (linked) symlinkSync(path.join(ROOT, 'node_modules'), path.join(dir, 'node_modules'));
  writeFiles(dir, {
    'tools/npm': '#!/bin/sh\necho "npm $1"',
    'package-lock.json': lockOf('2.0.0'),
    ...files,
  });

  const env = { PATH: path.join(dir, 'tools') };
  const run = (...args) => spawnSync(process.execPath, args, { cwd: dir, env, encoding: 'utf8' });
  return { dir, run, build: () => run('scripts/build.js'), dist: (name) => path.join(dir, 'dist', name) };
}

describe('the build', () => {
  test('redoes what changed, removes what is gone and leaves the rest alone', () => {
    const { dir, build, dist } = checkout({
      'src/kept.ts': 'export const kept: number = 1;',
      'src/gone.ts': 'export {};',
      'src/db/meta/_journal.json': '1',
    });
    build();
    const keptAt = statSync(dist('src/kept.js')).mtimeMs;

    rmSync(path.join(dir, 'src/gone.ts'));
    writeFiles(dir, { 'src/db/meta/_journal.json': '2' });
    build();

    expect(readFileSync(dist('src/db/meta/_journal.json'), 'utf8')).toBe('2');
    expect(existsSync(dist('src/gone.js'))).toBe(false);
    expect(statSync(dist('src/kept.js')).mtimeMs).toBe(keptAt);
    expect(build()).toMatchObject({ status: 0, stderr: '' });
  });

  test('bundles the workflows again only when they or the domain change', () => {
    const { dir, build, dist } = checkout({
      'workflows/index.ts': "export { rule } from '../src/domain/rule';",
      'src/domain/rule.ts': "export const rule = async () => 'the old rule';",
    });
    build();
    const bundledAt = statSync(dist('workflow-bundle.js')).mtimeMs;

    writeFiles(dir, { 'src/other.ts': 'export {};' });
    build();
    expect(statSync(dist('workflow-bundle.js')).mtimeMs).toBe(bundledAt);

    writeFiles(dir, { 'src/domain/rule.ts': "export const rule = async () => 'the new rule';" });
    build();
    expect(readFileSync(dist('workflow-bundle.js'), 'utf8')).toContain('the new rule');
  });

  test('fails on a syntax error, and names the file', () => {
    const { build } = checkout({ 'src/broken.ts': 'export const = ;' });

    expect(build()).toMatchObject({ status: 1, stderr: expect.stringContaining('broken.ts') });
  });
});

describe('npm start', () => {
  const cli = { 'src/cli/main.js': 'console.log("perennial", ...process.argv.slice(2))' };
  const installed = (version) => ({ 'node_modules/.package-lock.json': lockOf(version) });

  test.each([
    ['installs into a fresh clone', {}, false, 'npm ci\n'],
    ['installs when the lock file has moved on', installed('1.0.0'), false, 'npm ci\n'],
    ['does not install twice', installed('2.0.0'), false, ''],
    ['never installs into a linked node_modules', {}, true, ''],
  ])('%s, then runs dev with the flags', (_title, files, linked, install) => {
    const { run } = checkout({ ...cli, ...files }, { linked });

    expect(run('scripts/start.js', '--port', '1').stdout).toBe(`${install}perennial dev --port 1\n`);
  });

  test('says so when Node is too old', () => {
    const { run } = checkout({ 'package.json': JSON.stringify({ engines: { node: '>=100.2' } }) });

    expect(run('scripts/start.js')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('needs Node.js 100.2 or later'),
    });
  });
});
