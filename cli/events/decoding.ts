/** Each service's events, as a line for people and as JSON for scripts. */

import { bareLines } from '../../lib/console-log/console-lines.ts';
import { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { DeviceEvent, DeviceEventType } from '../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import { LibraryEvent, LibraryEventType } from '../../lib/contracts/gen/opsframe/editor/v1/events.ts';
import { AccessLevel } from '../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import {
  FlowEvent,
  FlowEventType,
  RunState,
  TaskState,
} from '../../lib/contracts/gen/opsframe/flow/v1/run.ts';
import { QueueEvent, QueueEventType } from '../../lib/contracts/gen/opsframe/power/v1/events.ts';
import { Disposition, Outcome, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import {
  WriterEvent,
  WriterEventType,
  WriterState,
} from '../../lib/contracts/gen/opsframe/power/v1/writers.ts';
import { ScheduleEvent, ScheduleEventType } from '../../lib/contracts/gen/opsframe/scheduler/v1/events.ts';
import { Status } from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { SecurityEvent, SecurityEventType } from '../../lib/contracts/gen/opsframe/security/v1/events.ts';
import { taskLabel } from '../../lib/displays/flows.ts';
import { formatJobNumber, jobTitle } from '../../lib/displays/job-number.ts';
import { fullName } from '../../lib/members/names.ts';
import { messageOf } from '../../lib/terminal/failure.ts';
import { messageJson } from '../console/layout.ts';
import { taskJson } from '../flows/json.ts';
import { ending, jobJson } from '../jobs/view.ts';
import { runJson } from '../vmsched/views.ts';

interface Decoded {
  lines: string[];
  json: object;
}

/** By the second token of the subject. */
const decoders = new Map<string, (data: Uint8Array, subject: string) => Decoded>([
  ['console', decodeConsole],
  ['devices', decodeDeviceEvent],
  ['editor', decodeLibraryEvent],
  [
    'flow',
    (data, subject) =>
      subject.startsWith('opsframe.flow.signal.') ? decodeSignal(data) : decodeFlowEvent(data),
  ],
  ['power', (data) => decodeWriterEvent(data) ?? decodeQueueEvent(data)],
  ['scheduler', decodeScheduleEvent],
  ['security', decodeSecurityEvent],
]);

export function decode(subject: string, data: Uint8Array): Decoded {
  let note = `${data.length} bytes`;
  try {
    const decoded = decoders.get(subject.split('.')[1] ?? '')?.(data, subject);
    if (decoded) return decoded;
  } catch (error) {
    note += `, unreadable: ${messageOf(error)}`;
  }
  return { lines: [note], json: { base64: Buffer.from(data).toString('base64') } };
}

function decodeConsole(data: Uint8Array): Decoded {
  const message = ConsoleMessage.decode(data);
  return { lines: bareLines(message), json: messageJson(message) };
}

function decodeDeviceEvent(data: Uint8Array): Decoded {
  const event = DeviceEvent.decode(data);
  return {
    lines: [`${event.text} by ${event.actor}`],
    json: { ...event, type: DeviceEventType[event.type] },
  };
}

function decodeScheduleEvent(data: Uint8Array): Decoded {
  const event = ScheduleEvent.decode(data);
  const { owner, name, status, run, actor } = event;
  const facts = [
    owner,
    name,
    Status[status],
    run?.jobNumber && `job ${formatJobNumber(run.jobNumber)}`,
    actor && `by ${actor}`,
  ];
  return {
    lines: [facts.filter(Boolean).join(' ')],
    json: { ...event, type: ScheduleEventType[event.type], status: Status[status], run: run && runJson(run) },
  };
}

function decodeFlowEvent(data: Uint8Array): Decoded {
  const event = FlowEvent.decode(data);
  const { owner, flow, run, date, runState, task, actor, text } = event;
  const state = task ? `${taskLabel(task)} ${TaskState[task.state]}` : run && RunState[runState];
  const facts = [
    owner,
    flow,
    run && `run ${run}`,
    date && `for ${date}`,
    state,
    task?.job && `job ${formatJobNumber(task.job)}`,
    actor && `by ${actor}`,
    text,
  ];
  return {
    lines: [facts.filter(Boolean).join(' ')],
    json: {
      ...event,
      type: FlowEventType[event.type],
      runState: RunState[runState],
      task: task && taskJson(task),
    },
  };
}

/** An outside program's event for a flow, whose payload is text. */
function decodeSignal(data: Uint8Array): Decoded {
  const text = Buffer.from(data).toString();
  return { lines: [text], json: { text } };
}

function decodeSecurityEvent(data: Uint8Array): Decoded {
  const event = SecurityEvent.decode(data);
  return { lines: [event.text], json: { ...event, type: SecurityEventType[event.type] } };
}

function decodeLibraryEvent(data: Uint8Array): Decoded {
  const event = LibraryEvent.decode(data);
  const { member, place, actor } = event;
  const grant = event.grant && { ...event.grant, level: AccessLevel[event.grant.level] };
  const subject = member?.name ? `${fullName(member.name)} revision ${member.revision}` : place;
  return {
    lines: [`${subject}${grant ? ` ${grant.user} ${grant.level}` : ''} by ${actor}`],
    json: { ...event, type: LibraryEventType[event.type], grant },
  };
}

function decodeQueueEvent(data: Uint8Array): Decoded {
  const event = QueueEvent.decode(data);
  const { entry, job, step } = event;
  return {
    lines: [summary(event)],
    json: {
      ...event,
      type: QueueEventType[event.type],
      entry: entry && { ...entry, queue: Queue[entry.queue], disposition: Disposition[entry.disposition] },
      job: job && jobJson(job),
      step: step && { ...step, outcome: Outcome[step.outcome] },
    },
  };
}

function summary({ type, entry, job, step, actor }: QueueEvent): string {
  if (job && type === QueueEventType.ENDED) return ending(job) + (job.title ? ` (${job.title})` : '');
  const facts = [
    entry && jobTitle(entry),
    job?.title,
    entry && `class ${entry.class}`,
    entry?.partition && `in ${entry.partition}`,
    step && `step ${step.index} ${step.program} ${step.signal || `return code ${step.returnCode}`}`,
    actor && `by ${actor}`,
  ];
  return facts.filter(Boolean).join(' ');
}

/** Nothing for a queue's event, which has none of a writer's fields. */
function decodeWriterEvent(data: Uint8Array): Decoded | undefined {
  const event = WriterEvent.decode(data);
  const { writer, file } = event;
  if (!writer) return undefined;
  const type = WriterEventType[event.type];
  return {
    lines: [[type, writer.address, writer.entry?.name, file, writer.fault].filter(Boolean).join(' ')],
    json: { ...event, type, writer: { ...writer, state: WriterState[writer.state] } },
  };
}
