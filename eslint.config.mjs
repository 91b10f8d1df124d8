import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const forbid = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

const sandbox = { regex: '(^|/)sandbox(/|$)', message: 'Production code never imports the sandbox.' };
const adapters = {
  regex: '^stripe$|/(psp|vault)/[^/]+/',
  message: 'Reach a provider through its port and the registry.',
};
const outerLayers = {
  regex: '\\.\\./(http|cli|dev|worker|activities|workflows)(/|$)',
  message: 'Imports point toward src/domain.',
};
const useCases = {
  regex: '\\.\\./(app|platform/db)(/|$)',
  message: 'An adapter knows its port and the domain, and nothing of storage or use cases.',
};

export default defineConfig(
  { ignores: ['dist', '.perennial'] },
  js.configs.recommended,
  ts.configs.strict,
  {
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['**/*.js'],
    languageOptions: {
      sourceType: 'commonjs',
      globals: { process: 'readonly', console: 'readonly', __dirname: 'readonly' },
    },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  forbid(['src/**', 'activities/**'], [sandbox, adapters, outerLayers]),
  forbid(['src/http/**', 'src/worker/**'], [sandbox, adapters]),
  forbid(['src/cli/**', 'src/dev/**'], [adapters]),
  forbid(['src/providers/**'], [sandbox, outerLayers, useCases]),
  forbid(['src/dev/sandbox/**'], [{ ...adapters, allowTypeImports: true }, outerLayers, useCases]),
  forbid(['src/domain/**'], [{ regex: '^(?!\\./|temporal-polyfill$)', message: 'The domain is pure.' }]),
  forbid(
    ['workflows/**'],
    [
      {
        regex: '^(?!\\./|\\.\\./src/domain/|@temporalio/(workflow|common)$)',
        allowTypeImports: true,
        message: 'Workflows are deterministic: import only the domain and types.',
      },
    ],
  ),
);
