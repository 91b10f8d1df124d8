import { SEARCH_ATTRIBUTE_TYPES } from '../domain/search-attributes';
import { devEnvironment, ignoreAmbientClientSettings } from './environment';
import type { Addresses, DevFolder } from './folder';
import { jsonClient } from './json-client';
import type { DevOptions } from './options';
import { PortChoice } from './port-choice';
import { LOOPBACK } from './ports';
import { startPostgres } from './postgres';
import type { Teardown } from './teardown';
import { progress, showReady } from './terminal';

const urlAt = (port: number) => `http://${LOOPBACK}:${port}`;
/** Most of our code, which takes as long to load as Temporal takes to boot. */
const loadRoles = () => import('./roles.js');

/** Starts every part, plays the story if this is the first start, and resolves once dev.json is written. */
export async function launch(options: DevOptions, folder: DevFolder, teardown: Teardown): Promise<void> {
  ignoreAmbientClientSettings();
  const choice = new PortChoice(options, folder.state.ports);

  // First, because its lock tells whether another `perennial dev` has the folder.
  progress('Starting Postgres');
  const databaseUrl = await runPostgres(await choice.choose('postgresPort'), folder, teardown);
  folder.claim();
  const ports = {
    api: await choice.choose('port'),
    ui: await choice.choose('uiPort'),
    sandbox: await choice.choose('sandboxPort'),
    smtp: await choice.choose('smtpPort'),
    temporal: await choice.choose('temporalPort'),
  };
  folder.remember({ ports: choice.chosen });

  const parts = {
    databaseUrl,
    temporalAddress: `${LOOPBACK}:${ports.temporal}`,
    temporalUiUrl: urlAt(ports.ui),
    sandboxUrl: urlAt(ports.sandbox),
    smtpUrl: `smtp://${LOOPBACK}:${ports.smtp}`,
    apiUrl: urlAt(ports.api),
    encryptionKeys: folder.state.encryptionKeys,
  };
  const env = devEnvironment(parts, process.env);
  const control = jsonClient(`${parts.sandboxUrl}/_control`, teardown.signal);

  progress('Starting Temporal');
  await runTemporal(ports, folder, teardown);

  progress(
    options.worker ? 'Starting the sandbox, the API and a worker' : 'Starting the sandbox and the API',
  );
  const { runRoles } = await loadRoles();
  const apiKey = await runRoles({ env, ports, control, withWorker: options.worker }, folder, teardown);

  const addresses: Addresses = {
    api_url: parts.apiUrl,
    api_key: apiKey,
    sandbox_url: parts.sandboxUrl,
    temporal_ui_url: parts.temporalUiUrl,
    env,
  };
  let playSequel;
  if (options.demo && options.worker && !folder.state.hasBeenReady) {
    progress('Playing a year of billing on test clocks, this once');
    const { tellStory } = await import('./story/tell.js');
    playSequel = await tellStory(addresses, teardown.signal);
  }

  await teardown.start(
    () => {
      folder.remember({ hasBeenReady: true });
      showReady(addresses, folder, options);
      folder.publish(addresses);
    },
    () => folder.removeAddresses(),
  );
  void playSequel?.();
}

async function runPostgres(port: number, folder: DevFolder, teardown: Teardown): Promise<string> {
  const postgres = await teardown.start(
    () => startPostgres({ dir: folder.path('postgres'), port }),
    ({ stop }) => stop(),
  );
  teardown.watch('Postgres', postgres.exited, folder.path('postgres/postgres.log'));
  return postgres.url;
}

async function runTemporal(ports: { temporal: number; ui: number }, folder: DevFolder, teardown: Teardown) {
  const { startTemporal } = await import('./temporal.js');
  const temporal = await teardown.start(
    () =>
      startTemporal({
        dir: folder.path('temporal'),
        port: ports.temporal,
        uiPort: ports.ui,
        searchAttributes: SEARCH_ATTRIBUTE_TYPES,
        onProgress: progress,
        meanwhile: loadRoles,
      }),
    ({ stop }) => stop(),
  );
  teardown.watch('Temporal', temporal.exited, folder.path('temporal/temporal.log'));
}
