/** How one attempt ended. A reason is shown to the tenant, so it quotes no address and no reply. */
export type Outcome =
  | { kind: 'delivered' }
  /** May pass later. */
  | { kind: 'failed'; reason: string }
  /** Will pass once the operator has mended our own set-up. */
  | { kind: 'held'; reason: string }
  /** Will never pass. */
  | { kind: 'refused'; reason: string }
  /** Not sent, as it is no longer wanted. */
  | { kind: 'dropped'; reason: string };
