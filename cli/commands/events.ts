import { bareLines } from '../../lib/contracts/console-lines.ts';
import { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { DeviceEvent, DeviceEventType } from '../../lib/contracts/gen/opsframe/devices/v1/device.ts';
import { LibraryEvent, LibraryEventType } from '../../lib/contracts/gen/opsframe/editor/v1/events.ts';
import { AccessLevel } from '../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { QueueEvent, QueueEventType } from '../../lib/contracts/gen/opsframe/power/v1/events.ts';
import { Disposition, Outcome, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import {
  WriterEvent,
  WriterEventType,
  WriterState,
} from '../../lib/contracts/gen/opsframe/power/v1/writers.ts';
import { SecurityEvent, SecurityEventType } from '../../lib/contracts/gen/opsframe/security/v1/events.ts';
import { fullName } from '../../lib/librarian/names.ts';
import { connectToNats } from '../../lib/platform/bus/bus.ts';
import { natsUrl } from '../../lib/platform/config/server-url.ts';
import { homeAddress, remoteInstallation } from '../client/endpoints.ts';
import { messageJson } from '../console-layout.ts';
import { Failure, messageOf } from '../failure.ts';
import { Home } from '../installation/home.ts';
import { serverUrl, subscriberUser } from '../installation/secrets.ts';
import { subscriberNamed } from '../installation/server-users.ts';
import { readSite } from '../installation/site-file.ts';
import { ending, jobJson, title } from '../jobs/view.ts';
import { type JsonOption, jsonText, printJson, printLines, progress } from '../terminal.ts';
import { wholeNumber } from '../values.ts';

interface EventsOptions extends JsonOption {
  count?: string;
  url?: boolean;
  subscriber?: string;
}

interface Decoded {
  lines: string[];
  json: object;
}

/** Core NATS has no back-pressure, so this bounds what a stalled reader can make us hold. */
const pendingMax = 100_000;

/** By the second token of the subject. */
const decoders = new Map<string, (data: Uint8Array) => Decoded>([
  ['console', decodeConsole],
  ['devices', decodeDeviceEvent],
  ['editor', decodeLibraryEvent],
  ['power', (data) => decodeWriterEvent(data) ?? decodeQueueEvent(data)],
  ['security', decodeSecurityEvent],
]);

export async function events(given: string | undefined, options: EventsOptions): Promise<void> {
  const subject = given ?? 'opsframe.>';
  if (!/^opsframe(\.([^\s.*>]+|\*))*(\.([^\s.*>]+|\*|>))$/.test(subject)) {
    throw new Failure(
      `'${subject}' is not a subject of events. Try 'opsframe.console.>' or 'opsframe.power.rdr.*'.`,
    );
  }
  const max = options.count === undefined ? undefined : wholeNumber(options.count, '--count');
  const url = await urlOf(options.subscriber);
  if (options.url) return options.json ? printJson({ url }) : printLines([url]);

  const nats = await connectToNats(natsUrl.parse(url), 'opsframe events');
  const subscription = nats.subscribe(subject, { max });
  await nats.flush();
  progress(`Listening on ${subject}`);

  for await (const { subject, data } of subscription) {
    if (subscription.getPending() > pendingMax) {
      throw new Failure(
        'events come faster than they are read. Narrow the subject, or use `opsframe log --follow`.',
      );
    }
    const { lines, json } = decode(subject, data);
    await printLines(
      options.json ? [jsonText({ subject, event: json })] : lines.map((line) => `${subject} ${line}`),
    );
  }
  await nats.close();
}

async function urlOf(subscriber: string | undefined): Promise<string> {
  const given = process.env.OPSFRAME_NATS_URL;
  if (given && natsUrl.safeParse(given).success) return given;
  if (given || remoteInstallation()) {
    throw new Failure(
      'set OPSFRAME_NATS_URL to nats://user:password@host:port, as `events --url` prints it there.',
    );
  }
  const home = new Home();
  const address = homeAddress(home, 'nats');
  if (subscriber === undefined) return serverUrl(home, 'nats', subscriberUser, address);
  if (!Object.hasOwn((await readSite(home)).subscribers, subscriber))
    throw new Failure(
      `site.yaml names no subscriber ${subscriber}. Add it under subscribers, and start again.`,
    );
  return serverUrl(home, 'nats', subscriberNamed(subscriber), address);
}

function decode(subject: string, data: Uint8Array): Decoded {
  let note = `${data.length} bytes`;
  try {
    const decoded = decoders.get(subject.split('.')[1] ?? '')?.(data);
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
  if (job && type === QueueEventType.ENDED) return ending(job);
  const facts = [
    entry && title(entry),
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
