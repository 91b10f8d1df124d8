/** Resolves at the first Ctrl-C or SIGTERM. Later ones are ignored: npm passes on a signal that we also get ourselves. */
export const shutdownRequested = (): Promise<void> =>
  new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
  });
