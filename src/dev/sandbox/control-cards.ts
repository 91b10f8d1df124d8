import { z } from 'zod';
import { METHOD_TYPES } from '../../domain/provider-reports';
import { behaviorSchema, type Card } from './cards';
import { cardOf, providerSchema, type Answer, type Route } from './control-route';
import { parse } from './problems';
import type { World } from './world';

const presentCard = (world: World, card: Card) => ({
  psp_token: card.token,
  vault_token: world.face(card.provider).isVault ? card.token : undefined,
  provider: card.provider,
  behavior: card.behavior,
  brand: card.brand,
  last4: card.last4,
  exp_month: card.expMonth,
  exp_year: card.expYear,
  type: card.type ?? 'card',
  gone: card.gone ?? null,
});

const credentialsSchema = z.record(z.string(), z.unknown());

export function accountRoutes(route: Route, world: World): void {
  const provider = providerSchema(world).default('stripe');
  const accountSchema = z.strictObject({
    provider,
    webhook_url: z.url({ protocol: /^http$/, error: 'Expected an http:// address' }).optional(),
    credentials: credentialsSchema.optional(),
  });
  const refusalSchema = z.strictObject({
    provider,
    credentials: credentialsSchema,
    refuses: z.enum(['credentials', 'configuration']).nullable(),
  });

  function accountWith(provider: string, credentials: Record<string, unknown>) {
    const key = parse(world.face(provider).accountKey, credentials);
    return { ...world.account(provider, key), key, credentials };
  }
  const register: Answer = ({ body }) => {
    const { provider, credentials: given, webhook_url: url } = parse(accountSchema, body);
    const account = accountWith(provider, given ?? world.face(provider).newCredentials());
    world.register(provider, { ...account, webhookUrl: url ?? account.webhookUrl });
    return { credentials: account.credentials };
  };
  route('post', '/accounts', register, 201);
  route('post', '/accounts/refuse', ({ body }) => {
    const { provider, credentials, refuses } = parse(refusalSchema, body);
    world.register(provider, { ...accountWith(provider, credentials), refuses: refuses ?? undefined });
    return { refuses };
  });
}

const looksSchema = z
  .strictObject({
    exp_month: z.int().min(1).max(12),
    exp_year: z.int().min(2000).max(2200),
    last4: z.string().regex(/^\d{4}$/),
  })
  .partial();

const looksOf = ({ exp_month, exp_year, last4 }: z.infer<typeof looksSchema>): Partial<Card> => ({
  ...(exp_month && { expMonth: exp_month }),
  ...(exp_year && { expYear: exp_year }),
  ...(last4 && { last4 }),
});

export function cardRoutes(route: Route, world: World): void {
  const cardSchema = looksSchema.omit({ last4: true }).extend({
    provider: providerSchema(world).default('stripe'),
    behavior: behaviorSchema,
    type: z.enum(METHOD_TYPES).optional(),
  });
  const issue: Answer = ({ body }) => {
    const { provider, behavior, type, ...looks } = parse(cardSchema, body);
    return presentCard(world, world.newCard(provider, behavior, { type, ...looksOf(looks) }));
  };
  route('post', '/cards', issue, 201);
  route('get', '/cards/:token', ({ params }) => presentCard(world, cardOf(world, params.token)));
  route('post', '/cards/:token', ({ params, body }) => {
    const change = parse(cardSchema.pick({ behavior: true }), body);
    return presentCard(world, world.cards.add({ ...cardOf(world, params.token), ...change }));
  });
  route('post', '/cards/:token/update', ({ params, body }) => {
    const { behavior, ...looks } = parse(
      looksSchema.extend({ behavior: behaviorSchema.default('succeed') }),
      body,
    );
    const card = cardOf(world, params.token);
    const renewed = { ...card, behavior, expYear: card.expYear + 3, ...looksOf(looks) };
    return presentCard(world, world.changeCard(renewed, 'updated'));
  });
  for (const [path, change] of [
    ['detach', 'detached'],
    ['disable', 'disabled'],
  ] as const) {
    route('post', `/cards/:token/${path}`, ({ params }) =>
      presentCard(world, world.changeCard(cardOf(world, params.token), change)),
    );
  }
}
