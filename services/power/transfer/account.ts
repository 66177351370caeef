/** PACCOUNT. The stream of queue events already holds a record of every step and run, so no second one is kept. */

import { z } from 'zod';
import { QueueEvent, QueueEventType } from '../../../lib/contracts/gen/opsframe/power/v1/events.ts';
import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { powerStream } from '../../../lib/contracts/subjects.ts';
import { type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { readStream } from '../../../lib/platform/bus/reader.ts';
import { Repeats } from '../../../lib/platform/bus/repeats.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { csvRow } from '../../../lib/text/csv.ts';
import type { Power } from '../power.ts';
import { exportPath, requireNew, writeWhole } from './export-files.ts';

const columns =
  'record,end_time,job_name,job_number,run,owner,user,class,system,partition,step,program,found_in,outcome,return_code,signal,duration_ms,cpu_us,peak_storage_bytes,io_blocks,output_lines';

const saved = z.object({ records: z.number(), incomplete: z.boolean(), last: z.number() });

function rowOf({ type, time, job, entry, step }: QueueEvent): string | undefined {
  if (!job || (type !== QueueEventType.STEP_ENDED && type !== QueueEventType.ENDED)) return undefined;
  const common = [
    time?.toISOString(),
    job.name,
    job.number,
    job.run,
    job.owner,
    entry?.user,
    job.class,
    job.system,
    job.partition,
  ];
  if (!step) {
    const durationMs = job.startTime && Number(job.endTime) - Number(job.startTime);
    return csvRow([
      'JOB',
      ...common,
      '',
      '',
      '',
      Outcome[job.outcome],
      job.maxReturnCode,
      '',
      durationMs,
      '',
      '',
      '',
      job.outputLines,
    ]);
  }
  const { index, program, foundIn, returnCode, signal, durationMs, cpuUs, peakStorageBytes, ioBlocks } = step;
  return csvRow([
    'STEP',
    ...common,
    index,
    program,
    foundIn,
    Outcome[step.outcome],
    returnCode,
    signal,
    durationMs,
    cpuUs,
    peakStorageBytes,
    ioBlocks,
    '',
  ]);
}

/** Saves the records since the last call, or without a file drops them. */
export async function saveAccount(
  power: Power,
  principal: Principal,
  requestId: string,
  file: string | undefined,
): Promise<{ path: string; records: number; incomplete: boolean }> {
  const { spool, bus, changes } = power;
  const { store } = spool;
  requireRight(principal, 'OPERATOR', 'to save the accounting records');
  const path = file === undefined ? '' : exportPath(power.exportDirectory, file, '.csv');

  const answer = await changes.once(requestKey(principal, 'account', requestId), async () => {
    await power.eventsSettled();
    const { first, last } = await bus.span(powerStream.name);
    const start = Math.min(await store.accountMark(), last);
    let records = 0;

    async function* rows(): AsyncGenerator<string> {
      yield `${columns}\r\n`;
      const repeats = new Repeats();
      for await (const batch of readStream(bus, powerStream.name, { start, last, signal: bus.connection })) {
        const found = batch.flatMap(({ data, sequence }) => {
          const event = QueueEvent.decode(data);
          return repeats.isRepeat(event.id, sequence) ? [] : (rowOf(event) ?? []);
        });
        records += found.length;
        yield found.join('');
      }
    }
    if (path) requireNew(path);
    if (path) await writeWhole(path, rows());
    return JSON.stringify({ records, incomplete: first > start + 1, last });
  });

  const { last, ...result } = saved.parse(JSON.parse(answer));
  await store.advanceAccountMark(last);
  return { path, ...result };
}
