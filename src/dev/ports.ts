import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { UserError } from '../platform/errors/user-error';

export const LOOPBACK = '127.0.0.1';

async function bindAndRelease(port: number): Promise<void> {
  const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
  await once(server, 'listening');
  await once(server.close(), 'close');
}

/** Below the ports that the system hands out, any of which it could give away before our caller binds it. */
const UNASSIGNED = { from: 10_000, below: 32_768 };

const handedOut = new Set<number>();

/** A loopback port that is free now, and that no earlier call returned. */
export async function freePort(): Promise<number> {
  const port = randomInt(UNASSIGNED.from, UNASSIGNED.below);
  if (handedOut.has(port)) return freePort();
  handedOut.add(port);
  try {
    await bindAndRelease(port);
    return port;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return freePort();
    throw error;
  }
}

/** `flag` is the command-line option that moves `purpose` to another port. */
export async function assertPortFree(port: number, purpose: string, flag?: string): Promise<void> {
  try {
    await bindAndRelease(port);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const another = flag ? `choose another port with ${flag}` : 'choose another port (see --help)';
    throw new UserError(
      code === 'EADDRINUSE'
        ? `Port ${port}, for ${purpose}, is in use. Stop what holds it (\`lsof -i :${port}\` tells), or ${another}.`
        : `Port ${port}, for ${purpose}, cannot be opened (${code}): ${another}.`,
      { cause: error },
    );
  }
}
