import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import {
  PowerServiceService,
  ReadOutputRequest,
  SubmitRequest,
} from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { type Job, Outcome } from '../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Client } from '../lib/platform/rpc/client.ts';
import { startBullMq } from './bullmq.ts';
import { Installation } from './installation.ts';
import { median, perSecond, type Row, rate } from './measure.ts';

const inFlight = 12;
const rounds = 5;
const idleMs = 20_000;

type Power = Client<typeof PowerServiceService>;

const kinds = [
  { measure: 'jobs that start a process', command: ['/bin/echo', 'paid'], count: 600, target: 0.6 },
  { measure: 'empty jobs', command: [], count: 2000, target: 0.25 },
];

const emptyDeck = Buffer.from('// JOB EMPTY\n/&\n');

async function runJob(power: Power, command: string[]): Promise<Job> {
  const source: SubmitRequest['source'] =
    command.length > 0
      ? { $case: 'command', value: { arguments: command } }
      : { $case: 'deck', value: emptyDeck };
  const { jobs } = await power.submit({ ...SubmitRequest.create(), source });
  const { job } = await power.waitJob({ number: jobs[0]?.number ?? 0 });
  assert(job?.outcome === Outcome.COMPLETED && job.maxReturnCode === 0, `a job failed: ${job?.reason}`);
  return job;
}

async function outputOf(power: Power, { number }: Job): Promise<string> {
  let output = '';
  for await (const { data } of power.readOutput(ReadOutputRequest.create({ number }))) output += data;
  return output;
}

function cpuSince(installation: Installation, before: Map<string, number>): [string, number][] {
  return [...installation.cpuMs()].map(([name, cpuMs]) => [name, cpuMs - (before.get(name) ?? 0)]);
}

/** From submit to stored result, in rounds that alternate between Opsframe and BullMQ. */
export function throughput(): Promise<Row[]> {
  const partitions = [...'123456789ABC'].map((suffix) => ({ name: `F${suffix}`, classes: 'A' }));

  return Installation.with({ partitions }, async (installation) => {
    const power = installation.connect(PowerServiceService, 'power');
    const peer = await startBullMq(installation.redisUrl, partitions.length);
    try {
      assert.equal(await outputOf(power, await runJob(power, ['/bin/echo', 'paid'])), 'paid\n');
      assert.equal(await peer.run(['/bin/echo', 'paid']), 'paid\n');

      const rows: Row[] = [];
      for (const { measure, command, count, target } of kinds) {
        const [ours, theirs]: [number[], number[]] = [[], []];
        const before = installation.cpuMs();
        for (let round = 0; round <= rounds; round++) {
          ours.push(await rate(count, inFlight, () => runJob(power, command)));
          theirs.push(await rate(count, inFlight, () => peer.run(command)));
        }
        const costs = cpuSince(installation, before).map(([name, cpuMs]) => `${name} ${cpuMs}`);
        console.error(
          `${measure}: CPU ms for ${count * (rounds + 1)} jobs (Redis serves both): ${costs.join(', ')}`,
        );

        // The first round warms both up.
        const [opsframe, bullMq] = [median(ours.slice(1)), median(theirs.slice(1))];
        const ratio = opsframe / bullMq;
        const peerRate = `BullMQ ${perSecond(bullMq)}`;
        rows.push({
          measure,
          opsframe: perSecond(opsframe),
          peer: peerRate,
          ratio,
          target: `≥ ${target}`,
          met: ratio >= target,
        });
      }
      return rows;
    } finally {
      await peer.close();
    }
  });
}

/** On a default site with nothing else to do. */
export function idle(): Promise<Row[]> {
  return Installation.with({}, async (installation) => {
    const power = installation.connect(PowerServiceService, 'power');
    const delays: number[] = [];
    for (let sample = 0; sample < 50; sample++) {
      await delay(100);
      const sentAt = Date.now();
      // The program reads the clock, so this is the time until it really runs.
      const job = await runJob(power, ['date', '+%s%3N']);
      delays.push(Number(await outputOf(power, job)) - sentAt);
    }

    await delay(5000);
    const before = installation.cpuMs();
    await delay(idleMs);
    const percent =
      (100 * cpuSince(installation, before).reduce((sum, [, cpuMs]) => sum + cpuMs, 0)) / idleMs;
    const startMs = median(delays);
    return [
      { measure: 'submit to start, median', opsframe: `${startMs} ms`, target: '< 25 ms', met: startMs < 25 },
      {
        measure: 'idle CPU, all processes',
        opsframe: `${percent.toFixed(1)}% of a core`,
        target: '< 3%',
        met: percent < 3,
      },
    ];
  });
}
