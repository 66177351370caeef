/** What becomes of a request as its run starts, goes on and ends. */
import { messages } from '../messages.ts';
import {
  type CurrentRun,
  type NoticeRow,
  type RunRecord,
  runRecord,
  type Status,
} from '../requests/records.ts';
import type { Revision } from '../requests/revision.ts';
import { deadlineOf, isFinished } from '../requests/timetable.ts';

/** The end of a job normally wakes its request. These looks find the ends that were never announced. */
const checkMsMin = 30_000;
/** A kept job's events do not name the request that released it. */
const keptCheckMs = 1000;

export type Ending = Pick<
  RunRecord,
  'returnCode' | 'isCommand' | 'reason' | 'usage' | 'endedAt' | 'jobNumber'
> & {
  readonly result: Exclude<NonNullable<RunRecord['result']>, 'SKIPPED'>;
};

/** How an attempt to start a run went. */
export type Initiation =
  | { kind: 'queued'; jobNumber: number; jobNumbers?: number[] | undefined }
  /** The kept job that is to be released. It is stored first, since a release cannot say what it released. */
  | { kind: 'located'; jobNumber: number; earlierRuns: number }
  /** It needed no job. */
  | { kind: 'done'; ending: Ending; notice?: NoticeRow }
  /** `passing` may be gone by the next run. */
  | { kind: 'failed'; fault: 'owner gone' | 'no job' | 'passing' | 'lasting'; reason: string };

const statuses: Record<Ending['result'], Status> = {
  COMPLETED: 'EXECUTION_COMPLETE',
  ABENDED: 'USER_REQUEST_ABENDED',
  CANCELLED: 'EXECUTION_ERROR',
  UNKNOWN: 'UNKNOWN_TERMINATION',
  FAILED: 'INITIATION_FAILED',
};

export function statusAfter({ result, returnCode }: Pick<RunRecord, 'result' | 'returnCode'>): Status {
  if (result === undefined || result === 'SKIPPED') return 'NORMAL_INITIATION';
  return result === 'COMPLETED' && returnCode !== 0 ? 'EXECUTION_ERROR' : statuses[result];
}

export function alertIfLate(revision: Revision, trigger: string, run: RunRecord, evenIfEarly = false): void {
  const { record, site, now } = revision;
  const deadline = deadlineOf(record, run.slotAt, site);
  if (deadline === undefined || record.lateTrigger === trigger) return;
  if ((run.endedAt ?? now) < deadline && !evenIfEarly) return;

  const line = messages.late(record, revision.timeText(run.slotAt), revision.timeText(deadline));
  record.lateTrigger = trigger;
  revision.announce('LATE', runRecord.parse(run));
  revision.tellOf(run, 'ACTION', line);
  revision.reportFailure(
    `Its run of ${revision.timeText(run.slotAt)} missed the deadline of ${revision.timeText(deadline)}`,
    true,
  );
  revision.log('exceptional', line);
}

export function checkLater(revision: Revision, run: CurrentRun): void {
  run.checkAt = revision.now + (run.earlierRuns === undefined ? checkMsMin : keptCheckMs);
}

function sendFiles(revision: Revision, run: RunRecord, owner: string, failed: boolean): void {
  const { console, consto, dump, dumpto } = revision.options;
  const { jobNumber } = run;
  if (jobNumber === undefined) return;

  const about = { name: revision.name, owner, jobNumber };
  if (console ?? consto !== undefined)
    revision.notices.push({ kind: 'copy', user: consto ?? owner, ...about });
  const dumps =
    revision.record.definition.options.dumpto !== undefined || (dump !== undefined && dump !== 'N');
  if (dumps && failed) revision.notices.push({ kind: 'dump', user: dumpto ?? owner, ...about });
}

export function endRun(revision: Revision, current: CurrentRun, ending: Ending): void {
  const { record, now, options } = revision;
  const run = runRecord.parse({ ...current, endedAt: now, ...ending });
  const failed = ending.result !== 'COMPLETED' || ending.returnCode !== 0;
  // An interrupted job may have done its work, and a cancelled one was stopped on purpose.
  const retriable = failed && (ending.result === 'COMPLETED' || ending.result === 'ABENDED');
  const again = retriable && current.attempt <= (options.retry ?? 0) && !record.cancelled;

  revision.setStatus(statusAfter(ending));
  revision.history.push(run);
  revision.announce('ENDED', run);
  alertIfLate(revision, current.trigger, run);

  const line = messages.ended(record, run, again);
  const monitored = [options.monitor, options.logoff, options.console, options.consto, options.dumpto].some(
    Boolean,
  );
  if (failed || monitored || (options.dump ?? 'N') !== 'N')
    revision.tellOf(run, failed ? 'WARNING' : 'INFORMATION', line);
  if (failed) revision.log('exceptional', line);
  sendFiles(revision, run, current.owner, failed);

  record.lastRun = run;
  if (again) {
    const { trigger, owner, slotAt, round, releasedBy, attempt } = current;
    const checkAt = now + revision.site.settings.retrySeconds * 1000;
    record.run = {
      trigger,
      owner,
      slotAt,
      round,
      releasedBy,
      attempt: attempt + 1,
      phase: 'resting',
      checkAt,
    };
    return;
  }

  record.run = undefined;
  revision.ended = true;
  const { runs, until, during } = record.definition.schedule;
  const limited = runs !== undefined || until !== undefined || during !== undefined;
  if (limited && !record.cancelled && isFinished(record))
    revision.log('exceptional', messages.lastRun(record));
}

export function holdForFault(revision: Revision, reason: string): void {
  if (revision.record.held === reason) return;
  const lines = messages.heldForFault(revision.record, reason);
  revision.hold(reason);
  revision.tell('ACTION', ...lines);
  revision.reportFailure(`It cannot start, and is on hold: ${reason}`);
  revision.log('exceptional', lines.join('. '));
}

function fail(
  revision: Revision,
  run: CurrentRun,
  { fault, reason }: Extract<Initiation, { kind: 'failed' }>,
): void {
  const { record } = revision;
  endRun(revision, run, { result: 'FAILED', reason });
  if (fault === 'no job') revision.setStatus('JOB_NOT_FOUND');
  if (fault === 'lasting') holdForFault(revision, reason);
  revision.reportFailure(`Its run could not start: ${reason}`);
  if (fault !== 'owner gone' || record.owner !== run.owner) return;

  Object.assign(record, {
    cancelled: true,
    status: 'CANCELED_AUTOLOG_ERROR',
    nextSlot: undefined,
    delayed: undefined,
  });
  revision.announce('CANCELLED');
  revision.tell('ACTION', messages.ownerGone(record));
}

export function recordInitiation(revision: Revision, run: CurrentRun, initiation: Initiation): void {
  if (initiation.kind === 'failed') {
    fail(revision, run, initiation);
    return;
  }
  if (initiation.kind === 'located') {
    Object.assign(run, { jobNumber: initiation.jobNumber, earlierRuns: initiation.earlierRuns });
    return;
  }

  if (initiation.kind === 'queued')
    Object.assign(run, { jobNumber: initiation.jobNumber, jobNumbers: initiation.jobNumbers });
  run.phase = 'running';
  checkLater(revision, run);
  revision.setStatus('NORMAL_INITIATION');
  revision.announce('INITIATED', runRecord.parse(run));
  revision.log('routine', messages.initiated(revision.record, run));
  if (initiation.kind === 'queued') return;

  if (initiation.notice) revision.notices.push(initiation.notice);
  endRun(revision, run, initiation.ending);
}
