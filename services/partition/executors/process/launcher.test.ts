import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { encodeFrame } from './frames.ts';
import { Launcher } from './launcher.ts';
import { monotonicMs, systemCallArguments } from './linux.ts';

const patient = { timeout: 10_000 };

function isAlive(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

function setUp(limits = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'launcher-test-'));
  const launcher = new Launcher(limits);
  launcher.extendLease(monotonicMs() + 60_000);
  onTestFinished(() => {
    launcher.close();
    rmSync(directory, { recursive: true, force: true });
  });

  const start = (command, pressure = () => undefined) => {
    const chunks = [];
    const result = launcher.start({
      command: typeof command === 'string' ? ['sh', '-c', command] : command,
      environment: ['PATH=/usr/bin:/bin', 'A=b=c'],
      directory,
      input: '/dev/null',
      onOutput: (bytes) => {
        chunks.push(bytes);
        return pressure();
      },
    });
    return { result, output: () => Buffer.concat(chunks).toString('latin1') };
  };
  const run = async (command) => {
    const { result, output } = start(command);
    return { ...(await result), output: output() };
  };
  const pidsOf = async (step) => {
    await expect.poll(step.output, patient).toMatch(/\n/);
    return step.output().trim().split(' ').map(Number);
  };
  return { launcher, directory, start, run, pidsOf };
}

test('relays stdout and stderr as bytes, in order, with the exit status', async () => {
  const step = await setUp().run("printf 'a\\377\\000'; echo b >/dev/stderr; echo c; exit 7");
  expect(step).toMatchObject({ kind: 'exited', code: 7, output: 'a\xff\0b\nc\n' });
});

test('passes arguments and environment exactly, and nothing of its own', async () => {
  const { run } = setUp();
  expect((await run(['printf', '[%s]', '$x y', '', ''])).output).toBe('[$x y][][]');
  expect((await run(['env'])).output.trim().split('\n').sort()).toEqual(['A=b=c', 'PATH=/usr/bin:/bin']);
  expect((await run(['ls', '/proc/self/fd'])).output).toBe('0\n1\n2\n3\n');
  // Signals 32 and 33 are glibc's own, and are ignored in whatever its posix_spawn starts, as under make.
  expect((await run(['grep', '-E', 'Sig(Blk|Ign)', '/proc/self/status'])).output).toMatch(
    /^SigBlk:\t0+\nSigIgn:\t0+[01][08]0{7}\n$/,
  );
});

test('a script with a byte-order mark gets the interpreter of its #! line, and one in UTF-16 is refused', async () => {
  const { run, directory } = setUp();
  const path = join(directory, 'script');
  const runSaved = (bytes) => {
    writeFileSync(path, bytes, { mode: 0o700 });
    return run([path, 'a b']);
  };

  const marked = await runSaved('\ufeff#!/usr/bin/env perl\nprint "$0 @ARGV $ENV{A}";');
  expect(marked).toMatchObject({ code: 0, output: `${path} a b b=c` });
  expect(await runSaved('echo "no such line: $1"')).toMatchObject({ output: 'no such line: a b\n' });
  expect(await runSaved(Buffer.from('\ufeff#!/bin/sh\n', 'utf16le'))).toMatchObject({ kind: 'not-started' });
});

test('measures CPU time and peak storage of each step alone', async () => {
  const { run } = setUp();
  const large = await run(['perl', '-e', '$n = 60e6; $x = "x" x $n; 1 until (times)[0] > 0.1']);
  const small = await run(['true']);
  expect(large.usage.cpuUs).toBeGreaterThan(100_000);
  expect(large.usage.peakStorageBytes).toBeGreaterThan(60e6);
  expect(small.usage.peakStorageBytes).toBeLessThan(10e6);
});

test('tells a signal and a missing program from an exit status', async () => {
  const { run } = setUp();
  expect(await run('kill -SEGV $$')).toMatchObject({ kind: 'signalled', signal: 'SIGSEGV' });
  expect(await run(['no such; program'])).toMatchObject({
    kind: 'not-started',
    cause: 'no such file or directory',
  });
  expect(await run('exit 127')).toMatchObject({ kind: 'exited', code: 127 });
});

test('sets limits', async () => {
  const { run } = setUp({ cpuSeconds: 9, openFiles: 50, memoryBytes: 2 ** 30 });
  expect((await run('ulimit -t; ulimit -n; ulimit -d; ulimit -c')).output).toBe('9\n50\n1048576\n0\n');
});

test('background processes end with the step, even outside its group', async () => {
  const step = await setUp().run(
    "sleep 60 & echo $!; setsid sh -c 'echo $$; : >up; exec sleep 60' & until [ -e up ]; do :; done",
  );
  expect(step.output.trim().split('\n').map(isAlive)).toEqual([false, false]);
});

test('kill ends every process of the step, and the next step runs', async () => {
  const { launcher, start, run, pidsOf } = setUp();
  const step = start("trap '' TERM; sleep 60 & echo $$ $!; wait");
  const pids = await pidsOf(step);
  launcher.stop(0);
  expect(await step.result).toMatchObject({ kind: 'signalled', signal: 'SIGKILL' });
  expect(pids.map(isAlive)).toEqual([false, false]);
  expect((await run('echo next')).output).toBe('next\n');
});

test('holds a step back while its output is not taken, and still kills it when the lease ends', async () => {
  const { launcher, start, run } = setUp();
  let release = () => {};
  const room = new Promise((resolve) => {
    release = resolve;
  });
  const step = start('echo $$; exec yes', () => room);
  await expect.poll(step.output, patient).toMatch(/\n/);

  launcher.extendLease(monotonicMs() + 200);
  await expect.poll(() => isAlive(Number.parseInt(step.output(), 10)), patient).toBe(false);
  release();
  expect(await step.result).toMatchObject({ kind: 'lost' });
  expect(step.output().length).toBeLessThan(4e6);
  expect(await run('echo too late')).toMatchObject({ kind: 'lost', output: '' });
});

test('when the launcher dies its step is killed, and a new launcher takes the next', async () => {
  const { start, run, pidsOf } = setUp();
  const step = start('sleep 60 & echo $PPID $!; wait');
  const [launcherPid, sleeper] = await pidsOf(step);
  process.kill(launcherPid, 'SIGKILL');
  expect(await step.result).toMatchObject({ kind: 'lost' });
  await expect.poll(() => isAlive(sleeper), patient).toBe(false);
  expect((await run('echo next')).output).toBe('next\n');
});

test('when the partition is gone the launcher kills the step and removes its directory', async () => {
  const { directory } = setUp();
  const perl = spawn('perl', [
    fileURLToPath(new URL('launcher.pl', import.meta.url)),
    ...systemCallArguments(),
  ]);
  onTestFinished(() => perl.stdin.destroy());
  const command = ['sh', '-c', 'sleep 60 & echo $! >new; mv new pid; wait'];
  perl.stdin.write(
    encodeFrame('R', [
      monotonicMs() + 60_000,
      directory,
      directory,
      '/dev/null',
      '',
      1,
      '',
      'PATH=/usr/bin:/bin',
      ...command,
    ]),
  );
  await expect.poll(() => existsSync(join(directory, 'pid')), patient).toBe(true);
  const sleeper = Number(readFileSync(join(directory, 'pid'), 'utf8'));

  perl.stdin.destroy();
  await expect.poll(() => isAlive(sleeper) || existsSync(directory), patient).toBe(false);
});

test('a stop waits for a program that cleans up after its shell has died, and for one outside the group', async () => {
  const { launcher, start } = setUp();
  const child = (name) =>
    `sh -c 'trap "sleep 0.1; echo ${name} cleaned; exit" TERM; echo ${name}; sleep 60 & wait'`;
  const step = start(`setsid ${child('far')} & ${child('near')}; echo not reached`);
  await expect.poll(() => step.output().split('\n').length, patient).toBe(3);
  launcher.stop(60_000);
  expect(await step.result).toMatchObject({ kind: 'signalled', signal: 'SIGTERM' });
  expect(step.output().trim().split('\n').sort()).toEqual(['far', 'far cleaned', 'near', 'near cleaned']);
});

test.each([
  ['its grace period', (launcher) => launcher.stop(50), { kind: 'signalled', signal: 'SIGKILL' }],
  ['its lease', (launcher) => launcher.extendLease(monotonicMs() + 50), { kind: 'lost' }],
])('a step that ignores SIGTERM is killed at the end of %s', async (_name, shorten, expected) => {
  const { launcher, start } = setUp();
  const step = start("trap '' TERM; echo deaf; sleep 60");
  await expect.poll(step.output, patient).toBe('deaf\n');
  launcher.stop(60_000);
  shorten(launcher);
  expect(await step.result).toMatchObject(expected);
});
