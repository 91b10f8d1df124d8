/** A problem that the person at the terminal can fix. Its message says how, and is shown without a stack. */
export class UserError extends Error {}
