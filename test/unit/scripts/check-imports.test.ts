import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { scratchDir, writeFiles } from '../../support/scratch';

const CHECK = path.join(__dirname, '../../../scripts/check-imports.js');

const FORMS = {
  value: (target) => `import { x } from '${target}';`,
  type: (target) => `import type { X } from '${target}';`,
  export: (target) => `export * from '${target}';`,
  dynamic: (target) => `void import('${target}.js');`,
};

/** Checks a project that has just these imports, each as `[from, to, form]`. */
function check(imports) {
  const files = { 'workflows/index.ts': '', 'activities/index.ts': '' };
  for (const [from, to, form = 'value'] of imports) {
    const ours = to.endsWith('.ts');
    const target = ours ? `./${path.relative(path.dirname(from), to).slice(0, -3)}` : to;
    if (ours) files[to] ??= '';
    files[from] = `${files[from] ?? ''}${FORMS[form](target)}\n`;
  }
  const cwd = writeFiles(scratchDir(), files);
  const { status, stderr } = spawnSync(process.execPath, [CHECK], { cwd, encoding: 'utf8' });
  return { status, faults: stderr.split('\n').filter(Boolean) };
}

test('imports that keep the rules pass', () => {
  const allowed = [
    ['src/cli/dev-command.ts', 'src/cli/dev.ts', 'dynamic'],
    ['src/cli/dev-command.ts', 'src/dev/options.ts'],
    ['src/cli/dev.ts', 'src/dev/launch.ts'],
    ['src/dev/sandbox/face.ts', 'src/providers/psp/one/wire.ts', 'type'],
    ['src/worker/worker.ts', 'activities/index.ts'],
    ['activities/index.ts', 'src/app/subscriptions/a.ts'],
    ['src/app/subscriptions/a.ts', 'src/app/payments/calls/a.ts'],
    ['src/app/payments/calls/a.ts', 'src/app/payments/record/a.ts'],
    ['src/app/payments/calls/a.ts', 'src/providers/psp/registry.ts'],
    ['src/providers/psp/registry.ts', 'src/providers/psp/one/index.ts'],
    ['src/providers/psp/one/index.ts', 'src/providers/psp/port.ts'],
    ['src/providers/psp/stripe/client.ts', 'stripe'],
    ['workflows/index.ts', 'activities/index.ts', 'type'],
    ['workflows/index.ts', '@temporalio/workflow'],
    ['workflows/index.ts', 'src/domain/a.ts'],
    ['src/domain/a.ts', 'temporal-polyfill'],
  ];
  expect(check(allowed)).toEqual({ status: 0, faults: [] });
});

describe('a wrong import fails, and is named with its rule', () => {
  const WRONG = [
    ['go down', 'src/platform/a.ts', 'src/app/tenants/a.ts'],
    ['go down', 'src/app/payments/b.ts', 'src/app/subscriptions/b.ts', 'type'],
    ['go down', 'src/app/invoices/c.ts', 'src/app/usage/c.ts', 'export'],
    ['go down', 'src/app/wiring/d.ts', 'src/http/d.ts', 'dynamic'],
    ['go down', 'src/worker/e.ts', 'src/http/e.ts'],
    ['no test', 'src/http/f.ts', 'test/support/f.ts'],
    ['pure', 'src/domain/g.ts', 'node:fs'],
    ['pure', 'src/domain/g.ts', 'zod', 'type'],
    ['deterministic', 'workflows/h.ts', 'node:crypto'],
    ['deterministic', 'workflows/h.ts', 'activities/h.ts'],
    ['registry', 'src/app/payments/i.ts', 'src/providers/psp/one/i.ts'],
    ['registry', 'src/app/payments/i.ts', 'stripe'],
    ['registry', 'src/dev/sandbox/j.ts', 'src/providers/vault/one/j.ts'],
    ['storage', 'src/providers/psp/one/k.ts', 'src/platform/db/k.ts'],
    ['storage', 'src/dev/sandbox/l.ts', 'src/app/payments/l.ts'],
    ['dev command', 'src/cli/roles.ts', 'src/dev/sandbox/m.ts'],
    ['dev command', 'src/cli/dev-command.ts', 'src/dev/launch.ts'],
    ['dev command', 'src/cli/main.ts', 'src/cli/dev.ts'],
    ['Sibling', 'src/http/api/n.ts', 'src/http/pay/deep/n.ts'],
    ['Sibling', 'src/http/pay/o.ts', 'src/http/api/o.ts', 'type'],
    ['Sibling', 'src/app/payments/first/p.ts', 'src/app/payments/second/p.ts'],
    ['Sibling', 'src/app/payments/second/q.ts', 'src/app/payments/third/q.ts'],
    ['Sibling', 'src/app/payments/third/r.ts', 'src/app/payments/first/r.ts'],
  ];
  let result;
  beforeAll(() => {
    result = check([
      ...WRONG.map(([, ...wrong]) => wrong),
      ['src/domain/hen.ts', 'src/domain/egg.ts'],
      ['src/domain/egg.ts', 'src/domain/hen.ts', 'type'],
      ['src/app/unheard-of/a.ts', 'src/domain/a.ts'],
    ]);
  });

  test('by the exit code', () => expect(result.status).toBe(1));

  test.each(WRONG.map(([rule, from, to]) => [rule, from, to]))('%s: %s → %s', (rule, from, to) => {
    const named = result.faults.filter((fault) => fault.endsWith(`${from} → ${to.replace('node:', '')}`));
    expect(named).toContainEqual(expect.stringContaining(rule));
  });

  test('a cycle between files, though one way is only a type', () =>
    expect(result.faults).toContainEqual(expect.stringMatching(/^Files import each other: .*egg.*hen/)));

  test('a folder that has no place in the order', () =>
    expect(result.faults).toContain('Its folder is not in scripts/layers.js: src/app/unheard-of/a.ts'));
});
