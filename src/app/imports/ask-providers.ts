import { setTimeout as sleep } from 'node:timers/promises';
import type { TenantContext } from '../../platform/context/context';
import type { PspAccount } from '../../platform/db/schema';
import { mapConcurrently } from '../../platform/tasks/concurrency';
import type { Call } from '../../providers/transport/http';
import { callProvider, isFault, type Fault } from '../payments/calls/provider-calls';
import { connectPsp, pspProvider } from '../tenants/connections';
import { CellError } from './columns';
import type { Subscriber } from './subscriber';

/** Each lane makes one call in this time at most, which leaves most of an account's rate limit to its charges. */
const LANE_PACE_MS = 200;
const LANES = 4;
const RETRY_WAITS_MS = [500, 2000];
const GIVE_UP_AFTER = 5;

/** Fetches the tokens that a file lacks and, on request, checks those that it has. It only ever reads. */
export class TokenAsker {
  private readonly faults = new Map<string, { inARow: number; last: Fault }>();

  constructor(
    private readonly ctx: TenantContext,
    private readonly accounts: PspAccount[],
    private readonly checksAll: boolean,
  ) {}

  wants({ token }: Subscriber): boolean {
    return this.checksAll || !token;
  }

  /** Each subscriber with a token that its provider knows, or why there is none. */
  complete(subscribers: Subscriber[]): Promise<(Subscriber | CellError)[]> {
    return mapConcurrently(subscribers, LANES, async (subscriber) => {
      const account = this.accounts.find(({ id }) => id === subscriber.account.id);
      if (!account) throw new Error('A row names an account that the import does not have');
      const token = await this.tokenOf(subscriber, account);
      return token instanceof CellError ? token : { ...subscriber, token };
    });
  }

  private async tokenOf({ token, pspCustomer = '' }: Subscriber, account: PspAccount) {
    const psp = connectPsp(this.ctx, account);
    const { title } = pspProvider(account.provider);
    const refuse = (message: string) => new CellError(token ? 'psp_token' : 'psp_customer', message);
    if (token ? !psp.hasToken : !psp.defaultMethodOf)
      return refuse(
        token ? `cannot be checked at ${title}` : `gives no token at ${title}: add a psp_token column`,
      );

    const answer = await this.ask(account, token ? 'has_token' : 'default_method', async (call) => ({
      found: token
        ? (await psp.hasToken?.(token, call)) && token
        : await psp.defaultMethodOf?.(pspCustomer, call),
    }));
    if (isFault(answer))
      return refuse(`could not be looked up at ${title} (${answer.code}): run the file again`);
    if (answer.found) return answer.found;
    return refuse(
      token
        ? `is not known to your ${title} account`
        : `has no default method in your ${title} account: add a psp_token column, or join a file of tokens`,
    );
  }

  /** An account that keeps failing is left alone, so that a large file does not wait out every row. */
  private async ask<T extends object>(
    account: PspAccount,
    operation: string,
    read: (call: Call) => Promise<T>,
  ) {
    const before = this.faults.get(account.id);
    if (before && before.inARow >= GIVE_UP_AFTER) return before.last;

    const once = async () =>
      (await Promise.all([callProvider(this.ctx, { account, operation }, read), sleep(LANE_PACE_MS)]))[0];
    let answer = await once();
    for (const wait of RETRY_WAITS_MS) {
      if (!isFault(answer) || answer.kind === 'rejected') break;
      await sleep(wait);
      answer = await once();
    }
    if (!isFault(answer) || (answer.kind === 'rejected' && !answer.misconfigured))
      this.faults.delete(account.id);
    else
      this.faults.set(account.id, { inARow: (this.faults.get(account.id)?.inARow ?? 0) + 1, last: answer });
    return answer;
  }
}
