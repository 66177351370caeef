// The commands that change what becomes of one job.
import { Selection } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, type Job, JobState, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { jobTitle } from '../../lib/displays/job-number.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, printLines, progress } from '../../lib/terminal/output.ts';
import { retryOverRestart } from '../client/session.ts';
import { openSpool, waitForEnd } from '../jobs/spool.ts';
import { ending, jobJson } from '../jobs/view.ts';
import { jobNumber, wholeNumber } from '../values.ts';
import { followToEnd } from './submit.ts';

function show(job: Job, text: string, options: JsonOption): Promise<void> {
  return options.json ? printJson({ job: jobJson(job) }) : printLines([text]);
}

export async function restart(
  text: string,
  options: JsonOption & { step?: string; requestId?: string; wait?: boolean },
): Promise<number> {
  const step = options.step === undefined ? 0 : wholeNumber(options.step, '--step', 1);
  const request = { requestId: options.requestId ?? '', number: jobNumber(text), step };
  const power = await openSpool();
  const { job, step: from } = await power.restartJob(request, retryOverRestart);
  if (!job) return 0;

  const line = `${jobTitle(job)} queued to go on from step ${from}`;
  if (options.wait) {
    progress(line);
    return followToEnd(power, [job], options);
  }
  await (options.json ? printJson({ job: jobJson(job), step: from }) : printLines([line]));
  return 0;
}

export async function cancel(text: string, options: JsonOption & { wait?: boolean }): Promise<void> {
  const number = jobNumber(text);
  const power = await openSpool();
  const answer = await power.cancelJob({ requestId: '', number }, retryOverRestart);
  const job = options.wait ? await waitForEnd(power, number) : answer.job;
  if (job)
    await show(
      job,
      job.state === JobState.ENDED ? ending(job) : `${jobTitle(job)} is being stopped`,
      options,
    );
}

async function holdOrRelease(
  text: string,
  method: 'holdEntries' | 'releaseEntries',
  options: JsonOption,
): Promise<void> {
  const number = jobNumber(text);
  const power = await openSpool();
  const selection = Selection.create({ queue: Queue.RDR, number });
  const { summary } = await power[method]({ requestId: '', selection }, retryOverRestart);
  const { job } = await power.getJob({ number }, retryOverRestart);
  if (!job) return;

  const name = jobTitle(job);
  const isHold = method === 'holdEntries';
  if (summary?.changed) return show(job, `${name} ${isHold ? 'held' : 'released'}`, options);
  if (summary?.active) throw new Failure(`${name} is running. To end it: opsframe cancel ${number}`);
  if (job.disposition === Disposition.UNSPECIFIED)
    throw new Failure(`${name} has ended, and no longer waits. To run it again: opsframe restart ${number}`);
  await show(job, `${name} ${isHold ? 'is held already' : 'was not held'}`, options);
}

export const hold = (text: string, options: JsonOption): Promise<void> =>
  holdOrRelease(text, 'holdEntries', options);
export const release = (text: string, options: JsonOption): Promise<void> =>
  holdOrRelease(text, 'releaseEntries', options);
