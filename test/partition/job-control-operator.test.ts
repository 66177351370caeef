import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { joinInstallation, temporaryFolder, until } from '../harness/index.ts';

const folder = temporaryFolder();
let site;

beforeAll(async () => {
  site = await joinInstallation();
});
afterAll(async () => {
  await site?.stop();
  rmSync(folder, { recursive: true });
});

const shell = (script) => `// EXEC SHELL\n${script}\n/*`;

async function submit(...cards) {
  const input = ['// JOB TEST', ...cards, '/&', ''].join('\n');
  return String((await site.json(['submit', '-', '--json'], { input })).jobs[0].number);
}

const statusOf = async (number) => (await site.cli(['wait', number])).status;

function promptOf(number, text) {
  return until(async () => {
    const { prompts } = await site.admin.console.listPrompts({});
    return prompts.find(({ jobNumber, lines }) => jobNumber === Number(number) && lines[0] === text);
  });
}

test('MSG reaches a running job in order and once, as it was typed, through a restart of POWER', async () => {
  const number = await submit(
    shell('opscon ask Ready'),
    shell('until grep -qs END got; do opscon read --wait >>got; done; cat got'),
  );
  const { partition, replyId } = await promptOf(number, 'Ready');
  await site.ok(['cmd', `MSG ${partition},DATA=Stop after file 2, please`]);
  await site.kill('power');
  await site.ready();
  await site.ok(['cmd', 'MSG TEST,DATA=second']);
  await site.ok(['cmd', `${replyId} GO`]);
  await site.ok(['cmd', `MSG ${number},DATA=END`]);

  expect(await statusOf(number)).toBe(0);
  expect((await site.ok(['output', number])).stdout).toContain(
    'SHELL\nStop after file 2, please\nsecond\nEND\nOFJ01I',
  );
  expect((await site.cli(['cmd', `MSG ${number},DATA=late`])).stdout).toContain('is not running');
});

test('a failed job restarts from the step that failed or from a chosen one, as often as needed', async () => {
  const [trail, mended] = [join(folder, 'trail'), join(folder, 'mended')];
  const number = await submit(
    shell(`echo one >>'${trail}'; exit 4`),
    '// SETPARM FIRST=$RC',
    shell(`echo two >>'${trail}'`),
    shell(`echo three >>'${trail}'; test -e '${mended}' || exit 16`),
    shell(`echo four $OPSFRAME_SYMBOL_FIRST $OPSFRAME_STEP >>'${trail}'`),
  );
  async function stepsRun(status) {
    expect(await statusOf(number)).toBe(status);
    const lines = readFileSync(trail, 'utf8').trim().split('\n');
    rmSync(trail);
    return lines;
  }
  expect(await stepsRun(16)).toEqual(['one', 'two', 'three']);

  expect((await site.ok(['restart', number])).stdout).toContain('from step 3');
  expect(await stepsRun(16)).toEqual(['three']);
  expect((await site.cli(['restart', number, '--step', '4'])).stderr).toContain('Give a step from 1 to 3');

  writeFileSync(mended, '');
  await site.ok(['restart', number, '--step', '2']);
  expect(await stepsRun(4)).toEqual(['two', 'three', 'four 0004 4']);
  expect((await site.ok(['output', number])).stdout).toContain('STEP 1 SHELL IS NOT RUN AGAIN');
});

test('a job that the operator cancelled restarts at the step that was killed', async () => {
  const number = await submit(shell('echo first'), shell('opscon ask Busy'), shell('echo last'));
  await site.ok(['cmd', `CANCEL ${(await promptOf(number, 'Busy')).partition}`]);
  expect(await statusOf(number)).toBe(251);

  expect((await site.ok(['cmd', `RESTART TEST,${number}`])).stdout).toContain('FROM STEP 2');
  await site.ok(['cmd', `${(await promptOf(number, 'Busy')).replyId} GO`]);
  expect(await statusOf(number)).toBe(0);
  const { stdout } = await site.ok(['output', number]);
  expect(stdout).toMatch(/STEP 1 SHELL IS NOT RUN AGAIN.*\nGO\n.*\nlast\n/s);
});
