import type { Addresses } from '../folder';
import { jsonClient } from '../json-client';
import { paint, progress } from '../terminal';
import { playBusiness } from './business';
import { chaptersIn, type Chapter } from './chapters';
import { Shopper } from './shopper';
import type { Stage } from './stage';
import { timeline } from './timeline';

async function perform(stage: Stage, chapter: Chapter): Promise<string> {
  const shopper = await Shopper.subscribe(stage, chapter);
  await chapter.play(shopper);
  const heading = `${paint('bold', `${chapter.name} ${chapter.title}`)}  ${paint('dim', shopper.subscription.id)}`;
  return ['', heading, ...timeline(await shopper.events()).map((line) => `  ${line}`)].join('\n');
}

const TIME_LIMIT_MS = 600_000;

/**
 * Plays the chapters at once and prints what the API says happened.
 * It gives the sequel, a small business's year, which is too long for the start to wait for.
 * A failure leaves the servers running.
 */
export async function tellStory(addresses: Addresses, stopping: AbortSignal) {
  const signal = AbortSignal.any([stopping, AbortSignal.timeout(TIME_LIMIT_MS)]);
  const stage = {
    api: jsonClient(`${addresses.api_url}/v1`, signal, addresses.api_key),
    sandbox: jsonClient(`${addresses.sandbox_url}/_control`, signal),
  };
  const report = (error: unknown) => {
    if (!stopping.aborted)
      console.error(`The story could not be finished, and the log may say why. ${String(error)}`);
  };
  const year = new Date().getUTCFullYear();
  try {
    console.log((await Promise.all(chaptersIn(year).map((chapter) => perform(stage, chapter)))).join('\n'));
    console.log('\nEach sub_… is a workflow that you can open in the Temporal UI.');
    return () => playSequel(stage, year).catch(report);
  } catch (error) {
    report(error);
    return undefined;
  }
}

async function playSequel(stage: Stage, year: number): Promise<void> {
  progress("\nMeanwhile, a small business's year is being played for the console");
  await playBusiness(stage, year);
  console.log('The year has been played: seats, a coupon, VAT and usage are in the console.');
}
