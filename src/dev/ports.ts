import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { UserError } from '../user-error';

export const LOOPBACK = '127.0.0.1';

async function bindAndRelease(port: number): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
  await once(server, 'listening');
  const bound = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return bound.port;
}

const handedOut = new Set<number>();

/** A loopback port that is free now, and that no earlier call returned. */
export async function freePort(): Promise<number> {
  const port = await bindAndRelease(0);
  if (handedOut.has(port)) return freePort();
  handedOut.add(port);
  return port;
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
