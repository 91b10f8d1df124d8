import { execFile } from 'node:child_process';
import { PERENNIAL } from './stack';

/** Runs `perennial` to its end, with these settings and no others. */
export const perennial = (env, ...args) =>
  new Promise((resolve) => {
    execFile(process.execPath, [PERENNIAL, ...args], { env, timeout: 50_000 }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
