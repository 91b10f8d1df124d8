import { program } from '../../../src/cli/program';

const everyCommand = (command) => [command, ...command.commands.flatMap(everyCommand)];
const nameOf = (command) => (command.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name());

/** The command line with nothing behind it: it notes which command would run, and what it prints. */
function dryProgram() {
  const root = program({ version: '1.2.3', description: 'A biller' });
  const seen = { ran: undefined, output: '' };
  const write = (text) => (seen.output += text);
  for (const command of everyCommand(root)) {
    command.exitOverride().configureOutput({ writeOut: write, writeErr: write });
    if (command.commands.length === 0) command.action(() => void (seen.ran = nameOf(command)));
  }
  return { root, seen };
}

function type(line) {
  const { root, seen } = dryProgram();
  const words = line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
  try {
    root.parse(words.slice(words.indexOf('perennial') + 1), { from: 'user' });
  } catch (error) {
    if (error.exitCode !== 0) throw new Error(`${line}: ${error.message}`, { cause: error });
  }
  return seen;
}

test.each(everyCommand(dryProgram().root).map(nameOf))(
  '%s has examples in its help, and they parse',
  (name) => {
    const [, examples = ''] = type(`${name} --help`).output.split(/^Examples?:\n/m);
    const lines = examples.split('\n').filter(Boolean);
    expect(lines).not.toEqual([]);
    for (const line of lines) expect(type(line).ran).toMatch(new RegExp(`^${name}`));
  },
);

test('an example that does not parse is noticed', () => {
  expect(() => type('perennial tenant create Shop --alive')).toThrow('unknown option');
  expect(() => type('perennial psp check stripe')).toThrow('--token');
});

test('--version prints the version alone', () => expect(type('perennial --version').output).toBe('1.2.3\n'));
