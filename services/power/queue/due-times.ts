import { z } from 'zod';
import {
  type Calendars,
  createCalendars,
  nextRun,
  planSchedule,
  ScheduleError,
} from '../../../lib/calendar/index.ts';
import { planSchema } from '../../../lib/calendar/schemas.ts';
import { entryKey } from '../store/keys.ts';
import type { EntryRecord } from '../store/records.ts';
import type { DueDecision } from '../store/script-types.ts';
import { jsonText } from '../store/script-types.ts';
import { faultAt, type ReadJob } from './deck-jobs.ts';
import type { Spool } from './spool.ts';

/** With RERUN=NO, a time that the spool comes to later than this counts as missed. */
const latenessMsMax = 60_000;
const entriesPerSweep = 500;

export const dueRecord = z.object({ plan: planSchema, rerun: z.boolean() });

/** Jobs that wait for their DUETIME. */
export class DueTimes {
  private readonly spool: Spool;
  private readonly calendars: Calendars;

  constructor(spool: Spool) {
    this.spool = spool;
    this.calendars = createCalendars(spool.site.scheduler, spool.site.zone);
  }

  /** The fields that make a new job wait, if its JECL asks for that. */
  first({ due, rerun = true, firstLine }: ReadJob): Pick<EntryRecord, 'due' | 'dueAt'> {
    if (!due) return {};
    try {
      const now = this.spool.clock.now();
      const plan = planSchedule(due, now, this.calendars);
      return { due: JSON.stringify({ plan, rerun }), dueAt: nextRun(plan, now, this.calendars) };
    } catch (error) {
      throw error instanceof ScheduleError
        ? faultAt(firstLine, `the job's DUE operands cannot be met: ${error.message}`)
        : error;
    }
  }

  /** Lets the jobs run whose time has come, and gives those that have run their next time. */
  async sweep(): Promise<void> {
    const { store, clock } = this.spool;
    const now = clock.now();
    const entries = await store.dueEntries(now, entriesPerSweep);
    await Promise.all(
      entries.map((entry) =>
        store.scripts.settleDue({
          key: entryKey(entry),
          dueAt: entry.dueAt ?? 0,
          ...this.decide(entry, now),
        }),
      ),
    );
  }

  private decide(entry: EntryRecord, now: number): DueDecision {
    const { due, dueAt = 0, lastDueAt, disposition } = entry;
    const times = jsonText(dueRecord).safeParse(due).data;
    if (!times) {
      // Without its times, the job is held.
      this.spool.store.setAside(entryKey(entry), 'due is missing or wrong');
      return { lastDueAt, finished: true };
    }

    const { plan, rerun } = times;
    const missed = dueAt > 0 && !rerun && now - dueAt > latenessMsMax;
    if (dueAt > 0 && !missed) return { lastDueAt: dueAt };

    // However many times were missed, RERUN=YES has made up for them with one run.
    const nextAt = nextRun(plan, Math.max(now, lastDueAt ?? 0), this.calendars);
    const waits = nextAt !== undefined && (missed || disposition !== 'D');
    return waits ? { lastDueAt, nextAt } : { lastDueAt, finished: true };
  }
}
