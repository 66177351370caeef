/** The spool's records as the contracts' messages. */

import { JobSpec } from '../../lib/contracts/gen/opsframe/job/v1/job.ts';
import {
  Disposition as DispositionCode,
  type Entry,
  type Job,
  JobState,
  Outcome,
  Queue,
  type Step,
} from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { JobRun } from '../../lib/platform/auth/job-tokens.ts';
import { merged } from '../../lib/platform/merged.ts';
import type { ShownJob } from './store/outbox-rows.ts';
import {
  type Disposition,
  type EntryRecord,
  type JobRecord,
  queueOf,
  type SourceRecord,
  type StepRecord,
} from './store/records.ts';

export const dispositionCodes: Record<Disposition, DispositionCode> = {
  D: DispositionCode.DELETE,
  H: DispositionCode.HOLD,
  K: DispositionCode.KEEP,
  L: DispositionCode.LEAVE,
  X: DispositionCode.INTERRUPTED,
};

function dateOf(time: number | undefined): Date | undefined {
  return time === undefined ? undefined : new Date(time);
}

function destinationMessage(node = '', user = ''): Entry['destination'] {
  return node || user ? { node, user } : undefined;
}

export function entryMessage(entry: EntryRecord): Entry {
  return {
    queue: Queue[queueOf(entry)],
    content: entry.node === undefined ? Queue.UNSPECIFIED : Queue[entry.queue],
    pages: entry.pages ?? 0,
    destination: destinationMessage(entry.node, entry.toUser),
    source: destinationMessage(entry.fromNode, entry.fromUser),
    dueTime: dateOf(entry.dueAt || undefined),
    expireTime: dateOf(entry.expiresAt),
    requiredSystem: entry.requiredSystem ?? '',
    number: entry.number,
    segment: entry.segment,
    name: entry.name,
    owner: entry.owner,
    class: entry.class,
    priority: entry.priority,
    disposition: dispositionCodes[entry.disposition],
    active: entry.active,
    user: entry.user,
    records: entry.records,
    bytes: entry.bytes,
    form: entry.form ?? '',
    copies: entry.copies ?? 0,
    createTime: new Date(entry.createdAt),
    partition: entry.partition ?? '',
  };
}

export function stepMessage(step: StepRecord): Step {
  return merged(step, {
    outcome: Outcome[step.outcome],
    gaveJobControl: step.gaveJobControl ?? false,
    outputs: step.outputs ?? {},
  });
}

export function jobMessage(job: ShownJob, steps: readonly StepRecord[] = []): Job {
  return {
    number: job.number,
    name: job.name,
    owner: job.owner,
    state: JobState[job.state],
    run: job.run,
    class: job.class,
    priority: job.priority,
    submitTime: new Date(job.submittedAt),
    startTime: dateOf(job.startedAt),
    endTime: dateOf(job.endedAt),
    system: job.system ?? '',
    partition: job.partition ?? '',
    outcome: Outcome[job.outcome ?? 'UNSPECIFIED'],
    maxReturnCode: job.maxReturnCode ?? 0,
    reason: job.reason ?? '',
    origin: job.origin ?? '',
    outputLines: job.outputLines ?? 0,
    limits: job.limits,
    requiredSystem: job.requiredSystem ?? '',
    isCommand: job.isCommand,
    title: job.title,
    labels: job.labels ?? {},
    businessDate: job.businessDate,
    pool: job.pool,
    hasOutputs: job.hasOutputs,
    steps: steps.map(stepMessage),
    disposition: job.disposition ? dispositionCodes[job.disposition] : DispositionCode.UNSPECIFIED,
  };
}

export function jobRunOf({ number, run, name, owner, trace }: JobRecord): JobRun {
  return { number, run, name, owner, trace };
}

export function specOf(source: SourceRecord | undefined): JobSpec | undefined {
  return source?.spec === undefined ? undefined : JobSpec.decode(Buffer.from(source.spec, 'base64'));
}
