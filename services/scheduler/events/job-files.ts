/** The files that CONSOLE and DUMP make from a run's job. */
import { ListEntriesRequest, ReadOutputRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { type Job, Outcome, Queue } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { pageSizeMax } from '../../../lib/contracts/limits.ts';
import { jobTitle } from '../../../lib/displays/job-number.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import type { Power } from '../initiation/spool.ts';

const copyBytesMax = 2 * 1024 * 1024;
const dumpBytesMax = 8 * 1024;

function heading(what: string, name: string, job: Job | undefined): string[] {
  if (!job) return [];
  const reason = job.reason ? ` (${job.reason})` : '';
  return [
    `${what} OF REQUEST ${name}, JOB ${jobTitle(job)} OF ${job.owner}`,
    `RAN IN ${job.partition} ON ${job.system} FROM ${job.startTime?.toISOString()} TO ${job.endTime?.toISOString()}`,
    `${Outcome[job.outcome]}${reason}, MAX.RETURN CODE=${job.maxReturnCode}`,
  ];
}

function fileOf(lines: string[], ...parts: Buffer[]): Buffer {
  return Buffer.concat([Buffer.from(`${lines.join('\n')}\n\n`), ...parts]);
}

/** What a VM user's console would have shown: all that the job printed. */
export async function consoleCopy(
  power: Power,
  calling: CallOptions,
  name: string,
  number: number,
): Promise<Buffer> {
  const { job } = await power.getJob({ number }, calling);
  const parts: Buffer[] = [];
  let room = copyBytesMax;

  for await (const { data } of power.readOutput(ReadOutputRequest.create({ number }), calling)) {
    parts.push(data.subarray(0, room));
    room -= data.length;
    if (room >= 0) continue;
    parts.push(
      Buffer.from(`\n(THE COPY ENDS AT ${copyBytesMax} BYTES. THE JOB'S OWN LISTING HAS THE REST.)\n`),
    );
    break;
  }
  return fileOf(heading('CONSOLE', name, job), ...parts);
}

/** The failed step's status, signal and usage, and the end of the job's output. */
export async function dump(
  power: Power,
  calling: CallOptions,
  name: string,
  number: number,
): Promise<Buffer> {
  const { job } = await power.getJob({ number }, calling);
  const step = job?.steps.findLast(
    ({ outcome, returnCode }) => outcome !== Outcome.COMPLETED || returnCode > 0,
  );
  const stepLines = step
    ? [
        `STEP ${step.index} ${step.program} ${Outcome[step.outcome]} ${step.signal ? `SIGNAL=${step.signal}` : `RETURN CODE=${step.returnCode}`}`,
        `ELAPSED=${step.durationMs}MS CPU=${step.cpuUs}US STORAGE=${step.peakStorageBytes / 1024}K I/O=${step.ioBlocks}`,
      ]
    : ['NO STEP FAILED BY ITSELF'];

  return fileOf(
    [...heading('DUMP', name, job), ...stepLines, 'LAST OUTPUT:'],
    await endOfOutput(power, calling, number, dumpBytesMax),
  );
}

/** The last bytes of the job's last listing. */
export async function endOfOutput(
  power: Power,
  calling: CallOptions,
  number: number,
  bytesMax: number,
): Promise<Buffer> {
  const listing = ListEntriesRequest.create({
    selection: { queue: Queue.LST, number },
    pageSize: pageSizeMax,
  });
  const last = (await power.listEntries(listing, calling)).entries
    .sort((one, other) => one.segment - other.segment)
    .at(-1);
  const parts: Buffer[] = [];
  if (last) {
    const from = { segment: last.segment, offset: Math.max(last.bytes - bytesMax, 0) };
    for await (const { data } of power.readOutput(
      ReadOutputRequest.create({ number, segment: last.segment, from }),
      calling,
    ))
      parts.push(data);
  }
  return Buffer.concat(parts);
}
