import { expect, test } from 'vitest';
import { examples } from '../../cli/table/examples.ts';
import { commandsOf, createProgram } from '../../cli/table/program.ts';
import { parametersOf } from '../../lib/request/work.ts';
import { opsframe, run } from '../harness/index.ts';

test('every command has an example, whose options and arguments it takes', async () => {
  const leaves = commandsOf(createProgram()).filter(([, command]) => command.commands.length === 0);
  expect(leaves.map(([name]) => name).filter((name) => !(name in examples))).toEqual([]);

  for (const [name, operands] of Object.entries(examples)) {
    const program = createProgram();
    const reached: string[] = [];
    for (const [path, command] of commandsOf(program)) command.action(() => void reached.push(path));
    await program.parseAsync(parametersOf(`${name} ${operands}`), { from: 'user' });
    expect(reached).toEqual([name]);
  }
  expect((await run(opsframe, ['lib', 'put', '--help'])).stdout).toContain('Example:\n  opsframe lib put ');
});

test.each([
  ['st', 'status'],
  ['user key r', 'revoke'],
  ['output 12 --f', '--follow'],
  ['submit pay', ''],
])('bash completes "%s" with "%s"', async (typed, offered) => {
  const script =
    'eval "$("$0" completion bash)"; COMP_WORDS=(opsframe $1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _opsframe; echo "${COMPREPLY[*]}"';
  expect((await run('bash', ['-c', script, opsframe, typed])).stdout.trim()).toBe(offered);
});
