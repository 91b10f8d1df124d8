import { z } from 'zod';
import { once } from '../../requests/idempotency';
import { problemAnswer, problemDetails } from '../../requests/problem-details';
import { findOwned, type OwnedTable } from '../../../platform/db/lookup';
import type { TenantContext } from '../../../platform/context/context';
import * as field from '../../../platform/input/fields';
import { html, type Content } from '../../../platform/markup/html';
import { newId } from '../../../platform/keys/ids';
import { conflict, Problem } from '../../../platform/errors/problems';
import { parseInput } from '../../../platform/input/validation';
import type { Screen } from '../layout';
import type { Section } from '../sections';
import type { Operation } from '../../../app/members/permissions';
import { link, notice } from '../parts/blocks';
import { hidden } from '../parts/forms';
import type { Page, Serve, Visit } from '../visit';

const DONE = {
  pause: 'The subscription is paused.',
  resume: 'The subscription has been resumed.',
  retry: 'A retry has been requested. The timeline shows its outcome.',
  cancel: 'The cancellation is recorded.',
  uncancel: 'The subscription will carry on.',
  refund: 'The refund has been requested. The timeline shows its outcome.',
  resolve: 'Your decision is recorded.',
};

/** Our own words, chosen by the query, so that a link cannot put any on the page. */
export const doneNotice = ({ done }: Visit['input']): Content =>
  Object.entries(DONE).map(([verb, text]) => verb === done && notice('good', text));

export interface Question {
  title: string;
  /** What will happen, and any fields. */
  body: Content;
  button: string;
  danger?: boolean;
}

interface Definition<Table extends OwnedTable, Row = Table['$inferSelect']> {
  collection: string;
  verb: keyof typeof DONE | 'advance';
  as: Operation;
  section: Section;
  table: Table;
  /** The kind of object that the use case records. Its transaction spends the form, so a crash allows no second go. */
  records: 'subscription' | 'refund' | 'attention' | 'test_clock';
  back(id: string): string;
  ask(ctx: TenantContext, row: Row, typed: Visit['input']): Promise<Question> | Question;
  perform(ctx: TenantContext, row: Row, typed: Visit['input']): Promise<unknown>;
}

const submission = z.looseObject({ form_id: field.id });

/** A GET asks for confirmation. The POST acts once per form, however often it is sent. */
export function action<Table extends OwnedTable>(definition: Definition<Table>): Page {
  const { collection, verb, as, section, table, records, back } = definition;
  const path = `/${collection}/:id/${verb}`;
  const find = ({ ctx, id }: Visit) => findOwned(ctx.db, table, ctx.tenant.id, id);

  async function ask(
    visit: Visit,
    typed: Visit['input'],
    refusal?: { status: number; detail: string },
  ): Promise<Screen> {
    const { title, body, button, danger } = await definition.ask(visit.ctx, await find(visit), typed);
    const form = html`<form class="card dialog" method="post">
      <h1>${title}</h1>
      ${refusal && notice('bad', refusal.detail)} ${body}
      ${hidden({ csrf: visit.csrf, form_id: newId('form') })}
      <div class="actions">
        ${link(back(visit.id), 'Go back', 'button')}
        <button class="button ${danger ? 'danger' : 'primary'}">${button}</button>
      </div>
    </form>`;
    return { title, section, body: form, status: refusal?.status };
  }

  const perform: Serve = async (visit) => {
    const row = await find(visit);
    const { form_id: key, ...typed } = parseInput(submission, visit.input);
    const attempt = { key, status: 200, answersWith: records, request: [path, visit.id, typed] };
    const answer = await once(visit.ctx, attempt, async (ctx) => {
      try {
        await definition.perform(ctx, row, typed);
        return { status: 200, body: {} };
      } catch (error) {
        return problemAnswer(ctx, error);
      }
    }).catch(explainReuse);
    if (answer.status === 200) return { redirect: `${back(visit.id)}?done=${verb}` };
    // After a failure of ours the work may be done, so a fresh form must not invite a repeat.
    const refusal = problemDetails.parse(answer.body);
    if (refusal.status >= 500) throw new Problem(refusal.status, refusal.code, refusal.detail);
    return ask(visit, typed, refusal);
  };

  return { path, as, get: (visit) => ask(visit, {}), post: perform };
}

function explainReuse(error: unknown): never {
  if (error instanceof Problem && error.code === 'idempotency_key_reused')
    throw conflict(
      error.code,
      'This form was already sent with other values. Check what it did before you start again.',
    );
  throw error;
}
