import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { findConfinement } from './process/confinement.ts';
import { monotonicMs } from './process/linux.ts';
import { createExecutors } from './registry.ts';

const scripts = {
  exits: 'exit 3',
  computes: 'echo started; while :; do :; done',
  cleansUp: "trap 'echo cleaned; exit 0' TERM; echo started; sleep 60 & wait",
};

/** The same three programs as built-ins. */
const builtins = {
  exits: async () => 3,
  async computes(signal, say) {
    say('started');
    while (!signal.aborted) await new Promise(setImmediate);
    return 1;
  },
  async cleansUp(signal, say) {
    say('started');
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    say('cleaned');
    return 0;
  },
};

const processRow = (mechanism) => async (workDirectory, skip) => {
  const places = { privatePaths: [], programDirectories: [] };
  const found = mechanism && (await findConfinement([mechanism], workDirectory, places));
  if (found && !found.confinement) skip(found.shortfall);
  const executor = createExecutors({ limits: {}, workDirectory, confinement: found?.confinement }).process;
  onTestFinished(() => executor.close());
  const task = (name, say) => ({
    command: ['sh', '-c', scripts[name]],
    environment: ['PATH=/usr/bin:/bin'],
    directory: executor.cell() ?? workDirectory,
    input: '/dev/null',
    onOutput: (bytes) => void say(String(bytes)),
  });
  return { executor, task };
};

const rows = {
  process: processRow(undefined),
  'process in a namespace': processRow('namespace'),
  'process under Landlock': processRow('landlock'),
  builtin: async (workDirectory) => ({
    executor: createExecutors({ limits: {}, workDirectory }).builtin,
    task: (name, say) => (signal) => builtins[name](signal, say),
  }),
};

test('every executor of the registry has a row here', () => {
  expect(Object.keys(rows)).toEqual(expect.arrayContaining(Object.keys(createExecutors({ limits: {} }))));
});

describe.each(Object.entries(rows))('%s', (_name, open) => {
  async function setUp(skip) {
    const workDirectory = mkdtempSync(join(tmpdir(), 'executor-test-'));
    onTestFinished(() => rmSync(workDirectory, { recursive: true, force: true }));
    const { executor, task } = await open(workDirectory, skip);
    executor.extendLease(monotonicMs() + 60_000);
    const start = (name) => {
      let output = '';
      const say = (text) => {
        output += text;
      };
      const result = executor.start(task(name, say));
      const begun = () => vi.waitUntil(() => output.includes('started'), { timeout: 20_000, interval: 5 });
      return { result, begun, output: () => output };
    };
    return { executor, start };
  }

  test('gives the return code, and a stop between steps touches none', async ({ skip }) => {
    const { executor, start } = await setUp(skip);
    for (const _round of [1, 2]) {
      expect(await start('exits').result).toEqual({ kind: 'exited', code: 3, usage: expect.any(Object) });
      executor.stop(0);
      expect(executor.usage(0)).toBeUndefined();
    }
  });

  test('lets a step clean up, and does not take its code 0 for success', async ({ skip }) => {
    const { executor, start } = await setUp(skip);
    const step = start('cleansUp');
    await step.begun();
    executor.stop(60_000);
    expect(await step.result).toMatchObject({ kind: 'exited', code: 0, wasStopped: true });
    expect(step.output()).toContain('cleaned');
  });

  test('measures a running step, and stops it without a grace period', async ({ skip }) => {
    const { executor, start } = await setUp(skip);
    const step = start('computes');
    await step.begun();
    await vi.waitUntil(() => executor.usage(Number.POSITIVE_INFINITY).cpuUs >= 20_000, { timeout: 20_000 });
    expect(executor.usage(Number.POSITIVE_INFINITY).storageBytes).toBeGreaterThan(0);
    executor.stop(0);
    const result = await step.result;
    expect(result.kind === 'signalled' || result.wasStopped).toBe(true);
    expect(result.usage.cpuUs).toBeGreaterThanOrEqual(20_000);
  });

  test('ends a step when its lease lapses, and starts no other', async ({ skip }) => {
    const { executor, start } = await setUp(skip);
    const step = start('computes');
    await step.begun();
    executor.extendLease(monotonicMs() + 20);
    expect(await step.result).toMatchObject({ kind: 'lost' });
    expect(await start('exits').result).toMatchObject({ kind: 'lost' });
  });
});
