import { z } from 'zod';
import type { Operation } from '../../../app/members/permissions';
import type { TenantContext } from '../../../platform/context/context';
import { conflict, Problem } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { parseInput } from '../../../platform/input/validation';
import { newId } from '../../../platform/keys/ids';
import { html, type Content } from '../../../platform/markup/html';
import { once } from '../../requests/idempotency';
import { problemAnswer, problemDetails } from '../../requests/problem-details';
import type { Screen } from '../layout';
import { link, notice } from '../parts/blocks';
import type { Field, Typed } from '../parts/fields';
import { hidden } from '../parts/forms';
import type { Section } from '../sections';
import type { Page, Serve, Visit } from '../visit';
import type { Done } from './done';
import { blame, drawFields, readFields, valuesOf } from './filling';

export interface Question {
  title: string;
  /** What will happen. It stands above the fields. */
  body?: Content;
  button: string;
  danger?: boolean;
  wide?: boolean;
  /** Of a review: what it showed, for `perform` to hold to. */
  agreed?: Record<string, string>;
}

/** A secret that is shown this once. */
const reveal = z.object({ title: z.string(), value: z.string(), note: z.string() });
const outcome = z.object({ done: z.string().optional(), reveal: reveal.optional() });

export interface Outcome {
  done?: Done;
  reveal?: z.infer<typeof reveal>;
}

export interface Form<Subject, Result> {
  path: string;
  as: Operation;
  section: Section;
  /** The kind of object that the use case records. Its transaction spends the form, so a crash allows no second go. */
  records: string;
  find(visit: Visit): Promise<Subject> | Subject;
  back(subject: Subject, visit: Visit): string;
  /** Parameters of the address, which travel with the form. */
  keeps?: string[];
  /** `review` and `perform` get their values as a request of the API. */
  fields?(subject: Subject, ctx: TenantContext): Promise<Field[]> | Field[];
  ask(ctx: TenantContext, subject: Subject): Promise<Question> | Question;
  /** A second question, which shows what the answers to the first would do. */
  review?(ctx: TenantContext, subject: Subject, values: Typed): Promise<Question>;
  perform(ctx: TenantContext, subject: Subject, values: Typed, typed: Typed): Promise<Result>;
  done?: Done;
  /** Where `done` depends on the result, or there is a secret to show. */
  outcome?(result: Result, ctx: TenantContext): Promise<Outcome> | Outcome;
}

const submission = z.looseObject({ form_id: field.id, step: z.enum(['edit', 'confirm']).optional() });

/** A GET asks. The POST acts once per form, however often it is sent. */
export function form<Subject, Result>(definition: Form<Subject, Result>): Page {
  const { path, as, section, records, keeps = [] } = definition;

  async function open(visit: Visit) {
    const subject = await definition.find(visit);
    return {
      visit,
      subject,
      fields: (await definition.fields?.(subject, visit.ctx)) ?? [],
      back: definition.back(subject, visit),
    };
  }
  type Opened = Awaited<ReturnType<typeof open>>;

  function dialog({ visit }: Opened, { title, wide }: Question, content: Content): Screen {
    const kept = keeps.flatMap((name) => valuesOf(visit.input, name).map((value) => [name, value]));
    const body = html`<form class="card dialog ${wide && 'wide'}" method="post">
      <h1>${title}</h1>
      ${hidden({ csrf: visit.csrf, form_id: newId('form'), ...Object.fromEntries(kept) })} ${content}
    </form>`;
    return { title, section, body };
  }

  async function ask(opened: Opened, typed?: Typed, refused?: unknown): Promise<Screen> {
    const { visit, subject, fields, back } = opened;
    const refusal = refused === undefined ? undefined : problemDetails.parse(refused);
    // After a failure of ours the work may be done, so a fresh form must not invite a repeat.
    if (refusal && refusal.status >= 500) throw new Problem(refusal.status, refusal.code, refusal.detail);
    const fault = refusal && blame(fields, refusal);
    const question = await definition.ask(visit.ctx, subject);
    const content = html`${fault && notice('bad', fault.detail)} ${question.body}
      ${fields.length > 0 && drawFields(fields, typed, fault?.field)}
      <div class="actions">${link(back, 'Go back', 'button')} ${submit(question)}</div>`;
    return { ...dialog(opened, question, content), status: refusal?.status };
  }

  function review(opened: Opened, typed: Typed, question: Question): Screen {
    const answers = opened.fields.map(({ name }) =>
      valuesOf(typed, name).map((value) => hidden({ [name]: value })),
    );
    const content = html`${question.body} ${answers} ${hidden(question.agreed ?? {})}
      <div class="actions">
        <button class="button" name="step" value="edit">Edit</button>
        ${submit(question, html`name="step" value="confirm"`)}
      </div>`;
    return dialog(opened, question, content);
  }

  const post: Serve = async (visit) => {
    const opened = await open(visit);
    const { subject, fields, back } = opened;
    const { form_id: key, step, ...typed } = parseInput(submission, visit.input);
    const values = () => readFields(fields, typed);
    if (step === 'edit') return ask(opened, typed);
    if (definition.review && !step) {
      try {
        return review(opened, typed, await definition.review(visit.ctx, subject, values()));
      } catch (error) {
        return ask(opened, typed, problemAnswer(visit.ctx, error).body);
      }
    }

    const attempt = { key, status: 200, answersWith: records, request: [path, visit.id, typed] };
    const answer = await once(visit.ctx, attempt, async (ctx) => {
      try {
        const result = await definition.perform(ctx, subject, values(), typed);
        return { status: 200, body: (await definition.outcome?.(result, ctx)) ?? {} };
      } catch (error) {
        return problemAnswer(ctx, error);
      }
    }).catch(explainReuse);
    if (answer.status !== 200) return ask(opened, typed, answer.body);
    const { done = definition.done, reveal } = outcome.parse(answer.body);
    return reveal
      ? { title: reveal.title, section, body: shownOnce(reveal, back) }
      : { redirect: done ? `${back}?done=${done}` : back };
  };

  return { path, as, get: async (visit) => ask(await open(visit)), post };
}

const submit = ({ button, danger }: Question, attributes?: Content) =>
  html`<button class="button ${danger ? 'danger' : 'primary'}" ${attributes}>${button}</button>`;

const shownOnce = ({ title, value, note }: z.infer<typeof reveal>, back: string) =>
  html`<div class="card dialog">
    <h1>${title}</h1>
    <output class="secret">${value}</output>
    <p>${note}</p>
    <div class="actions">${link(back, 'Done', 'button primary')}</div>
  </div>`;

function explainReuse(error: unknown): never {
  if (error instanceof Problem && error.code === 'idempotency_key_reused')
    throw conflict(
      error.code,
      'This form was already sent with other values. Check what it did before you start again.',
    );
  throw error;
}
