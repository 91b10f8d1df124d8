import { readFileSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../platform/errors/user-error';
import { program } from './program';

// This runs as dist/src/cli/main.js.
const manifest = readFileSync(path.join(__dirname, '../../../package.json'), 'utf8');

program(JSON.parse(manifest))
  .parseAsync()
  .catch(async (error: unknown) => {
    const { describeError } = await import('../platform/logs/log.js');
    const { message, stack = message } = describeError(error);
    console.error(error instanceof UserError ? error.message : stack);
    process.exit(1);
  });
