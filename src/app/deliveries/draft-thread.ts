import { serveJobs } from '../../platform/tasks/side-thread';
import { composeEmail } from './compose';
import { checkTemplate } from './render';

// The thread that `templates.ts` starts. Mustache makes a token of every character, which is slow for a long draft.

export interface Draft {
  parts: Record<string, string | null | undefined>;
  example: Parameters<typeof composeEmail>;
}

serveJobs(({ parts, example }: Draft) => {
  for (const [name, source] of Object.entries(parts)) if (source) checkTemplate(name, source);
  return composeEmail(...example).email;
});
