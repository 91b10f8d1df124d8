import { Client, Connection } from '@temporalio/client';
import { createDatabase, query, temporalAddress } from '../../support/servers';
import { eventually } from '../../support/wait';

test('each test database starts empty', async () => {
  await query(await createDatabase(), 'create table notes (body text)');

  const tables = await query(await createDatabase(), "select 1 from pg_tables where schemaname = 'public'");

  expect(tables).toEqual([]);
});

test('the shared Temporal finds a run by our search attributes', async () => {
  const connection = await Connection.connect({ address: temporalAddress() });
  const { workflow } = new Client({ connection });
  const run = await workflow.start('idle', {
    workflowId: 'searchable',
    taskQueue: 'unattended',
    searchAttributes: { PerennialTenant: ['ten_searchable'] },
  });

  await eventually(async () => {
    expect(await workflow.count("PerennialTenant = 'ten_searchable'")).toMatchObject({ count: 1 });
  });
  await run.terminate();
  await connection.close();
});
