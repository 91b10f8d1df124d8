export interface DevOptions {
  dir: string;
  /** The API's. 0 picks free ports for everything that has no flag of its own. */
  port: number;
  uiPort?: number;
  sandboxPort?: number;
  smtpPort?: number;
  temporalPort?: number;
  postgresPort?: number;
  demo: boolean;
  worker: boolean;
}

/** Each port that `perennial dev` opens, under the name of its option. */
export const PORTS = {
  port: { flag: '--port', purpose: 'the API', usual: 4000 },
  uiPort: { flag: '--ui-port', purpose: 'the Temporal UI', usual: 8233 },
  sandboxPort: { flag: '--sandbox-port', purpose: 'the sandbox', usual: 4010 },
  smtpPort: { flag: '--smtp-port', purpose: "the sandbox's mail server", usual: 4025 },
  temporalPort: { flag: '--temporal-port', purpose: 'Temporal', usual: 7233 },
  postgresPort: { flag: '--postgres-port', purpose: 'Postgres', usual: 4432 },
};

export type PortName = keyof typeof PORTS;
