import type { Client } from '@temporalio/client';
import type { Logger } from 'pino';
import type { Posted } from '../../domain/bell';
import type { Database } from '../db/connection';
import type { Tenant } from '../db/schema';
import type { KeyRing } from '../keys/key-ring';
import type { Courier } from '../outbox/courier';
import type { Config } from '../settings/config';
import type { Background } from '../tasks/background';

/** How a folder tells one above it. Each port is declared where it is called, and filled in `app/wiring`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Ports {}

/** What a use case works with, and on whose behalf. */
export interface Context {
  config: Config;
  db: Database;
  keyRing: KeyRing;
  log: Logger;
  temporal: Client;
  courier: Courier;
  background: Background;
  ports: Ports;

  /** Goes into the audit trail: `api:key_…`, `console:key_…`, `customer`, `workflow`, `operator` and so on. */
  actor: string;
  requestId?: string;
  /** Set inside an activity. */
  workflowId?: string;
  idempotency?: IdempotencyClaim;
  /** While set, doorbells gather here instead of ringing on commit. */
  heldBells?: Posted[];
}

export interface TenantContext extends Context {
  tenant: Tenant;
}

export interface IdempotencyClaim {
  tenantId: string;
  key: string;
  heldBy: string;
  /** The status and the kind of object that the request answers with. */
  status: number;
  answersWith: string | undefined;
  committed: boolean;
}
