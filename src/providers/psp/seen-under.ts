import type { StoredMethod } from '../../domain/provider-reports';
import { misconfigured } from '../transport/faults';

// For a provider that refuses another account's token just as it does a dead one.

/** Notes which account showed the method. `account` is its name at the provider, and no secret. */
export const seenUnder = (account: string, method: StoredMethod): StoredMethod => ({
  ...method,
  state: { ...method.state, seenUnder: account },
});

/** To be called before a token that `account` does not know is taken for dead. */
export function refuseIfSeenElsewhere(account: string, { state }: StoredMethod): void {
  if (typeof state.seenUnder !== 'string' || state.seenUnder === account) return;
  throw misconfigured('configuration', {
    code: 'token_of_another_account',
    message: `This method was saved under ${state.seenUnder}, and is not known under ${account}`,
  });
}
