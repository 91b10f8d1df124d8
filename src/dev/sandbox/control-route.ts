import { z } from 'zod';
import { found } from './problems';
import type { Handler } from './replies';
import type { World } from './world';

export type Route = (
  method: 'get' | 'post' | 'delete',
  path: string,
  answer: Answer,
  status?: number,
) => void;
export type Answer = (request: Parameters<Handler>[0]) => object;

export const providerSchema = (world: World) => z.enum([...world.faces.keys()]);
export const cardOf = (world: World, token = '') => found(world.cards.find(token), 'card');
