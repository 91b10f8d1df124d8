import { Worker } from '@temporalio/worker';
import { globalHandlers } from '@temporalio/worker/lib/workflow/vm-shared';

type Making = Parameters<(typeof Worker)['createWorkflowCreator']>;

/**
 * Runs workflows without the SDK's aids to debugging, which cost several times what our workflows do: a thread
 * of their own, a watchdog thread for each call into them, and a stack trace for each promise. So the UI's
 * Call Stack tab is empty. Workflow code here never loops without waiting, and the replay tests keep the watchdog.
 */
export class LeanWorker extends Worker {
  protected static override async createWorkflowCreator(...[bundle, options, logger]: Making) {
    const unwatched = Object.assign(
      { ...options, debugMode: true },
      { isolateExecutionTimeoutMs: undefined },
    );
    const creator = await super.createWorkflowCreator(bundle, unwatched, logger);
    globalHandlers.uninstall();
    return creator;
  }
}
