import type { Call, HttpReply, HttpRequest } from './http';

/** Lets a PSP adapter send a card that it never sees. */
export interface CardRelay {
  /**
   * Random alphanumeric markers, which survive any encoding. Write them where the card's fields belong;
   * the vault's placeholders replace them last. The month has two digits and the year four.
   */
  card: { number: string; expMonth: string; expYear: string };
  /** Gives the PSP's own reply. Refuses a request in which other text could be read as a placeholder. */
  send(request: HttpRequest, call: Call): Promise<HttpReply>;
}
