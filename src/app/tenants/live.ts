// What a live tenant needs of its installation.

export const NOT_ON_THE_SANDBOX =
  'PERENNIAL_SANDBOX_URL: cannot be set with a live tenant. Its charges would go to the sandbox, and be recorded as paid with no money taken.';

export const NO_MAIL_SERVER =
  'PERENNIAL_SMTP_URL is not set, so the customers of a live tenant get no receipts, reminders or pay links, and its members no sign-in links.';
