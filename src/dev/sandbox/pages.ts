import express, { Router } from 'express';
import Mustache from 'mustache';
import { z } from 'zod';
import { METHOD_TYPES } from '../../domain/provider-reports';
import { behaviorSchema, type Card, type Cards } from './cards';
import type { Destination, Face, Page, Visit } from './face';
import { found, parse, problem } from './problems';
import { serve, type Reply } from './replies';
import type { Store, Table } from './store';

/** What the pages need of the world, which in turn shows them. */
interface PageWorld {
  store: Store;
  cards: Cards;
  pages: Table<Page & { provider: string }>;
  face(provider: string): Face;
  newCard(provider: string, behavior: string, looks?: Partial<Card>): Card;
}

const LAYOUT = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{{title}}</title>
<style>
  body { margin: 0; padding: 1rem; background: #f3f4f6; color: #1f2937; font: 1rem/1.5 system-ui, sans-serif }
  main { max-width: 24rem; margin: 10vh auto; padding: 2rem; background: #fff; border-radius: .75rem; box-shadow: 0 1px 4px #0002 }
  h1 { margin: .25rem 0 1rem; font-size: 1.4rem }
  small { color: #596273 }
  button, select { display: block; width: 100%; margin-top: .75rem; padding: .7rem; font: inherit; color: inherit;
    background: #fff; border: 1px solid #8b93a1; border-radius: .5rem; cursor: pointer }
  button:first-of-type { background: #1d4ed8; border-color: #1d4ed8; color: #fff; font-weight: 600 }
</style>
<main>
  <small>Sandbox: no real money moves</small>
  <h1>{{title}}</h1>
  {{#description}}<p>{{description}}</p>{{/description}}
  {{#summary}}<p><strong>{{summary}}</strong></p>{{/summary}}
  {{> content}}
</main>
</html>`;

const VIEWS = {
  challenge: {
    title: 'Confirm this payment',
    content: `<p>Your bank wants to know that it is you.</p>
      <form method="post">
        <button name="result" value="approve">Approve</button>
        <button name="result" value="fail">Fail authentication</button>
      </form>`,
  },
  method: {
    title: 'Enter a payment method',
    content: `<form method="post">
        {{#types.1}}<p><label for="type">Pay with</label>
        <select id="type" name="type">{{#types}}<option value="{{type}}">{{name}}</option>{{/types}}</select></p>{{/types.1}}
        <label for="behavior">Use a test card that</label>
        <select id="behavior" name="behavior">
          <option value="succeed">succeeds</option>
          <option value="3ds">asks for 3-D Secure</option>
          <option value="processing">stays processing</option>
          <option value="decline:insufficient_funds">has no funds</option>
          <option value="decline:stolen_card">is stolen</option>
        </select>
        <button name="result" value="approve">Pay</button>
      </form>`,
  },
  onward: {
    title: 'Returning to the merchant',
    content: `<form method="post" action="{{url}}">
        {{#fields}}<input type="hidden" name="{{name}}" value="{{value}}">{{/fields}}
        <button>Continue</button>
      </form>
      <script>document.forms[0].submit()</script>`,
  },
  done: { title: 'Done', content: '<p>You can close this page.</p>' },
};

const TYPE_NAMES = {
  card: 'Card',
  sepa_debit: 'SEPA Direct Debit',
  ideal: 'iDEAL',
  bancontact: 'Bancontact',
};

const answerSchema = z.object({
  result: z.enum(['approve', 'fail']),
  behavior: behaviorSchema.default('succeed'),
  psp_token: z.string().optional(),
  type: z.enum(METHOD_TYPES).optional(),
});

function render(view: keyof typeof VIEWS, values: object = {}): Reply {
  const { title, content } = VIEWS[view];
  return { status: 200, body: Mustache.render(LAYOUT, { title, ...values }, { content }) };
}

function leaveFor(destination: Destination | undefined): Reply {
  if (!destination) return render('done');
  const { url, form } = destination;
  if (!form) return { status: 303, headers: { location: new URL(url).href } };
  return render('onward', { url, fields: Object.entries(form).map(([name, value]) => ({ name, value })) });
}

/** Shows a page on a GET, and takes its form's answer on a POST. */
export function visitPage(
  world: PageWorld,
  page: Page & { provider: string },
  { method, body }: Visit,
): Reply {
  const { kind, provider, subject, summary, description, methodTypes = ['card'] } = page;
  const types = methodTypes.map((type) => ({ type, name: TYPE_NAMES[type] }));
  if (method !== 'POST') return render(kind, { summary, description, types });
  const { result, behavior, psp_token: token, type = methodTypes[0] } = parse(answerSchema, body);
  if (type && !methodTypes.includes(type)) throw problem(400, `This page does not offer ${type}`);
  const face = world.face(provider);
  const approved = result === 'approve';
  if (kind === 'challenge') return leaveFor(face.onChallenge?.(subject, approved));
  const card = token
    ? found(world.cards.find(token), 'card')
    : world.newCard(
        provider,
        approved ? behavior : 'decline:generic_decline',
        type === 'card' ? {} : { type },
      );
  return leaveFor(face.onMethod?.(subject, card, approved));
}

/** The pages that a customer sees at the bank and at the provider. */
export function pageRoutes(world: PageWorld): Router {
  const visit = serve(world.store, (request) =>
    visitPage(world, found(world.pages.get(request.params.id ?? ''), 'page'), request),
  );
  return Router().get('/:id', visit).post('/:id', express.urlencoded(), express.json(), visit);
}
