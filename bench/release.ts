// Today's job path beside that of the last release, which `make bench` builds in .releases/.
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { JobRunner } from '../lib/client/job-runner.ts';
import { PowerServiceService } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Outcome } from '../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { Installation } from './installation.ts';
import { inFlight, kinds, requestFor, twelvePartitions } from './jobs.ts';
import { median, perSecond, type Row, rate, sum } from './measure.ts';

const version = '0.1.0';
const program = fileURLToPath(new URL(`../../.releases/${version}/bin/opsframe`, import.meta.url));
const rounds = 15;
const ratioMin = 0.95;

/** The rounds alternate between the two installations, so that whatever else the machine does falls on both. */
async function compare(installations: Installation[]): Promise<Row[]> {
  const runners = installations.map((each) => new JobRunner(each.connect(PowerServiceService, 'power')));
  const rows: Row[] = [];
  for (const { measure, command, count } of kinds) {
    const rates: number[][] = [[], []];
    const costs: number[][] = [[], []];
    for (let round = 0; round <= rounds; round++) {
      for (const [index, runner] of runners.entries()) {
        const cpuMs = (): number => sum(installations[index]?.cpuMs().values() ?? []);
        const before = cpuMs();
        const run = async (): Promise<void> =>
          assert.equal((await runner.run(requestFor(command)))[0]?.outcome, Outcome.COMPLETED);
        rates[index]?.push(await rate(count, inFlight, run));
        costs[index]?.push((cpuMs() - before) / count);
      }
    }

    // The first round warms both up.
    const [today = 0, released = 0, todayMs = 0, releasedMs = 0] = [...rates, ...costs].map((all) =>
      median(all.slice(1)),
    );
    const ratio = today / released;
    rows.push(
      {
        measure,
        opsframe: perSecond(today),
        peer: `${version} ${perSecond(released)}`,
        ratio,
        target: `≥ ${ratioMin}`,
        met: ratio >= ratioMin,
      },
      {
        measure: `${measure}: CPU of each`,
        opsframe: `${todayMs.toFixed(2)} ms`,
        peer: `${version} ${releasedMs.toFixed(2)} ms`,
      },
    );
  }
  for (const runner of runners) runner.close();
  return rows;
}

export function release(): Promise<Row[]> {
  const site = { partitions: twelvePartitions };
  return Installation.with(site, (today) =>
    Installation.with(site, (released) => compare([today, released]), undefined, program),
  );
}
