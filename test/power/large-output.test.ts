import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { opsframe, run, startInstallation } from '../harness/index.ts';

test('a step that prints 400 MB reads back whole, with every process under 300 MB', {
  timeout: 300_000,
}, async () => {
  const installation = await startInstallation();
  onTestFinished(() => installation.stop());
  // Every line differs, so a chunk out of place changes the checksum; and the bytes are not UTF-8.
  const printer = "{ seq 100000000 139999999; printf 1400; } | tr 7 '\\377'";
  // The step sums what it prints on the way, so that it is made once.
  const script = `mkfifo copy; cksum <copy >"$0" & ${printer} | tee copy; wait`;
  const printedSum = installation.home.path('printed-sum');

  const number = await installation.admin.submit(['sh', '-c', script, printedSum]);
  expect((await installation.admin.wait(number)).maxReturnCode).toBe(0);

  const env = { OPSFRAME_HOME: installation.home.root };
  const readBack = await run('sh', ['-c', '"$0" output "$1" | cksum', opsframe, String(number)], { env });
  expect(readBack.stdout).toBe(readFileSync(printedSum, 'utf8'));
  expect(readBack.stdout).toContain(' 400000004');

  const peaks = (await installation.status()).processes.map(({ name, pid }) => {
    const peakKib = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
    return { name, peakBytes: peakKib * 1024 };
  });
  expect(peaks.filter(({ peakBytes }) => peakBytes >= 300e6)).toEqual([]);
});
