import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { UserError } from '../platform/errors/user-error';
import { newKeyEntry } from '../platform/keys/key-ring';
import { makeServerDir } from './processes';

const stateSchema = z.object({
  encryptionKeys: z.string(),
  ports: z.record(z.string(), z.int()),
  pid: z.int().optional(),
  tenantId: z.string().optional(),
  apiKey: z.string().optional(),
  hasBeenReady: z.boolean().optional(),
});

export type DevState = z.infer<typeof stateSchema>;

/** The contents of dev.json. */
export interface Addresses {
  api_url: string;
  api_key: string;
  sandbox_url: string;
  temporal_ui_url: string;
  env: Record<string, string>;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** The folder of one `perennial dev`: what it remembers between starts, and dev.json while it is ready. */
export class DevFolder {
  readonly dir: string;
  state: DevState;

  constructor(dir: string) {
    this.dir = makeServerDir(dir);
    this.state = this.readState();
  }

  path(name: string): string {
    return path.join(this.dir, name);
  }

  remember(changes: Partial<DevState>): void {
    this.state = { ...this.state, ...changes };
    this.write('state.json', this.state);
  }

  /** Call once Postgres runs, whose lock shows that the folder is ours alone. */
  claim(): void {
    this.removeAddresses();
    this.remember({ pid: process.pid });
    // The folder holds keys, and may lie in someone's repository.
    if (this.dir.endsWith('.perennial')) writeFileSync(this.path('.gitignore'), '*\n');
  }

  publish(addresses: Addresses): void {
    this.write('dev.json', addresses);
  }

  removeAddresses(): void {
    rmSync(this.path('dev.json'), { force: true });
  }

  /** A killed run leaves its dev.json, which a script would take for our being ready. */
  removeAbandonedAddresses(): void {
    const { pid } = this.state;
    if (pid === undefined || !isAlive(pid)) this.removeAddresses();
  }

  private readState(): DevState {
    const file = this.path('state.json');
    if (!existsSync(file)) return { encryptionKeys: newKeyEntry('dev'), ports: {} };
    try {
      return stateSchema.parse(JSON.parse(readFileSync(file, 'utf8')));
    } catch (cause) {
      throw new UserError(
        `Cannot read ${file}. Start as the user who made it, or choose another folder with --dir.`,
        { cause },
      );
    }
  }

  private write(name: string, contents: object): void {
    const draft = this.path(`${name}.draft`);
    writeFileSync(draft, `${JSON.stringify(contents, null, 2)}\n`, { mode: 0o600, flush: true });
    renameSync(draft, this.path(name));
  }
}
