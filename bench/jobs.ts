import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { JobRunner } from '../lib/client/job-runner.ts';
import {
  PowerServiceService,
  ReadOutputRequest,
  SubmitRequest,
} from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { type Job, Outcome } from '../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Client } from '../lib/platform/rpc/client.ts';
import { startBullMq } from './bullmq.ts';
import { Installation } from './installation.ts';
import { deckRequest } from './loads.ts';
import { median, perSecond, type Row, rate, sum } from './measure.ts';

export const inFlight = 12;
export const twelvePartitions = [...'123456789ABC'].map((suffix) => ({ name: `F${suffix}`, classes: 'A' }));
const rounds = 5;
const idleMs = 20_000;
const onJobPath = ['redis', 'nats', 'power', 'console', 'partition'];

type Power = Client<typeof PowerServiceService>;

export const kinds = [
  { measure: 'jobs that start a process', command: ['/bin/echo', 'paid'], count: 600, target: 1 },
  { measure: 'empty jobs', command: [], count: 2000, target: 0.5 },
];

export function requestFor(command: string[]): SubmitRequest {
  if (command.length === 0) return deckRequest('// JOB EMPTY\n/&\n');
  return SubmitRequest.create({ source: { $case: 'command', value: { arguments: command } } });
}

function checked(job: Job | undefined): Job {
  assert(job?.outcome === Outcome.COMPLETED && job.maxReturnCode === 0, `a job failed: ${job?.reason}`);
  return job;
}

async function runJob(power: Power, command: string[]): Promise<Job> {
  const { jobs } = await power.submit(requestFor(command));
  return checked((await power.waitJob({ number: jobs[0]?.number ?? 0 })).job);
}

async function outputOf(power: Power, { number }: Job): Promise<string> {
  let output = '';
  for await (const { data } of power.readOutput(ReadOutputRequest.create({ number }))) output += data;
  return output;
}

/** From submit to stored result, in rounds that alternate between Opsframe and BullMQ. */
export function throughput(): Promise<Row[]> {
  const partitions = twelvePartitions;
  return Installation.with({ partitions }, async (installation) => {
    const power = installation.connect(PowerServiceService, 'power');
    const peer = await startBullMq(installation.redisUrl, partitions.length);
    const runner = new JobRunner(power);
    try {
      assert.equal(await outputOf(power, await runJob(power, ['/bin/echo', 'paid'])), 'paid\n');
      assert.equal(await peer.run(['/bin/echo', 'paid']), 'paid\n');

      const rows: Row[] = [];
      for (const { measure, command, count, target } of kinds) {
        const stream = async (): Promise<Job> => checked((await runner.run(requestFor(command)))[0]);
        const ways = [stream, () => peer.run(command), () => runJob(power, command)].map((run) => ({
          run,
          rates: [] as number[],
        }));
        for (let round = 0; round <= rounds; round++)
          for (const { run, rates } of ways) rates.push(await rate(count, inFlight, run));

        // The first round warms all up.
        const [streamed = 0, bullMq = 0, called = 0] = ways.map(({ rates }) => median(rates.slice(1)));
        const before = installation.cpuMs();
        await rate(count, inFlight, stream);
        const costs = [...installation.cpuMs()]
          .filter(([name]) => onJobPath.includes(name))
          .map(([name, cpuMs]) => `${name} ${((cpuMs - (before.get(name) ?? 0)) / count).toFixed(2)}`);
        const beside = (own: number): Pick<Row, 'opsframe' | 'peer' | 'ratio'> => ({
          opsframe: perSecond(own),
          peer: `BullMQ ${perSecond(bullMq)}`,
          ratio: own / bullMq,
        });
        rows.push(
          { measure, ...beside(streamed), target: `≥ ${target}`, met: streamed / bullMq >= target },
          { measure: `${measure}, with two calls for each`, ...beside(called) },
          { measure: `${measure}: CPU of each`, opsframe: `${costs.join(', ')} ms` },
        );
      }
      return rows;
    } finally {
      runner.close();
      await peer.close();
    }
  });
}

/** On a default site with nothing else to do. */
export async function idle(): Promise<Row[]> {
  const start = (): Promise<number> => Installation.with({}, async ({ upMs }) => upMs);
  const upSeconds = median([await start(), await start(), await start()]) / 1000;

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
    const before = sum(installation.cpuMs().values());
    await delay(idleMs);
    const percent = (100 * (sum(installation.cpuMs().values()) - before)) / idleMs;
    const megabytes = Math.round(sum(installation.heldMegabytes().values()));
    const startMs = median(delays);
    return [
      {
        measure: '`up` in a new home',
        opsframe: `${upSeconds.toFixed(1)} s`,
        target: '< 5 s',
        met: upSeconds < 5,
      },
      {
        measure: 'idle memory, all processes',
        opsframe: `${megabytes} MB`,
        target: '< 800 MB',
        met: megabytes < 800,
      },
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
