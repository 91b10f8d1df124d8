/** Every string in a value, with bytes read as text. */
function textIn(value) {
  if (ArrayBuffer.isView(value)) return Buffer.from(value).toString();
  return typeof value === 'object' && value !== null
    ? Object.values(value).map(textIn).join('\n')
    : String(value);
}

/** Every row of every table. */
export async function databaseDump(stack) {
  const tables = await stack.sql(`select tablename from pg_tables where schemaname = 'public'`);
  const selects = tables.map(({ tablename }) => `select whole::text from "${tablename}" whole`);
  return textIn(await stack.sql(selects.join(' union all ')));
}

/** Every run of every workflow, with its payloads decoded. */
export async function allHistories({ temporal, env }) {
  const query = `TaskQueue = '${env.PERENNIAL_TASK_QUEUE}'`;
  const texts = [];
  for await (const { history } of temporal.workflow.list({ query }).intoHistories())
    texts.push(textIn(history));
  return texts.join('\n');
}
