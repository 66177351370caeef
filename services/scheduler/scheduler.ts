import { ScheduleError } from '../../lib/calendar/index.ts';
import type { Clock } from '../../lib/platform/clock.ts';
import { Configuration } from './configuration.ts';
import type { EngineParts } from './initiation/engine.ts';
import type { Power } from './initiation/spool.ts';
import { Changes } from './requests/changes.ts';
import { Queries } from './requests/queries.ts';

/** What users can do with the scheduler. The typed RPCs and the command language both work through it. */
export interface Scheduler {
  readonly changes: Changes;
  readonly queries: Queries;
  readonly configuration: Configuration;
  readonly power: Power;
  readonly clock: Clock;
}

export function createScheduler(parts: EngineParts): Scheduler {
  const { power, clock } = parts;
  return {
    changes: new Changes(parts),
    queries: new Queries(parts),
    configuration: new Configuration(parts),
    power,
    clock,
  };
}

/** The languages throw their own error, which callers get as INVALID_ARGUMENT. */
export function asRefusal(error: unknown): unknown {
  return error instanceof ScheduleError ? error.asRefusal() : error;
}
