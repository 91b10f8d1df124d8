import { freePort } from '../../../src/dev/ports';

test('free ports differ, and lie below those that the system gives to other sockets', async () => {
  const ports = await Promise.all(Array.from({ length: 20 }, freePort));
  expect(new Set(ports).size).toBe(20);
  expect(Math.max(...ports)).toBeLessThan(32_768);
});
