/** Turns runs into jobs. Every call can be made again: its request id is the request, the slot and the attempt. */

import { ScheduleError } from '../../../lib/calendar/index.ts';
import { SubmitRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import { startSpan } from '../../../lib/platform/telemetry/spans.ts';
import { specOfOptions } from '../../../lib/request/job-options.ts';
import { schedulerMetrics } from '../metrics.ts';
import type { CurrentRun } from '../requests/records.ts';
import type { Found, RequestStore } from '../requests/store.ts';
import { optionsOf } from '../requests/timetable.ts';
import type { SiteDefinitions } from '../site.ts';
import { allowedExecs, readSiteDeck, rexxDeck, sendMessage } from './execs.ts';
import { locateKeptJob, releaseKeptJob } from './kept-jobs.ts';
import { deckOfMember, type Editor } from './members.ts';
import type { Initiation } from './runs.ts';
import { type Delegate, type Delegates, type Power, repeatableMsMax } from './spool.ts';

const batchBytesMax = 2 * 1024 * 1024;
export const originPrefix = 'scheduler:';

interface Submission {
  readonly key: string;
  readonly name: string;
  readonly slotAt: number;
  readonly caller: Delegate;
  readonly request: SubmitRequest;
  readonly bytes: number;
}

export interface InitiatorParts {
  readonly power: Power;
  readonly editor: Editor;
  readonly delegates: Delegates;
  readonly requests: RequestStore;
  readonly site: SiteDefinitions;
  readonly now: number;
}

function lasting(reason: string): Initiation {
  return { kind: 'failed', fault: 'lasting', reason };
}

function submissionOf(
  { key, record }: Found,
  site: SiteDefinitions,
  caller: Delegate,
  requestId: string,
  source: string[] | Buffer,
): Submission {
  const options = optionsOf(record, site);
  const { cpu, sio, uio, storage, timeout, sysname } = options;
  const round = record.run?.round;
  const isDeck = Buffer.isBuffer(source);
  const limits = {
    cpuSeconds: cpu,
    diskIoCount: sio,
    recordCount: uio,
    storageBytes: storage,
    elapsedSeconds: timeout,
  };
  const request = SubmitRequest.create({
    requestId,
    source: isDeck ? { $case: 'deck', value: source } : { $case: 'command', value: { arguments: source } },
    name: isDeck ? '' : record.definition.name,
    limits: Object.values(limits).some(Boolean) ? limits : undefined,
    system: sysname,
    spec: {
      ...specOfOptions(options),
      ...(round && { businessDate: round.date, slotTime: new Date(round.slotAt) }),
    },
    origin: originPrefix + key,
  });
  return {
    key,
    name: record.definition.name,
    slotAt: record.run?.slotAt ?? 0,
    caller,
    request,
    bytes: (isDeck ? source.length : 4 * source.join().length) + JSON.stringify(options).length,
  };
}

async function prepare(
  parts: InitiatorParts,
  found: Found,
  run: CurrentRun,
): Promise<Initiation | Submission> {
  const { power, delegates, requests, site, now } = parts;
  const { id, definition } = found.record;
  const { work } = definition;
  const requestId = `${id}:${run.trigger}:${run.attempt}`;

  if (now - (run.startedAt ?? now) > repeatableMsMax) {
    return {
      kind: 'done',
      ending: { result: 'UNKNOWN', reason: 'the outage was too long to learn whether its job was queued' },
    };
  }
  const owner = await delegates.of(run.owner);
  if (!owner) return { kind: 'failed', fault: 'owner gone', reason: `there is no user ${run.owner}` };

  if (run.jobNumber !== undefined) return releaseKeptJob(power, owner, requestId, run.jobNumber);
  if (work.kind === 'kept') return locateKeptJob(power, owner, work);

  const submitting = (source: string[] | Buffer, caller = owner): Submission =>
    submissionOf(found, site, caller, requestId, source);
  if (work.kind === 'command') return submitting(['/bin/sh', '-c', work.line]);
  if (work.kind === 'member') return submitting(await deckOfMember(parts.editor, owner, work.reference));
  if (work.kind === 'deck') return submitting(Buffer.from(await requests.deck(found.key)));

  if (!allowedExecs(owner.principal, site.settings).includes(work.name)) {
    return lasting(`the exec ${work.name} does not exist, or ${run.owner} may no longer use it`);
  }
  if (work.name === 'VMDMSG') return sendMessage(run.owner, work.parameters, delegates, now);
  if (work.name === 'VMDDOS') return submitting(await readSiteDeck(work.parameters, site.settings));

  const { command = [], rexx } = site.settings.execs[work.name] ?? {};
  const source = rexx
    ? rexxDeck(definition.name, rexx, run.owner, work.parameters)
    : [...command, ...work.parameters];
  return submitting(source, await delegates.of(run.owner, true));
}

/** Splits submissions into calls: one caller's, and small enough for one message. */
function batchesOf(submissions: readonly Submission[]): Submission[][] {
  const open = new Map<Delegate, { batch: Submission[]; bytes: number }>();
  const batches: Submission[][] = [];
  for (const submission of submissions) {
    let current = open.get(submission.caller);
    if (!current || current.bytes + submission.bytes > batchBytesMax) {
      current = { batch: [], bytes: 0 };
      open.set(submission.caller, current);
      batches.push(current.batch);
    }
    current.batch.push(submission);
    current.bytes += submission.bytes;
  }
  return batches;
}

/**
 * Starts the runs that are in the phase `submitting`, and says by key how each went. One that met an outage
 * is left out, and is tried again once its claim has lapsed.
 */
export async function initiate(
  parts: InitiatorParts,
  starting: readonly Found[],
  onError: (error: unknown) => void,
): Promise<Map<string, Initiation>> {
  const initiations = new Map<string, Initiation>();
  const submissions: Submission[] = [];
  const beganMs = performance.now();

  const prepareOne = async (found: Found): Promise<void> => {
    try {
      const prepared = found.record.run && (await prepare(parts, found, found.record.run));
      if (prepared && 'kind' in prepared) initiations.set(found.key, prepared);
      else if (prepared) submissions.push(prepared);
    } catch (error) {
      if (error instanceof ScheduleError || isRefusal(error, 'PERMISSION_DENIED'))
        initiations.set(found.key, lasting(error.message));
      else if (!isRefusal(error, 'UNAVAILABLE')) onError(error);
    }
  };
  await Promise.all(starting.map(prepareOne));

  const submit = async (batch: Submission[]): Promise<void> => {
    const spans = batch.map(({ name, slotAt }) =>
      startSpan(`slot ${name}`, undefined, {}, Math.min(slotAt, parts.now)),
    );
    const { results } = await parts.power.batchSubmit(
      {
        requests: batch.map(({ request }, index) => ({
          ...request,
          traceparent: spans[index]?.trace.traceparent,
        })),
      },
      batch[0]?.caller.calling,
    );
    for (const [index, { key, slotAt }] of batch.entries()) {
      const { jobs = [], message = '' } = results[index] ?? {};
      const last = jobs.at(-1);
      spans[index]?.end({}, last ? undefined : 'refused');
      if (last)
        schedulerMetrics.record(
          'schedule_lateness_seconds',
          Math.max(parts.now + performance.now() - beganMs - slotAt, 0) / 1000,
        );
      const jobNumbers = jobs.length > 1 ? jobs.map(({ number }) => number) : undefined;
      initiations.set(key, last ? { kind: 'queued', jobNumber: last.number, jobNumbers } : lasting(message));
    }
  };
  const calls = batchesOf(submissions).map((batch) =>
    submit(batch).catch((error) => isRefusal(error, 'UNAVAILABLE') || onError(error)),
  );
  await Promise.all(calls);
  return initiations;
}
