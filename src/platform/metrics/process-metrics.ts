import { Counter, Histogram, Registry } from 'prom-client';
import { renewalTime } from '../../domain/next-step';
import { msBetween, SECOND } from '../../domain/time';
import type { Payment, PspCall, Subscription } from '../db/schema';

/** What this process has seen. No label names a tenant or an object, so the number of series is fixed. */
export const processMetrics = new Registry();
const registers = [processMetrics];

const charges = new Counter({
  name: 'perennial_charges_total',
  help: 'Payments that a turn with the provider moved to a new status',
  labelNames: ['provider', 'mode', 'outcome'],
  registers,
});

const providerCalls = new Counter({
  name: 'perennial_provider_calls_total',
  help: 'Calls to providers and vaults',
  labelNames: ['provider', 'operation', 'outcome'],
  registers,
});

const providerLatency = new Histogram({
  name: 'perennial_provider_call_seconds',
  help: 'How long calls to providers and vaults took',
  labelNames: ['provider', 'operation'],
  buckets: [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 60],
  registers,
});

const renewalLateness = new Histogram({
  name: 'perennial_renewal_lateness_seconds',
  help: 'From the instant that a renewal fell due until a worker began it',
  buckets: [0.1, 0.25, 1, 5, 30, 60, 300, 900, 3600, 86_400],
  registers,
});

const restarts = new Counter({
  name: 'perennial_restarted_workflows_total',
  help: 'Workflows that were found lost, with their work overdue, and were started again',
  registers,
});

const requests = new Histogram({
  name: 'perennial_http_request_seconds',
  help: 'How long HTTP requests took',
  labelNames: ['method', 'route', 'status'],
  buckets: [0.01, 0.05, 0.1, 0.25, 1, 5, 20],
  registers,
});

export function measureCharge(before: Payment, { provider, mode, status }: Payment): void {
  if (status !== before.status) charges.inc({ provider, mode, outcome: status });
}

export function measureProviderCall(
  call: Pick<PspCall, 'provider' | 'operation' | 'outcome' | 'durationMs'>,
) {
  const { provider, operation, outcome, durationMs } = call;
  providerCalls.inc({ provider, operation, outcome });
  providerLatency.observe({ provider, operation }, durationMs / SECOND);
}

/** Time on a test clock says nothing about ours. */
export function measureLateness(row: Subscription): void {
  if (!row.clockId) renewalLateness.observe(msBetween(renewalTime(row), new Date()) / SECOND);
}

export function measureRestart(): void {
  restarts.inc();
}

export function measureRequest(method: string, route: string, status: number, ms: number): void {
  requests.observe({ method, route, status }, ms / SECOND);
}
