import { Cards, type Card, type CardChange } from './cards';
import type { Account, Face, FaceContext, FaceFactory, Page } from './face';
import { Faults } from './faults';
import { IdempotencyKeys } from './idempotency';
import { randomText } from './ids';
import { Ledger } from './ledger';
import { visitPage } from './pages';
import { serve } from './replies';
import type { Store } from './store';
import { Tasks } from './tasks';
import { Vies } from './vies';
import { Webhooks } from './webhooks';

/** All that the faces share. */
export class World {
  readonly faces = new Map<string, Face>();
  readonly faults = new Faults();
  readonly cards;
  readonly ledger;
  readonly keys;
  readonly webhooks;
  readonly pages;
  readonly vies;
  private readonly accounts;
  private readonly tasks;

  constructor(
    readonly url: string,
    readonly store: Store,
    factories: Record<string, FaceFactory>,
  ) {
    this.tasks = new Tasks(store);
    this.cards = new Cards(store);
    this.vies = new Vies(store);
    this.keys = new IdempotencyKeys(store);
    this.accounts = store.table<Account>('accounts');
    this.pages = store.table<Page & { provider: string }>('pages');
    this.ledger = new Ledger(store, this.tasks, this.cards, (provider) => this.faces.get(provider));
    this.webhooks = new Webhooks(store, {
      sign: (webhook) =>
        this.face(webhook.provider).signWebhook?.(webhook, this.account(webhook.provider, webhook.account)),
      isOpen: (ref) => ['requires_action', 'processing'].includes(this.ledger.find(ref)?.status ?? ''),
    });
    for (const [name, factory] of Object.entries(factories))
      this.faces.set(name, factory(this.contextOf(name)));
    this.webhooks.resume();
  }

  face(provider: string): Face {
    const face = this.faces.get(provider);
    if (!face) throw new Error(`The sandbox has no face for ${provider}`);
    return face;
  }

  newCard(provider: string, behavior: string, looks: Partial<Card> = {}): Card {
    const draft = { ...this.cards.draft(provider, behavior), ...looks };
    return this.cards.add({ ...draft, token: this.face(provider).tokenize(draft) });
  }

  changeCard(card: Card, change: CardChange): Card {
    const changed = this.cards.add(change === 'updated' ? card : { ...card, gone: change });
    for (const face of this.faces.values()) face.onCard?.(changed, change);
    return changed;
  }

  account(provider: string, key: string): Account | undefined {
    return this.accounts.get(`${provider} ${key}`);
  }

  register(provider: string, account: Account): Account {
    return this.accounts.put(`${provider} ${account.key}`, account);
  }

  stop(): void {
    this.tasks.stop();
    this.webhooks.stop();
  }

  private contextOf(provider: string): FaceContext {
    return {
      sandboxUrl: this.url,
      url: `${this.url}/${provider}`,
      cards: this.cards,
      ledger: this.ledger,
      table: (name) => this.store.table(`${provider}.${name}`),
      account: (key) => this.account(provider, key),
      serve: (handler) => serve(this.store, handler),
      once: (request, rules, act) =>
        this.keys.once({ ...request, account: `${provider} ${request.account}` }, rules, act),
      movingMoney: (token, act) => {
        const cardToken = token && this.cards.find(token)?.token;
        const errorReply = (status: 429 | 500) => this.face(provider).errorReply(status);
        return this.faults.around({ provider, cardToken, errorReply }, act);
      },
      sendWebhook: (webhook) => {
        const url = webhook.url ?? this.account(provider, webhook.account)?.webhookUrl;
        if (url) this.webhooks.send({ ...webhook, provider, url });
      },
      openPage: (page) => {
        const id = randomText(24);
        this.pages.put(id, { ...page, provider });
        return `${this.url}/_pages/${id}`;
      },
      visitPage: (page, visit) => visitPage(this, { ...page, provider }, visit),
      task: (name, work) => this.tasks.define(`${provider}.${name}`, work),
    };
  }
}
