import { CUSTOMER_NOTICES } from '../../platform/db/schema';
import type { Addresses } from '../folder';
import { jsonClient } from '../json-client';
import { paint } from '../terminal';
import { chaptersIn, type Chapter } from './chapters';
import { Shopper, type Stage } from './shopper';
import { timeline } from './timeline';

const TIME_LIMIT_MS = 120_000;

async function perform(stage: Stage, chapter: Chapter): Promise<string> {
  const shopper = await Shopper.subscribe(stage, chapter);
  await chapter.play(shopper);
  const heading = `${paint('bold', `${chapter.name} ${chapter.title}`)}  ${paint('dim', shopper.subscription.id)}`;
  return ['', heading, ...timeline(await shopper.events()).map((line) => `  ${line}`)].join('\n');
}

/** Plays the chapters at once and prints what the API says happened. A failure leaves the servers running. */
export async function tellStory(addresses: Addresses, stopping: AbortSignal): Promise<void> {
  const signal = AbortSignal.any([stopping, AbortSignal.timeout(TIME_LIMIT_MS)]);
  const stage = {
    api: jsonClient(`${addresses.api_url}/v1`, signal, addresses.api_key),
    sandbox: jsonClient(`${addresses.sandbox_url}/_control`, signal),
  };
  try {
    await stage.api.patch('/settings', { email_notices: CUSTOMER_NOTICES });
    const chapters = chaptersIn(new Date().getUTCFullYear());
    console.log((await Promise.all(chapters.map((chapter) => perform(stage, chapter)))).join('\n'));
    console.log('\nEach sub_… is a workflow that you can open in the Temporal UI.');
  } catch (error) {
    stopping.throwIfAborted();
    console.error(`The story could not be finished, and the log may say why. ${String(error)}`);
  }
}
