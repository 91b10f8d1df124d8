import path from 'node:path';
import { Connection } from '@temporalio/client';
import { msToTs } from '@temporalio/common';
import { assertPortFree, LOOPBACK } from './ports';
import { environmentWithout, makeServerDir, supervise, type RunningProcess } from './processes';
import { findTemporalCli } from './temporal-programs';

const NAMESPACE = 'default';
const RETENTION = '30 days';
const PROBE_TIMEOUT_MS = 2000;

const TUNING = [
  // Six times the rate of SQLite's defaults.
  '--sqlite-pragma=journal_mode=WAL',
  '--sqlite-pragma=synchronous=NORMAL',
  '--sqlite-pragma=cache_size=-131072',
  // A test clock continues a workflow as new many times a second.
  '--dynamic-config-value=history.workflowIdReuseMinimalInterval="0s"',
  // Tenants take turns in each task queue.
  '--dynamic-config-value=matching.enableFairness=true',
  // No calls to other hosts.
  '--dynamic-config-value=frontend.enableServerVersionCheck=false',
  '--ui-disable-news-fetch',
];

/** Less work for each task. A stored server could not take these: tasks in its other partitions would be lost. */
const WITHOUT_DURABILITY = [
  '--dynamic-config-value=matching.numTaskqueueReadPartitions=1',
  '--dynamic-config-value=matching.numTaskqueueWritePartitions=1',
];

export interface TemporalOptions {
  /** Holds the database and the log. It is created if need be. */
  dir: string;
  port: number;
  /** Without one, or with `headless`, there is no UI. */
  uiPort?: number;
  headless?: boolean;
  /** True unless given. False is faster, but keeps the runs in memory alone. */
  durable?: boolean;
  /** Temporal's type for each name, such as `Keyword`. */
  searchAttributes: Record<string, string>;
  onProgress?: (message: string) => void;
  /** Work to do while the server boots. */
  meanwhile?: () => Promise<unknown>;
}

export interface RunningTemporal extends RunningProcess {
  address: string;
  uiUrl: string | undefined;
}

async function call<T>(address: string, request: (connection: Connection) => Promise<T>): Promise<T> {
  const connection = Connection.lazy({
    address,
    // No retries, proxy or memory of the last refusal: the caller polls.
    interceptors: [],
    channelArgs: { 'grpc.enable_http_proxy': 0, 'grpc.use_local_subchannel_pool': 1 },
  });
  try {
    return await connection.withDeadline(Date.now() + PROBE_TIMEOUT_MS, () => request(connection));
  } finally {
    await connection.close();
  }
}

/** The server answers a moment before it has registered the search attributes. */
function knowsAttributes(address: string, names: string[]): Promise<boolean> {
  return call(address, ({ operatorService }) =>
    operatorService.listSearchAttributes({ namespace: NAMESPACE }),
  ).then(
    ({ customAttributes }) => names.every((name) => name in customAttributes),
    () => false,
  );
}

/** By default a finished run leaves the UI after a day, and no flag changes that. */
function keepFinishedRuns(address: string) {
  const config = { workflowExecutionRetentionTtl: msToTs(RETENTION) };
  return call(address, ({ workflowService }) =>
    workflowService.updateNamespace({ namespace: NAMESPACE, config }),
  );
}

function servesPages(url: string) {
  return fetch(url, { method: 'HEAD', signal: AbortSignal.timeout(PROBE_TIMEOUT_MS) });
}

const succeeds = (attempt: Promise<unknown>) =>
  attempt.then(
    () => true,
    () => false,
  );

/** Starts Temporal's development server on loopback, carrying on with the runs in `dir` if there are any. */
export async function startTemporal(options: TemporalOptions): Promise<RunningTemporal> {
  for (let tries = 1; ; tries++) {
    try {
      return await startOnce(options);
    } catch (error) {
      // It picks its inner ports some time before it binds them, and now and then loses one.
      if (tries === 3 || !String(error).includes('address already in use')) throw error;
    }
  }
}

async function startOnce(options: TemporalOptions): Promise<RunningTemporal> {
  const { port, searchAttributes, onProgress, durable = true } = options;
  const uiPort = options.headless ? undefined : options.uiPort;
  const command = await findTemporalCli({ onProgress });
  await assertPortFree(port, 'Temporal');
  if (uiPort) await assertPortFree(uiPort, 'the Temporal UI');

  const dir = makeServerDir(options.dir);
  const { waitUntil, stop, kill, exited } = supervise({
    name: 'Temporal',
    command,
    args: [
      'server',
      'start-dev',
      `--ip=${LOOPBACK}`,
      `--port=${port}`,
      uiPort ? `--ui-port=${uiPort}` : '--headless',
      ...(durable ? [`--db-filename=${path.join(dir, 'temporal.db')}`] : WITHOUT_DURABILITY),
      ...Object.entries(searchAttributes).map(([name, type]) => `--search-attribute=${name}=${type}`),
      ...TUNING,
    ],
    // Go collects garbage less often, which trades memory for processor time.
    env: { ...environmentWithout('TEMPORAL_'), GOGC: '400' },
    logFile: path.join(dir, 'temporal.log'),
    stopSignal: 'SIGTERM',
    orphanSignal: 'SIGKILL',
  });

  const address = `${LOOPBACK}:${port}`;
  const uiUrl = uiPort ? `http://${LOOPBACK}:${uiPort}` : undefined;
  await options.meanwhile?.();
  await waitUntil(() => knowsAttributes(address, Object.keys(searchAttributes)));
  await waitUntil(() => succeeds(keepFinishedRuns(address)));
  if (uiUrl) await waitUntil(() => succeeds(servesPages(uiUrl)));
  return { address, uiUrl, stop, kill, exited };
}
