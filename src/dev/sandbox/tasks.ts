import { randomUUID } from 'node:crypto';
import type { Store } from './store';

const SOON_MS = 50;

interface Task {
  id: string;
  name: string;
  subject: string;
}

/** What a provider finishes by itself a moment later, even if it is restarted in between. */
export class Tasks {
  private readonly pending;
  private readonly work = new Map<string, (subject: string) => void>();
  private stopped = false;

  constructor(store: Store) {
    this.pending = store.table<Task>('tasks');
    this.pending.all().forEach((task) => this.runSoon(task));
  }

  /** Names a piece of work, and gives the function that schedules it. */
  define(name: string, work: (subject: string) => void): (subject: string) => void {
    this.work.set(name, work);
    return (subject) => {
      const id = randomUUID();
      this.runSoon(this.pending.put(id, { id, name, subject }));
    };
  }

  stop(): void {
    this.stopped = true;
  }

  private runSoon({ id, name, subject }: Task): void {
    setTimeout(() => {
      if (this.stopped) return;
      this.pending.delete(id);
      this.work.get(name)?.(subject);
    }, SOON_MS).unref();
  }
}
