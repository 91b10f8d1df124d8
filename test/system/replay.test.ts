import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import * as workflows from '../../workflows';

const folder = path.join(__dirname, '../histories');
const options = { workflowBundle: { codePath: path.join(__dirname, '../../dist/workflow-bundle.js') } };
const recorded = readdirSync(folder)
  .filter((file) => file.endsWith('.json'))
  .map((file) => ({ file, text: readFileSync(path.join(folder, file), 'utf8') }));

beforeAll(() => void Runtime.install({ logger: new DefaultLogger('ERROR', () => undefined) }));

async function failuresOf(histories) {
  const failures = [];
  for await (const { workflowId, error } of Worker.runReplayHistories(
    options,
    histories.map(({ text }) => JSON.parse(text)),
  )) {
    if (error) failures.push(`${workflowId}: ${error.message}`);
  }
  return failures;
}

test('every workflow has a recorded history', () => {
  const types = recorded.map(
    ({ text }) =>
      JSON.parse(text).history.events[0].workflowExecutionStartedEventAttributes.workflowType.name,
  );
  expect(new Set(types)).toEqual(new Set(Object.keys(workflows)));
});

test("every recorded history replays under today's code", async () => {
  expect(await failuresOf(recorded)).toEqual([]);
});

test('a history that took another step does not', async () => {
  const { text } = recorded.find((history) => history.text.includes('chargeRenewal'));
  expect(await failuresOf([{ text: text.replaceAll('chargeRenewal', 'retryCharge') }])).toEqual([
    expect.stringMatching(/nondetermin/i),
  ]);
});
