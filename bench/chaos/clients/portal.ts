import { SECOND } from '../../../src/domain/time';
import type { Shopper } from './shopper';

const FORM = /<form[^>]* method="post" action="([^"]+)">(.*?)<\/form>/gs;
const HIDDEN_FIELD = /<input type="hidden" name="([^"]+)" value="([^"]*)"/g;

const refusalIn = (location: string | null) => /refused=(\w+)/.exec(location ?? '')?.[1];

/** One subscription in the customer portal, used through its pages and forms. */
export class Portal {
  private constructor(
    private readonly shopper: Shopper,
    private readonly home: string,
    private readonly subscription: string,
  ) {}

  static async enter(shopper: Shopper, customer: string, subscription: string): Promise<Portal> {
    const { url } = await shopper.api.send<{ url: string }>('POST', '/portal_sessions', { customer });
    return new Portal(shopper, new URL(url).pathname, subscription);
  }

  /** Opens the page that asks, and confirms. */
  async confirm(action: 'pause' | 'resume' | 'cancel'): Promise<void> {
    await this.submit(this.pathOf(action), action);
  }

  async uncancel(): Promise<void> {
    await this.submit(this.home, 'uncancel');
  }

  /** False if a repeat of the form was refused, so that the change may or may not stand. */
  change(lines: { price: string; quantity: number }[]): Promise<boolean> {
    const picks = lines.map(({ price, quantity }, n) => `price_${n}=${price}&quantity_${n}=${quantity}`);
    return this.submit(`${this.pathOf('review')}?${picks.join('&')}`, 'change');
  }

  private pathOf(action: string): string {
    return `${this.home}/subscriptions/${this.subscription}/${action}`;
  }

  /** Sends the page's form, and then once more, as an impatient customer does. */
  private async submit(page: string, action: string): Promise<boolean> {
    const { api } = this.shopper;
    const target = this.pathOf(action);
    const { text } = await api.browse(page);
    const form = [...text.matchAll(FORM)].find(([, url]) => url?.endsWith(target))?.[2];
    if (!form) throw new Error(`the portal has no form to ${action}`);
    const fields = new URLSearchParams();
    for (const [, name = '', value = ''] of form.matchAll(HIDDEN_FIELD)) fields.set(name, value);

    const { location, repeated } = await api.browse(target, fields);
    const refusal = refusalIn(location);
    if (refusal === 'restore_under_way')
      return this.shopper.wait(SECOND).then(() => this.submit(page, action));
    if (refusal && !repeated) throw new Error(`the portal refused to ${action}: ${refusal}`);
    const again = await api.browse(target, fields);
    return !refusal && !refusalIn(again.location);
  }
}
