import { randomUUID } from 'node:crypto';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import type { Table } from './store';

export interface Email {
  to: string;
  from: string;
  subject: string;
  text: string;
  html: string;
  message_id: string;
  received_at: number;
}

/** An SMTP server that takes every message and delivers none. */
export function createMailbox(emails: Table<Email>): SMTPServer {
  return new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS', 'AUTH'],
    disableReverseLookup: true,
    closeTimeout: 1,
    onData(stream, { envelope }, done) {
      simpleParser(stream).then((mail) => {
        emails.put(randomUUID(), {
          to: envelope.rcptTo.map(({ address }) => address).join(', '),
          from: mail.from?.text ?? '',
          subject: mail.subject ?? '',
          text: mail.text ?? '',
          html: mail.html || '',
          message_id: mail.messageId ?? '',
          received_at: Date.now(),
        });
        done();
      }, done);
    },
  });
}
