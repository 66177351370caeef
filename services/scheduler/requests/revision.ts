import { formatInstant } from '../../../lib/calendar/index.ts';
import type { RunOptions } from '../../../lib/request/definition.ts';
import { messages } from '../messages.ts';
import type { SiteDefinitions } from '../site.ts';
import type { EventRow, NoticeRow, RequestRecord, RunRecord, SkipReason, Status } from './records.ts';
import { optionsOf, zoneOf } from './timetable.ts';

/** A request as it was read. `version` is 0 for a key that holds none. */
export interface Read {
  readonly key: string;
  readonly version: number;
  readonly wakes: number;
}

const skipStatuses: Record<SkipReason, Status | undefined> = {
  COMMAND: 'INITIATION_SKIPPED',
  OUTAGE: 'INITIATION_SKIPPED',
  BUSY: 'USER_WAS_LOGGED_ON',
  PREDECESSORS: 'WITHIN_TIME_EXPIRED',
  CLASS: 'INITIATION_SKIPPED',
  HELD: undefined,
  CHANGED: undefined,
};

/** The next state of a request in the making, with all that must be stored in the same step. */
export class Revision {
  readonly read: Read;
  readonly record: RequestRecord;
  readonly site: SiteDefinitions;
  readonly now: number;
  readonly actor: string | undefined;
  readonly events: EventRow[] = [];
  readonly history: RunRecord[] = [];
  readonly notices: NoticeRow[] = [];
  /** The text of a new deck; empty to drop the old one. */
  deck: string | undefined;
  /** The id of a request whose history goes. */
  forget: string | undefined;
  removed = false;
  /** A run has begun or ended, or a blockage has changed, so the requests that come AFTER this one must look. */
  ended = false;
  /** A run takes a seat of its class, which must still be free. */
  takesSeat = false;

  constructor(read: Read, record: RequestRecord, site: SiteDefinitions, now: number, actor?: string) {
    this.read = read;
    this.record = record;
    this.site = site;
    this.now = now;
    this.actor = actor;
  }

  get name(): string {
    return this.record.definition.name;
  }

  get options(): RunOptions {
    return optionsOf(this.record, this.site);
  }

  timeText(instant: number): string {
    return formatInstant(instant, zoneOf(this.record, this.site));
  }

  /** A hold or a cancellation stays in view, whatever becomes of a run meanwhile. */
  setStatus(status: Status): void {
    if (!this.record.cancelled && !this.record.held) this.record.status = status;
  }

  announce(type: EventRow['type'], run?: RunRecord): void {
    const { owner, status } = this.record;
    this.events.push({ type, at: this.now, owner, name: this.name, status, run, actor: this.actor });
  }

  tell(level: Extract<NoticeRow, { kind: 'console' }>['level'], ...lines: string[]): void {
    this.notices.push({ kind: 'console', user: this.record.owner, at: this.now, level, lines });
  }

  /** As `tell`, for a line about a run. The log then finds it with the run's job. */
  tellOf(
    { jobNumber }: RunRecord,
    level: Extract<NoticeRow, { kind: 'console' }>['level'],
    line: string,
  ): void {
    const job = jobNumber === undefined ? undefined : { name: this.name, number: jobNumber };
    this.notices.push({ kind: 'console', user: this.record.owner, at: this.now, level, lines: [line], job });
  }

  /** Adds to the spool's list of failures what no job would put there. Only a revision's first cause counts. */
  reportFailure(cause: string, isLate = false): void {
    if (this.notices.some((notice) => notice.kind === 'failure' && notice.isLate === isLate)) return;
    this.notices.push({ kind: 'failure', user: this.record.owner, name: this.name, isLate, cause });
  }

  /** Adds to the request's log file. All the lines of one revision share a file. */
  log(weight: 'routine' | 'exceptional', line: string): void {
    const { log = 'EXCEPT', spool = this.record.owner } = this.options;
    if (log === 'NOLOG' || (log === 'EXCEPT' && weight === 'routine')) return;

    const stamped = `${this.timeText(this.now)} ${line}`;
    const file = this.notices.find((notice) => notice.kind === 'log');
    if (file) file.lines.push(stamped);
    else this.notices.push({ kind: 'log', user: spool, name: this.name, lines: [stamped] });
  }

  skipped(slotAt: number, skipReason: SkipReason, reason: string): void {
    const run: RunRecord = { slotAt, attempt: 0, result: 'SKIPPED', skipReason, reason, endedAt: this.now };
    const status = skipStatuses[skipReason];
    if (status) this.setStatus(status);
    this.history.push(run);
    this.announce('SKIPPED', run);

    const asked = skipReason === 'COMMAND' || skipReason === 'HELD' || skipReason === 'CHANGED';
    if (skipReason === 'OUTAGE')
      this.reportFailure(`Its run of ${this.timeText(slotAt)} was skipped: ${reason}`);
    if (!asked) this.log('exceptional', messages.slotSkipped(this.record, this.timeText(slotAt), reason));
  }

  hold(reason: string): void {
    this.record.held = reason;
    this.record.status = this.record.cancelled ? 'CANCELED_ON_HOLD' : 'USER_REQUEST_ON_HOLD';
    this.announce('HELD');
  }
}
