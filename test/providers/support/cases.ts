import { inspect } from 'node:util';

/** Defines a test only for providers that declare what it needs. */
export const testIf = (applies, title, body) => applies && test(title, body);

export const failureOf = (promise) =>
  promise.then(
    (result) => Promise.reject(new Error(`Expected a failure, got ${inspect(result)}`)),
    (error) => error,
  );
