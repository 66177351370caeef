// Runs requests through the scheduler's pure core, with a clock and a spool that the test moves by hand.
import { parseSite } from '../../installation/site-schema.ts';
import { readRequestOptions } from '../../lib/request/options.ts';
import { advance } from '../../services/scheduler/initiation/advance.ts';
import { recordInitiation } from '../../services/scheduler/initiation/runs.ts';
import { create } from '../../services/scheduler/requests/definitions.ts';
import { Revision } from '../../services/scheduler/requests/revision.ts';
import { settle } from '../../services/scheduler/requests/timetable.ts';
import { SiteFile } from '../../services/scheduler/site.ts';

const read = { key: '', version: 0, wakes: 0 };

/** `2 01:30` is half past one on 2 March 2027, which is a Tuesday. */
export const at = (time: string) => Date.parse(`2027-03-${time.replace(' ', 'T').replace(/^\dT/, '0$&')}Z`);
const textOf = (instant: number) =>
  new Date(instant).toISOString().slice(8, 16).replace('T', ' ').replace(/^0/, '');

export class Simulation {
  readonly site = new SiteFile(undefined, parseSite('', 'site.yaml')).current;
  readonly records = new Map();
  /** Lines such as `TOP started 1 22:00`, with the time of the slot. */
  readonly told: string[] = [];
  now = at('1 12:00');
  private jobs = 0;

  /** By name, the options of each request. */
  constructor(requests: Record<string, string>) {
    for (const [name, text] of Object.entries(requests)) {
      const { schedule, options } = readRequestOptions(text);
      const definition = { name, work: { kind: 'command', line: 'true' }, schedule, options };
      this.keep(create({ ...read, record: undefined }, 'ANN', definition, this.site, this.now, 'ANN'));
    }
  }

  /** Looks at each request whenever it asked to be looked at. */
  runUntil(time: string): this {
    for (;;) {
      const [next] = [...this.records.values()]
        .filter(({ wakeAt }) => wakeAt <= at(time))
        .sort((one, other) => one.wakeAt - other.wakeAt);
      if (!next) break;
      this.now = Math.max(this.now, next.wakeAt);
      this.look(next.definition.name);
    }
    this.now = at(time);
    return this;
  }

  /** The scheduler is away until then. */
  outageUntil(time: string): this {
    this.now = at(time);
    return this.runUntil(time);
  }

  /** The request's job ends, a moment from now. */
  end(name: string, returnCode = 0, result = 'COMPLETED'): this {
    this.now += 1000;
    this.look(name, { result, returnCode, endedAt: this.now });
    return this;
  }

  /** An operator's RELEASE. */
  release(name: string): this {
    this.now += 1000;
    return this.change(name, ({ record, now }) => {
      record.released = { id: `release-${now}`, at: now, by: 'ANN' };
    });
  }

  change(name: string, edit: (revision: Revision) => void): this {
    const revision = this.revise(name);
    edit(revision);
    this.keep(revision);
    this.look(name);
    return this;
  }

  look(name: string, ending?): void {
    const revision = this.revise(name);
    const { record } = revision;
    const job = ending ?? (record.run?.phase === 'running' ? 'going' : undefined);
    advance(revision, { job, relatives: this.records, seats: {} });
    if (record.run?.phase === 'submitting')
      recordInitiation(revision, record.run, { kind: 'queued', jobNumber: ++this.jobs });
    this.keep(revision);

    if (!revision.ended) return;
    for (const { definition } of [...this.records.values()])
      if (definition.options.after?.includes(name)) this.look(definition.name);
  }

  private revise(name: string): Revision {
    return new Revision(read, structuredClone(this.records.get(name)), this.site, this.now);
  }

  private keep({ record, events, name }: Revision): void {
    settle(record, this.now, this.site);
    this.records.set(name, record);
    for (const { type, run } of events) {
      const what = { INITIATED: 'started', LATE: 'late', SKIPPED: `skipped for ${run?.skipReason}` }[type];
      if (what) this.told.push(`${name} ${what} ${textOf(run.slotAt)}`);
    }
  }
}
