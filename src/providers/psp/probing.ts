import type { Money } from '../../domain/money';
import type { ProbeResult, PspPayment } from './port';

// What the adapters' probes share.

export const PASSED: ProbeResult = { verdict: 'ok' };

export const warning = (note: string): ProbeResult => ({ verdict: 'warning', note });

export const failure = (note: string): ProbeResult => ({ verdict: 'failed', note });

export const warnUnless = (fine: boolean, note: string): ProbeResult => (fine ? PASSED : warning(note));

/** A sign-up on the provider's own page, whose link nobody is given. */
export function unpaidSignUp(money: Money, webhookUrl: string): PspPayment {
  const { origin } = new URL(webhookUrl);
  return {
    ...money,
    reference: 'psp_check',
    mode: 'cit',
    capture: true,
    save: true,
    collect: 'hosted',
    returnUrl: origin,
    continueUrl: origin,
    createdAt: new Date(),
    sends: 1,
    state: {},
    notices: [],
  };
}
