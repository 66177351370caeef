/** The scheduler's values as the contracts' messages. */

import { ScheduleEvent, ScheduleEventType } from '../../lib/contracts/gen/opsframe/scheduler/v1/events.ts';
import {
  type Run,
  RunResult,
  type ScheduledRequest,
  SkipReason,
  Status,
} from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import type { FutureRun as FutureRunMessage } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { schedulerSubject } from '../../lib/contracts/subjects.ts';
import type { Outgoing } from '../../lib/platform/bus/publisher.ts';
import type { OutboxRow } from '../../lib/platform/store/relay.ts';
import { definitionMessage } from '../../lib/request/definition-messages.ts';
import { etagOf } from './requests/preconditions.ts';
import type { FutureRun } from './requests/queries.ts';
import type { EventRow, RunRecord } from './requests/records.ts';
import type { View } from './requests/views.ts';

function dateOf(time: number | undefined): Date | undefined {
  return time === undefined ? undefined : new Date(time);
}

export function runMessage(run: RunRecord): Run {
  return {
    slotTime: new Date(run.slotAt),
    attempt: run.attempt,
    releasedBy: run.releasedBy ?? '',
    startTime: dateOf(run.startedAt),
    endTime: dateOf(run.endedAt),
    jobNumber: run.jobNumber ?? 0,
    result: RunResult[run.result ?? 'UNSPECIFIED'],
    returnCode: run.returnCode ?? 0,
    isCommand: run.isCommand,
    businessDate: run.round?.date,
    skipReason: SkipReason[run.skipReason ?? 'UNSPECIFIED'],
    reason: run.reason ?? '',
    usage: run.usage,
  };
}

export function requestMessage({ record, zone, meaning, nextTimes, explanation }: View): ScheduledRequest {
  return {
    owner: record.owner,
    definition: definitionMessage(record.definition),
    status: Status[record.status],
    held: record.held !== undefined,
    cancelled: record.cancelled ?? false,
    meaning,
    nextTimes: nextTimes.map((time) => new Date(time)),
    currentRun: record.run && runMessage(record.run),
    lastRun: record.lastRun && runMessage(record.lastRun),
    explanation,
    purgeTime: dateOf(record.purgeAt),
    blockedBy: record.blockedBy ?? [],
    etag: etagOf(record),
    zone,
    delayedTime: dateOf(record.delayed?.dueAt),
    delayedFromTime: dateOf(record.delayed?.slotAt),
  };
}

export function futureRunMessage(run: FutureRun): FutureRunMessage {
  return { ...run, time: new Date(run.time) };
}

export function outgoingEvent({ id, row }: OutboxRow<EventRow>): Outgoing {
  const { owner, name, run, actor = '' } = row;
  const event = {
    id,
    type: ScheduleEventType[row.type],
    time: new Date(row.at),
    owner,
    name,
    status: Status[row.status],
    actor,
  };
  const data = ScheduleEvent.encode({ ...event, run: run && runMessage(run) }).finish();
  return { id, subject: schedulerSubject(row.type), data };
}
