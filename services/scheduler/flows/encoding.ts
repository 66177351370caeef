/** Flows and runs as the contracts' messages. */
import { describe } from '../../../lib/calendar/index.ts';
import type { Flow as FlowMessage } from '../../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import {
  FlowEvent,
  FlowEventType,
  type Run as RunMessage,
  RunState,
  RunTrigger,
  type Task as TaskMessage,
  type TaskShape,
  TaskState,
} from '../../../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { flowSubject } from '../../../lib/contracts/subjects.ts';
import type { Flow } from '../../../lib/flow/flow.ts';
import type { Outgoing } from '../../../lib/platform/bus/publisher.ts';
import type { OutboxRow } from '../../../lib/platform/store/relay.ts';
import type { FlowEventRow, FlowRecord, Unit } from './store/records.ts';
import type { VersionedHead } from './store/store.ts';

export const dateOf = (time: number | undefined): Date | undefined =>
  time === undefined ? undefined : new Date(time);

export function runMessage(head: VersionedHead): RunMessage {
  const { id, flow, owner, date, params, counts, zone } = head;
  return {
    id,
    flow,
    owner,
    date,
    params,
    counts,
    zone,
    state: RunState[head.state],
    reason: head.reason ?? '',
    trigger: RunTrigger[head.trigger],
    actor: head.actor ?? '',
    slotTime: new Date(head.slotAt),
    createTime: new Date(head.createdAt),
    startTime: dateOf(head.startedAt),
    endTime: dateOf(head.endedAt),
    deadlineTime: dateOf(head.deadlineAt),
    atRisk: head.isAtRisk ?? false,
    late: head.isLate ?? false,
    etag: String(head.version),
  };
}

export function taskMessage(name: string, unit: Unit): TaskMessage {
  return {
    name,
    item: unit.item,
    state: TaskState[unit.state],
    job: unit.job ?? 0,
    reason: unit.reason ?? '',
    outputs: unit.outputs ?? {},
    blockedBy: unit.blockedBy ?? '',
    attempt: unit.attempt ?? 0,
    readyTime: dateOf(unit.readyAt),
    startTime: dateOf(unit.startedAt),
    endTime: dateOf(unit.endedAt),
    earlierAttempts: (unit.earlier ?? []).map(
      ({ attempt = 0, job = 0, state, reason = '', startedAt, endedAt }) => ({
        attempt,
        job,
        reason,
        state: TaskState[state],
        startTime: dateOf(startedAt),
        endTime: dateOf(endedAt),
      }),
    ),
    question: '',
  };
}

export function shapesOf({ tasks }: Flow): TaskShape[] {
  return [...tasks.values()].map(({ name, kind, after, description }) => ({
    name,
    kind,
    after: [...after],
    description,
  }));
}

export function flowMessage(
  record: FlowRecord,
  siteZone: string,
  lastRun: VersionedHead | undefined,
): FlowMessage {
  const { name, owner, description, taskCount, etag, plan } = record;
  const params = Object.entries(record.params);
  return {
    name,
    owner,
    description,
    taskCount,
    etag,
    meaning: plan ? describe(plan) : 'Runs on demand.',
    zone: plan?.schedule.zone ?? record.zone ?? siteZone,
    nextTime: record.pausedBy ? undefined : dateOf(record.nextSlot),
    pausedBy: record.pausedBy ?? '',
    fault: record.fault ?? '',
    lastRun: lastRun && runMessage(lastRun),
    params: Object.fromEntries(params.flatMap(([key, value]) => (value === null ? [] : [[key, value]]))),
    requiredParams: params.filter(([, value]) => value === null).map(([key]) => key),
    updateTime: new Date(record.updatedAt),
  };
}

export function outgoingFlowEvent({ id, row }: OutboxRow<FlowEventRow>): Outgoing {
  const { flow, owner, run = 0, date = '', actor = '', text = '' } = row;
  const event: FlowEvent = {
    id,
    flow,
    owner,
    run,
    date,
    actor,
    text,
    type: FlowEventType[row.type],
    time: new Date(row.at),
    runState: RunState[row.runState ?? 'UNSPECIFIED'],
    task: row.unit && taskMessage(row.task ?? '', row.unit),
  };
  return { id, subject: flowSubject(row.type), data: FlowEvent.encode(event).finish() };
}
