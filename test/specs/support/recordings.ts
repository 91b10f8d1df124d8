import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ProviderFault } from '../../../src/providers/transport/faults';
import { withServer } from '../../providers/support/http';

const SPECS = process.env.PERENNIAL_SPECS ?? path.resolve(__dirname, '../../../../shared/specs');
const RECORDINGS = process.env.PERENNIAL_RECORDINGS ?? path.resolve(SPECS, '../recordings');

/** A folder's recordings by id, each `{ id, kind, request, status, body }`. */
export function readRecordings(folder) {
  const recordings = JSON.parse(readFileSync(path.join(RECORDINGS, folder, 'recordings.json'), 'utf8'));
  return Object.fromEntries(recordings.map((recording) => [recording.id, recording]));
}

/** Serves as a `Call` and as a `MoneyCall`. */
export const newCall = () => ({ deadline: Date.now() + 10_000, checkpoint: async () => undefined });

/**
 * Runs `use(baseUrl)` against a loopback provider. `routes` maps the start of "METHOD /path" to a recording, any
 * other `{ status, body }`, or a function of the request that gives one. The longest match answers, and a
 * request that matches none fails the test.
 */
export async function replaying(routes, use) {
  const unexpected = [];
  const longestFirst = Object.keys(routes).sort((a, b) => b.length - a.length);
  function answer(request) {
    const line = `${request.method} ${request.path}`;
    const reply = routes[longestFirst.find((start) => line.startsWith(start))];
    if (reply) return typeof reply === 'function' ? reply(request) : reply;
    unexpected.push(line);
    return { status: 501 };
  }
  try {
    return await withServer(answer, use);
  } finally {
    expect(unexpected).toEqual([]);
  }
}

function asReading(error) {
  if (error instanceof ProviderFault) return { fault: error.kind, ...error.details };
  throw error;
}

/**
 * One test for each recording in a folder. `readings` maps its id to `[read, expected]`: `read(recording)` hands
 * it to the adapter, and the result must contain `expected`. A fault reads as `{ fault: kind, ...details }`.
 */
export function replayRecordings(folder, readings) {
  const recordings = readRecordings(folder);

  test(`each recording of ${folder} has an expected reading, and each reading a recording`, () => {
    expect(Object.keys(readings).sort()).toEqual(Object.keys(recordings).sort());
  });

  test.each(Object.keys(readings))('%s', async (id) => {
    const [read, expected] = readings[id];
    // An empty object is contained in anything.
    expect(expected).not.toEqual({});
    const reading = await (async () => read(recordings[id]))().catch(asReading);
    if (typeof expected === 'object' && expected !== null) expect(reading).toMatchObject(expected);
    else expect(reading).toBe(expected);
  });
}
