// A message as a row of the archive. Conditions are tested on rows, whether they come from there or from the stream.
import { descriptorCodes } from '../../../lib/automation/filters/conditions.ts';
import {
  type ConsoleMessage,
  Display,
  Level,
  MessageKind,
} from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';

/** docs/canzlog.md describes them. Add new ones at the end, and let readers do without them. */
export const columnTypes = {
  sequence: 'BIGINT',
  time: 'BIGINT',
  kind: 'VARCHAR',
  level: 'VARCHAR',
  tag: 'VARCHAR',
  system: 'VARCHAR',
  origin: 'VARCHAR',
  partition: 'VARCHAR',
  reply_id: 'INTEGER',
  message_id: 'VARCHAR',
  text: 'VARCHAR',
  job_name: 'VARCHAR',
  job_number: 'BIGINT',
  phase: 'VARCHAR',
  owner: 'VARCHAR',
  operator: 'VARCHAR',
  recipient: 'VARCHAR',
  routing_codes: 'INTEGER[]',
  descriptor_codes: 'INTEGER[]',
  display: 'VARCHAR',
  masked_by: 'VARCHAR',
  depth: 'INTEGER',
  trace_id: 'VARCHAR',
  id: 'VARCHAR',
} as const;

type ValueOf<Type> = Type extends 'VARCHAR' ? string : Type extends 'INTEGER[]' ? number[] : number;
/** `time` is in milliseconds here, and a timestamp in the file. */
export type Row = { readonly [Name in keyof typeof columnTypes]: ValueOf<(typeof columnTypes)[Name]> };

const displayFlags = ['highlight', 'hold', 'unhold', 'suppress', 'delete'] as const;

export function tagOf({ kind, partition }: { kind: string; partition: string }): string {
  if (kind === 'REPLY') return 'DOM';
  return kind === 'COMMAND' || kind === 'RESPONSE' || partition === 'AO' ? 'NVMSG' : 'MVSMSG';
}

/** Adds the columns that follow from the others. */
export function completed(row: Omit<Row, 'tag' | 'descriptor_codes'>): Row {
  const { kind, level, job_name: jobName } = row;
  return Object.assign(row, { tag: tagOf(row), descriptor_codes: descriptorCodes({ kind, level, jobName }) });
}

export function rowOf(sequence: number, message: ConsoleMessage, traceparent = ''): Row {
  return completed({
    sequence,
    time: message.time?.getTime() ?? 0,
    kind: MessageKind[message.kind] ?? '',
    level: Level[message.level] ?? '',
    system: message.system,
    origin: message.origin ?? '',
    partition: message.partition,
    reply_id: message.replyId,
    message_id: message.messageId,
    text: message.lines.join('\n'),
    job_name: message.jobName,
    job_number: message.jobNumber,
    phase: message.phase ?? '',
    owner: message.owner,
    operator: message.operator,
    recipient: message.recipient ?? '',
    routing_codes: message.routingCodes,
    display: displayFlags.filter((flag) => message.display?.[flag]).join(),
    masked_by: message.maskedBy.join(),
    depth: message.depth ?? 0,
    trace_id: traceparent.slice(3, 35),
    id: message.id,
  });
}

const kinds = new Map(Object.entries(MessageKind));
const levels = new Map(Object.entries(Level));

export function messageOfRow(row: Row): ConsoleMessage {
  const flags = row.display ? row.display.split(',') : [];
  return {
    id: row.id,
    time: new Date(row.time),
    kind: Number(kinds.get(row.kind) ?? 0),
    system: row.system,
    partition: row.partition,
    replyId: row.reply_id,
    lines: row.text.split('\n'),
    messageId: row.message_id,
    level: Number(levels.get(row.level) ?? 0),
    routingCodes: row.routing_codes,
    jobName: row.job_name,
    jobNumber: row.job_number,
    owner: row.owner,
    operator: row.operator,
    phase: row.phase || undefined,
    display:
      flags.length > 0 ? Display.create(Object.fromEntries(flags.map((flag) => [flag, true]))) : undefined,
    origin: row.origin || undefined,
    depth: row.depth || undefined,
    recipient: row.recipient || undefined,
    maskedBy: row.masked_by ? row.masked_by.split(',') : [],
  };
}
