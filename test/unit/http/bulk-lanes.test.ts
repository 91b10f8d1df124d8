import { setImmediate as settle } from 'node:timers/promises';
import { BulkLanes } from '../../../src/http/requests/bulk-lanes';

function batches(lanes, tenants) {
  const running = [];
  const done = tenants.map((tenant) =>
    lanes.run(tenant, () => new Promise((_, fail) => running.push({ tenant, fail }))).catch(() => undefined),
  );
  return { running, done };
}

test('four batches of a tenant run at once, and one that fails frees its lane', async () => {
  const { running, done } = batches(new BulkLanes(), Array(6).fill('a'));
  await settle();
  expect(running).toHaveLength(4);
  running[0].fail();
  await done[0];
  await settle();
  expect(running).toHaveLength(5);
});

test('beside other requests each tenant has one lane, and waits for no other tenant', async () => {
  const lanes = new BulkLanes();
  lanes.giveWay();
  const { running } = batches(lanes, ['a', 'a', 'a', 'b']);
  await settle();
  expect(running.map(({ tenant }) => tenant)).toEqual(['a', 'b']);
});
