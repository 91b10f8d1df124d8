import type { PaymentReport, StoredMethod } from '../../../domain/provider-reports';
import { beforeMoneyMoves } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { MoneyCall, PspPayment } from '../port';
import { refuseIfSeenElsewhere } from '../seen-under';
import { path, type PayPalClient } from './client';
import { TOKEN_GONE } from './declines';
import { awaitingPayer } from './mapper';
import { findToken, notesBeforeSaving, onlyTokenOf, readToken, redeemSetupToken } from './methods';
import { setupRequest } from './requests';
import * as wire from './wire';

const saved = (ref: string, method: StoredMethod): PaymentReport => ({
  kind: 'succeeded',
  amountCaptured: 0,
  ref,
  method,
  state: { vaultId: method.token },
});

/** Payments of zero, which only save a method. Their `ref` is a set-up token, or the method's own token. */
export class Setups {
  constructor(private readonly client: PayPalClient) {}

  create(
    payment: PspPayment,
    vaultId: string | undefined,
    key: string,
    call: MoneyCall,
  ): Promise<PaymentReport> {
    return beforeMoneyMoves(async () => {
      // PayPal has no way to verify a method that is already in its vault.
      if (vaultId) {
        const method = await findToken(this.client, vaultId, call);
        if (method) return saved(payment.reference, method);
        if (payment.method) refuseIfSeenElsewhere(this.client.clientId, payment.method);
        return { kind: 'declined', decline: TOKEN_GONE };
      }
      const request = { path: '/v3/vault/setup-tokens', body: setupRequest(payment), key };
      const state = await notesBeforeSaving(this.client, payment.payer, call);
      const report = await this.report(payment, await this.client.post(request, wire.setupToken, call), call);
      return { ...report, state: { ...state, ...report.state } };
    });
  }

  async status(payment: PspPayment, call: Call): Promise<PaymentReport> {
    const { ref } = payment;
    const { vaultId, abandoned } = wire.paymentNotes.parse(payment.state);
    if (!ref) return { kind: 'resumable' };
    if (vaultId) return saved(ref, await readToken(this.client, vaultId, call));
    if (abandoned) return { kind: 'canceled', ref };
    const token = await this.client.find(path`/v3/vault/setup-tokens/${ref}`, wire.setupToken, call);
    return token ? this.report(payment, token, call) : { kind: 'expired', ref };
  }

  async complete(ref: string, call: Call): Promise<PaymentReport> {
    return saved(ref, await redeemSetupToken(this.client, ref, call));
  }

  private async report(payment: PspPayment, token: wire.SetupToken, call: Call): Promise<PaymentReport> {
    const { id: ref, status } = token;
    if (status === 'CREATED' || status === 'PAYER_ACTION_REQUIRED') {
      return { ...awaitingPayer(payment, token, this.client.clientId), ref };
    }
    // Already redeemed, if its reply was lost. Failing the look-up, `complete` replays the request.
    const { earlierTokens } = wire.paymentNotes.parse(payment.state);
    const owner = { customerId: token.customer?.id, earlierTokens };
    const method = status === 'APPROVED' ? undefined : await onlyTokenOf(this.client, owner, call);
    return method ? saved(ref, method) : { kind: 'approved', ref };
  }
}
