/** A refusal that the caller can act on. The API shows it as RFC 9457 problem details. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly param?: string,
  ) {
    super(detail);
  }
}

export const notFound = (id: string, param: string): Problem =>
  new Problem(404, 'not_found', `There is no object with the id ${id}.`, param);

/** The request is well formed, but its values cannot be used. */
export const invalid = (code: string, detail: string, param?: string): Problem =>
  new Problem(422, code, detail, param);

/** The object is in no state for this. */
export const conflict = (code: string, detail: string): Problem => new Problem(409, code, detail);

/** For what a schema cannot say of a field, in the words that it would use. */
export const invalidField = (param: string, why: string): Problem =>
  new Problem(400, 'invalid_field', `${param}: ${why}.`, param);

export const missingField = (param: string, forWhat?: string): Problem =>
  new Problem(400, 'missing_field', `${param} is required${forWhat ? ` for ${forWhat}` : ''}.`, param);

export const bodyTooLarge = (limit?: number): Problem =>
  new Problem(413, 'body_too_large', `The body can be ${limit} bytes at most.`);
