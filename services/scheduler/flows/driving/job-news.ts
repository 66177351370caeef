/** Learns from the spool's events, and by asking it, how the jobs of runs stand. */
import { QueueEvent, QueueEventType } from '../../../../lib/contracts/gen/opsframe/power/v1/events.ts';
import { type Job, JobState, Outcome } from '../../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { formatJobNumber } from '../../../../lib/displays/job-number.ts';
import { isRefusal } from '../../../../lib/platform/refusal.ts';
import type { Fact } from '../engine/advance.ts';
import { type JobNews, progressOf } from '../engine/jobs.ts';
import type { Run } from '../engine/run.ts';
import type { FlowParts } from '../parts.ts';
import type { Input } from './inputs.ts';
import { originPrefix, placeOfOrigin } from './job-request.ts';

const outcomes = ['COMPLETED', 'ABENDED', 'CANCELLED', 'INTERRUPTED', 'TRANSMITTED'] as const;

function newsOf(job: Job): JobNews {
  const outputs = job.steps.flatMap((step) => Object.entries(step.outputs));
  return {
    number: job.number,
    run: job.run,
    state: job.state === JobState.ENDED ? 'ended' : job.state === JobState.RUNNING ? 'running' : 'waiting',
    outcome: outcomes.find((name) => Outcome[name] === job.outcome),
    returnCode: job.maxReturnCode,
    reason: job.reason,
    outputs: outputs.length > 0 ? Object.fromEntries(outputs) : undefined,
    startedAt: job.startTime?.getTime(),
    endedAt: job.endTime?.getTime(),
  };
}

/** What an event of the reader queue means for a run, if anything. */
export function inputOfEvent(data: Uint8Array): { id: number; input: Input } | undefined {
  // Most events are about other jobs, and are not worth decoding.
  if (!Buffer.from(data.buffer, data.byteOffset, data.length).includes(originPrefix)) return undefined;
  const { type, job } = QueueEvent.decode(data);
  const place = job && type !== QueueEventType.STEP_ENDED && placeOfOrigin(job.origin);
  if (!place) return undefined;

  const { id, key } = place;
  const isPlainEnd =
    job.outcome !== Outcome.CANCELLED && job.outcome !== Outcome.TRANSMITTED && !job.hasOutputs;
  const needsLook = type === QueueEventType.DELETED || (job.state === JobState.ENDED && !isPlainEnd);
  // After an ordinary end the entry is deleted, which is no news.
  if (type === QueueEventType.DELETED && job.state === JobState.ENDED && job.outcome === Outcome.COMPLETED)
    return undefined;
  return {
    id,
    input: needsLook ? { kind: 'look', key, job: job.number } : { kind: 'job', key, news: newsOf(job) },
  };
}

/** Whether the unit has, or has had, this job. */
export function knowsJob(run: Run, key: string, job: number): boolean {
  const unit = run.stored(key);
  return unit?.job === job || (unit?.earlier?.some((attempt) => attempt.job === job) ?? false);
}

/** How the job stands now. Throws if the spool or the security service is away. */
export async function lookAtJob(
  parts: Pick<FlowParts, 'power' | 'delegateOf'>,
  run: Run,
  key: string,
  number: number,
): Promise<Fact> {
  const gone = (cause: string): Fact => ({
    kind: 'job-gone',
    key,
    job: number,
    reason: `job ${formatJobNumber(number)} ${cause}`,
  });
  const owner = await parts.delegateOf(run.head.owner);
  if (!owner) return gone(`cannot be followed, since its owner, ${run.head.owner}, is no longer a user`);

  const { job } = await parts.power.getJob({ number }, owner.calling).catch((error: unknown) => {
    if (isRefusal(error, 'NOT_FOUND')) return { job: undefined };
    throw error;
  });
  if (!job)
    return gone('was deleted before its result was seen. Check what it did, then rerun or mark the task');

  const news = newsOf(job);
  const unit = run.unit(key);
  // A job that ends without starting keeps its count of runs, so its progress falls back.
  const hasNotStarted =
    news.state === 'ended' && unit.job === number && progressOf(news) <= (unit.progress ?? 0);
  if (!hasNotStarted) return { kind: 'job', key, news };
  if (news.outcome === 'TRANSMITTED')
    return gone('went to another node, where its end cannot be seen: remove XDEST from its deck');
  return gone(
    news.outcome === 'CANCELLED' ? `was ${job.reason}` : 'was taken from the reader queue while it waited',
  );
}
