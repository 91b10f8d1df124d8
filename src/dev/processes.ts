import { spawn, type SpawnOptions } from 'node:child_process';
import { accessSync, closeSync, constants, fstatSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { UserError } from '../platform/errors/user-error';

const START_TIMEOUT_MS = 60_000;
const STOP_TIMEOUT_MS = 10_000;
const POLL_MS = 25;
const LOG_LINES_SHOWN = 15;

export interface Program extends Pick<SpawnOptions, 'cwd' | 'env' | 'uid' | 'gid'> {
  name: string;
  command: string;
  args: string[];
  logFile: string;
  stdin?: number;
  /** Asks for an orderly stop. */
  stopSignal: 'SIGINT' | 'SIGTERM';
  /** Ends it at once, should we die without stopping it. */
  orphanSignal: 'SIGQUIT' | 'SIGKILL';
}

export interface RunningProcess {
  /** Stops it in good order, or by force if that takes too long. */
  stop(): Promise<void>;
  /** Ends it with SIGKILL, as a crash would. */
  kill(): Promise<void>;
  /** Settles when it has ended for any reason, with its exit code unless a signal ended it. */
  exited: Promise<number | null>;
}

export interface SupervisedProcess extends RunningProcess {
  /** Polls until `isReady` holds. If the process ends or hangs first, the error quotes its log. */
  waitUntil(isReady: () => Promise<boolean>): Promise<void>;
  failure(what: string): UserError;
  /** Freezes it, or lets it carry on. */
  signal(name: 'SIGSTOP' | 'SIGCONT'): void;
}

/** A shell that waits on a pipe from us. The pipe closes however we end, even by SIGKILL. */
function startWatchdog(pid: number, signal: Program['orphanSignal']) {
  const script = `read -r line; kill -s ${signal.replace('SIG', '')} ${pid}`;
  return spawn('/bin/sh', ['-c', script], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
}

/**
 * Starts a program that cannot outlive us. It gets its own process group, so Ctrl-C reaches only us
 * and we choose the order in which things stop.
 */
export function supervise(program: Program): SupervisedProcess {
  const { name, command, args, logFile, stdin, stopSignal, orphanSignal, ...options } = program;
  const log = openSync(logFile, 'a', 0o600);
  const logStart = fstatSync(log).size;
  const child = spawn(command, args, { ...options, detached: true, stdio: [stdin ?? 'ignore', log, log] });
  closeSync(log);

  const watchdog = child.pid === undefined ? undefined : startWatchdog(child.pid, orphanSignal);
  let spawnError: Error | undefined;
  let running = true;
  child.on('error', (error) => (spawnError = error));
  const exited = new Promise<number | null>((resolve) => {
    child.once('close', (code) => {
      running = false;
      watchdog?.kill('SIGKILL');
      resolve(code);
    });
  });

  async function kill() {
    child.kill('SIGKILL');
    await exited;
  }

  async function stop() {
    child.kill(stopSignal);
    const force = setTimeout(kill, STOP_TIMEOUT_MS);
    await exited;
    clearTimeout(force);
  }

  function failure(what: string) {
    if (spawnError) return new UserError(`${name} could not be run: ${spawnError.message}`);
    const lines = readFileSync(logFile).subarray(logStart).toString().trim().split('\n');
    return new UserError(`${name} ${what}. ${logFile} ends:\n${lines.slice(-LOG_LINES_SHOWN).join('\n')}`);
  }

  async function waitUntil(isReady: () => Promise<boolean>) {
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (!(await isReady())) {
      if (!running) throw failure('stopped while starting');
      if (Date.now() > deadline) {
        await stop();
        throw failure(`was not ready after ${START_TIMEOUT_MS / 1000} s`);
      }
      await sleep(POLL_MS);
    }
  }

  return { stop, kill, exited, waitUntil, failure, signal: (name) => void child.kill(name) };
}

/** Our environment without the settings, meant for some other server, that start with `prefix`. */
export function environmentWithout(prefix: string): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith(prefix)));
}

/** Creates the folder for a server's data and log if need be, and returns its absolute path. */
export function makeServerDir(dir: string): string {
  const absolute = path.resolve(dir);
  try {
    mkdirSync(absolute, { recursive: true });
    accessSync(absolute, constants.W_OK);
    return absolute;
  } catch (cause) {
    throw new UserError(`Cannot write to ${absolute}. Make it writable, or choose another folder.`, {
      cause,
    });
  }
}
