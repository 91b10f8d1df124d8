import {
  advanceClock,
  advanceRequest,
  clockResource,
  createClock,
  newClock,
  presentClock,
  stopClock,
} from '../../../app/clocks/clocks';
import { testClocks } from '../../../platform/db/schema';
import { listAndGet } from '../collections';
import { route } from '../route';

export const clockRoutes = [
  route({
    method: 'post',
    path: '/test_clocks',
    name: 'createTestClock',
    summary: 'Create a frozen clock for test customers to live on',
    status: 201,
    body: newClock,
    answer: clockResource,
    handle: async (ctx, { body }) => presentClock(await createClock(ctx, body.now)),
  }),
  ...listAndGet({
    path: '/test_clocks',
    names: ['TestClock', 'TestClocks'],
    table: testClocks,
    resource: clockResource,
    present: presentClock,
  }),
  route({
    method: 'post',
    path: '/test_clocks/:id/advance',
    name: 'advanceTestClock',
    summary: 'Move a clock forward, visiting each due instant',
    body: advanceRequest,
    answer: clockResource,
    handle: async (ctx, { id, body }) => presentClock(await advanceClock(ctx, id, body.to)),
  }),
  route({
    method: 'post',
    path: '/test_clocks/:id/cancel',
    name: 'cancelTestClockAdvance',
    summary: 'Stop an advance where it has got to',
    answer: clockResource,
    handle: async (ctx, { id }) => presentClock(await stopClock(ctx, id)),
  }),
];
