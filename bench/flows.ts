// Runs of flows beside BullMQ's FlowProducer on the same Redis. Each task starts `sh`.
import assert from 'node:assert/strict';
import { stringify } from 'yaml';
import {
  ApplyFlowsRequest,
  FlowServiceService,
  StartRunRequest,
} from '../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { RunState } from '../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { type FlowStep, startBullMq } from './bullmq.ts';
import { Installation } from './installation.ts';
import { twelvePartitions } from './jobs.ts';
import { median, medianMs, type Row } from './measure.ts';

const rounds = 7;
const command = ['/bin/sh', '-c', 'true'];
const count = (length: number): number[] => Array.from({ length }, (_, index) => index);

function chain(length: number): { tasks: object; steps: FlowStep } {
  const tasks = count(length).map((index) => [
    `t${index}`,
    { run: 'true', after: index > 0 ? [`t${index - 1}`] : [] },
  ]);
  const stepAfter = (before: number): FlowStep => ({
    command,
    after: before > 0 ? [stepAfter(before - 1)] : [],
  });
  return { tasks: Object.fromEntries(tasks), steps: stepAfter(length - 1) };
}

function fanOut(width: number): { tasks: object; steps: FlowStep } {
  const names = count(width).map((index) => `t${index}`);
  const tasks = {
    ...Object.fromEntries(names.map((name) => [name, { run: 'true' }])),
    join: { run: 'true', after: names },
  };
  return { tasks, steps: { command, after: names.map(() => ({ command, after: [] })) } };
}

export function flows(): Promise<Row[]> {
  return Installation.with({ partitions: twelvePartitions }, async (installation) => {
    const client = installation.connect(FlowServiceService, 'scheduler');
    const peer = await startBullMq(installation.redisUrl, twelvePartitions.length);
    const apply = (tasks: object): Promise<unknown> =>
      client.applyFlows(
        ApplyFlowsRequest.create({ sources: [{ text: stringify({ flow: 'bench', tasks }) }] }),
      );
    const run = async (): Promise<void> => {
      const started = await client.startRun(StartRunRequest.create({ flow: 'bench' }));
      const ended = await client.waitRun({ id: started.run?.id ?? 0, etag: '' }, { deadlineMs: Infinity });
      assert.equal(ended.run?.state, RunState.SUCCEEDED, ended.run?.reason);
    };

    const rows: Row[] = [];
    try {
      const shapes = [
        { measure: 'a chain of 40 tasks', ...chain(40), target: 4 },
        { measure: 'a fan-out of 100 tasks, and their join', ...fanOut(100), target: 1.5 },
      ];
      for (const { measure, tasks, steps, target } of shapes) {
        await apply(tasks);
        const [own, theirs]: [number[], number[]] = [[], []];
        for (let round = 0; round <= rounds; round++) {
          own.push(await medianMs(1, run));
          theirs.push(await medianMs(1, () => peer.runFlow(steps)));
        }
        // The first round warms both up.
        const [ownMs, theirMs] = [median(own.slice(1)), median(theirs.slice(1))];
        const ratio = ownMs / theirMs;
        rows.push({
          measure,
          opsframe: `${Math.round(ownMs)} ms`,
          peer: `BullMQ ${Math.round(theirMs)} ms`,
          ratio,
          target: `≤ ${target}`,
          met: ratio <= target,
        });
      }
    } finally {
      await peer.close();
    }

    const schedulerMsForEach = async (size: number): Promise<number> => {
      await apply(fanOut(size - 1).tasks);
      const before = installation.cpuMs().get('scheduler') ?? 0;
      await run();
      return ((installation.cpuMs().get('scheduler') ?? 0) - before) / size;
    };
    const [small, large] = [await schedulerMsForEach(1000), await schedulerMsForEach(10_000)];
    const measure = "the scheduler's CPU for each task in a run of 10,000";
    const ratio = large / small;
    return [
      ...rows,
      {
        measure,
        opsframe: `${large.toFixed(2)} ms`,
        peer: `${small.toFixed(2)} ms in a run of 1,000`,
        ratio,
        target: '≤ 1.2',
        met: ratio <= 1.2,
      },
    ];
  });
}
