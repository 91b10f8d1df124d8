import type { PaymentReport, RefundReport, StoredMethod } from '../../domain/provider-reports';
import type { Capabilities } from '../../providers/psp/port';
import { InvalidWebhook } from '../../providers/transport/faults';
import { faultOf } from '../payments/calls/provider-calls';
import { newCall, TrialPayment, type TrialTerms } from './trial';

/** `pending`: the provider took the request and gives its verdict later. */
export interface Finding {
  verdict: 'ok' | 'pending' | 'skipped' | 'warning' | 'FAILED';
  note?: string;
}
export type CheckedStep = Finding & { title: string };

const skipped = (note: string): Finding => ({ verdict: 'skipped', note });

function judge(report: PaymentReport | RefundReport, ...wanted: string[]): Finding {
  if (wanted.includes(report.kind)) return { verdict: 'ok', note: report.ref };
  if (report.kind === 'pending') return { verdict: 'pending', note: 'the provider gives its verdict later' };
  const reason = report.kind === 'declined' ? ` (${report.decline.code})` : '';
  return { verdict: 'FAILED', note: `expected ${wanted.join(' or ')}, got ${report.kind}${reason}` };
}

async function step(title: string, run: () => Promise<Finding>): Promise<CheckedStep> {
  try {
    return { title, ...(await run()) };
  } catch (error) {
    const { code, message, misconfigured } = faultOf(error);
    const blame = misconfigured ? `check the account's ${misconfigured}. ` : '';
    return {
      title,
      verdict: code === 'not_ready' ? 'skipped' : 'FAILED',
      note: `${blame}${message} (${code})`,
    };
  }
}

/** What the provider's adapter knows can be set up wrongly, and the reads that imports and a restore need. */
export async function* checkSetup({ psp, money }: TrialTerms, token: string): AsyncGenerator<CheckedStep> {
  for (const probe of psp.probes ?? []) {
    yield step(probe.title, async () => {
      const { verdict, note } = await probe.run(money, newCall());
      return { verdict: verdict === 'failed' ? 'FAILED' : verdict, note };
    });
  }
  if (psp.hasToken) {
    yield step('the token is known here', async () =>
      (await psp.hasToken?.(token, newCall()))
        ? { verdict: 'ok' }
        : { verdict: 'FAILED', note: 'it may belong to another account, or to live mode' },
    );
  }
  if (psp.listActivity) {
    yield step('payments can be listed', async () => {
      await psp.listActivity?.({ since: new Date() }, newCall());
      return { verdict: 'ok' };
    });
  }
}

/** The steps of the provider contract that need no browser, no webhook and no injected fault. */
export async function* checkAccount(
  terms: TrialTerms,
  can: Capabilities,
  token: string,
): AsyncGenerator<CheckedStep> {
  let method: StoredMethod | undefined;
  yield step('accept the token', async () => {
    method = await terms.psp.adoptMethod(token, terms.payer, newCall());
    return { verdict: 'ok' };
  });
  if (!method) return;
  const charged = yield* chargeSteps(new TrialPayment(terms, method), can);
  if (!charged) return;
  yield* holdSteps(terms, method, can);
  yield step('refuse an unsigned webhook', () => refusesUnsigned(terms));
}

async function* chargeSteps(payment: TrialPayment, can: Capabilities): AsyncGenerator<CheckedStep, boolean> {
  const charge = await step('charge it as a renewal', async () => judge(await payment.create(), 'succeeded'));
  yield charge;
  if (charge.verdict === 'FAILED') return false;
  yield step('read the charge', async () => judge(await payment.status(), 'succeeded'));
  yield step('find it as after a lost reply', async () => {
    if (can.lookupLagSeconds === null) return skipped('the provider has no search');
    const report = await payment.search();
    if (report.kind !== 'absent') return judge(report, 'succeeded');
    return { verdict: 'pending', note: `its search may lag by ${can.lookupLagSeconds} s` };
  });
  yield step('refund it', async () =>
    charge.verdict === 'ok' ? judge(await payment.refund(), 'succeeded') : skipped('it is not paid yet'),
  );
  return true;
}

async function* holdSteps(terms: TrialTerms, method: StoredMethod, can: Capabilities) {
  const withHold = async (able: boolean, finish: (hold: TrialPayment) => Promise<Finding>) => {
    if (!able) return skipped('the provider cannot');
    const hold = new TrialPayment(terms, method, { capture: false });
    const placed = judge(await hold.create(), 'authorized');
    return placed.verdict === 'ok' ? finish(hold) : placed;
  };
  yield step('hold and capture', () =>
    withHold(can.hold, async (hold) => judge(await hold.capture(), 'succeeded')),
  );
  yield step('hold and release', () =>
    withHold(can.hold && can.cancelHold, async (hold) => judge(await hold.cancel(), 'canceled')),
  );
}

async function refusesUnsigned({ psp }: TrialTerms): Promise<Finding> {
  try {
    await psp.verifyWebhook({ body: Buffer.from('{}'), headers: {}, query: {} }, newCall());
    return { verdict: 'FAILED', note: 'it was accepted' };
  } catch (error) {
    if (error instanceof InvalidWebhook) return { verdict: 'ok' };
    throw error;
  }
}
