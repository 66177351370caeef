// make chaos [SEEDS=1-20]. Each seed gets a production site of its own.
import { appendFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { LocalSite } from '../kubernetes/local-site.ts';
import { judge } from './checkers.ts';
import { injectFaults, mountSmallDisks } from './faults.ts';
import { chaosSettings, Load } from './load.ts';

const rounds = 4;
const seeds = (process.env.SEEDS || '1-20').split(',').flatMap((part) => {
  const [first, last = first] = part.split('-').map(Number);
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
});

test.each(seeds)('seed %i breaks no invariant', async (seed) => {
  const site = await new LocalSite().create('production', chaosSettings);
  const unmount = mountSmallDisks(site);
  if (!unmount) console.log('No disk is filled: that takes the right to mount one.');
  onTestFinished(async () => {
    unmount?.();
    await site.stop();
  });

  let faults = [];
  try {
    await site.start(site.lasting.filter(({ app }) => app !== 'gateway'));
    const load = await new Load(site, 'C').start();
    faults = await injectFaults(site, seed, rounds, Boolean(unmount)).finally(() => load.stop());
    const { breaches, counts } = await judge(site, load);
    console.log(
      `seed ${seed}: ${JSON.stringify({ faults: faults.length, ...counts, interrupted: counts.interrupted.length })}\n${faults.join('\n')}`,
    );
    expect(breaches).toEqual({});
  } catch (error) {
    const file = join(tmpdir(), `opsframe-chaos-${seed}-${Date.now()}.log`);
    appendFileSync(file, `${faults.join('\n')}\n`);
    site.saveLogs(file);
    console.log(
      `seed ${seed} failed: ${error.message.slice(0, 300)} ${JSON.stringify(error.actual ?? '')}\nThe logs are in ${file}`,
    );
    throw error;
  }
});
