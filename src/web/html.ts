// The tag lives further in, since e-mails are written with it too.
export * from '../runtime/html';
