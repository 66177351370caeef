// How PRINT writes a record: a line of details, and its lines after their prefix.
import { descriptorCodes } from '../../../lib/automation/filters/conditions.ts';
import { formatInstant } from '../../../lib/calendar/index.ts';
import { gapLine } from '../../../lib/console-log/log-gaps.ts';
import type { Record as LogRecord } from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import {
  type ConsoleMessage,
  Level,
  MessageKind,
} from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { wrong } from '../../../lib/editing/operands.ts';
import { tagOf } from '../archive/rows.ts';

/** `local` is the date and the time at the site. */
type Detail = (message: ConsoleMessage, local: string, record: LogRecord) => string | number;

export interface Layout {
  readonly prefixes: readonly string[];
  readonly details: { readonly MSG: readonly string[]; readonly NVMSG: readonly string[] };
}

export function timeText(at: number, zone: string): string {
  return formatInstant(at, zone).slice('MON '.length);
}

/** A bit for each code, the first at the left. */
function bitsOf(codes: readonly number[], width: number): string {
  return Array.from({ length: width }, (_, index) => Number(codes.includes(index + 1))).join('');
}

function hexOf(codes: readonly number[], width: number): string {
  const value = codes.reduce(
    (sum, code) => (code >= 1 && code <= width ? sum | (1n << BigInt(width - code)) : sum),
    0n,
  );
  return value
    .toString(16)
    .toUpperCase()
    .padStart(width / 4, '0');
}

function typeOf({ kind }: ConsoleMessage): string {
  const types: Partial<Record<MessageKind, string>> = {
    [MessageKind.COMMAND]: '*',
    [MessageKind.REPLY]: '*',
    [MessageKind.RESPONSE]: "'",
    [MessageKind.PROMPT]: '>',
  };
  return types[kind] ?? 'E';
}

const tagIn = ({ kind, partition }: ConsoleMessage): string => tagOf({ kind: MessageKind[kind], partition });
const descriptorsOf = ({ kind, level, jobName }: ConsoleMessage): number[] =>
  descriptorCodes({ kind: MessageKind[kind], level: Level[level], jobName });
const systemOf = ({ origin, system }: ConsoleMessage): string => origin ?? system;

const details: Record<string, Detail> = {
  MTYP: typeOf,
  OPDT: (_, local) => local,
  DATE: (_, local) => local.slice(0, 8),
  TIME: (_, local) => local.slice(9),
  ZDT: ({ time }) => timeText(Number(time), 'UTC'),
  ECHO: ({ kind }) => Number(kind === MessageKind.COMMAND),
  TAGS: tagIn,
  JOBN: ({ jobName }) => jobName,
  JOBID: ({ jobNumber }) => (jobNumber ? formatJobNumber(jobNumber) : ''),
  ASID: ({ partition }) => partition,
  RLEN: ({ kind }) => (kind === MessageKind.PROMPT ? 4 : 0),
  DESC: (message) => hexOf(descriptorsOf(message), 16),
  DCBT: (message) => bitsOf(descriptorsOf(message), 16),
  RTCD: ({ routingCodes }) => hexOf(routingCodes, 128),
  RT16: ({ routingCodes }) => hexOf(routingCodes, 16),
  ROUT: ({ routingCodes }) => routingCodes.join(),
  SYSN: systemOf,
  DOMN: ({ system }) => system,
  CONS: ({ recipient, operator }) => recipient ?? operator,
  OPID: ({ operator }) => operator,
  SEQ: (_message, _local, { sequence }) => sequence,
  TRACE: (_message, _local, { traceId = '' }) => traceId,
};

/** They describe z/OS's control blocks, so they are accepted and left out. */
const meaningless = 'STFL SEGM AUTM DOMT PLUS FLGS MCS MCSX CART ASTY WTOK UCHR UCHX NVFL ATHR MOD'.split(
  ' ',
);

const prefixes: Record<string, Detail> = {
  DATE: (_, local) => local.slice(0, 8),
  TIME: (_, local) => local.slice(9),
  SOURCE: ({ jobName, operator, partition }) => (jobName || operator || partition).padEnd(8),
  MTYPE: typeOf,
  ORIGIN: (message) => systemOf(message).padEnd(8),
};

function namesIn(given: string, known: string[], what: string): string[] {
  const names = given
    .toUpperCase()
    .split(/[\s,()]+/)
    .filter((name) => name && name !== '*NONE*');
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return names;
  throw wrong(
    `${unknown.slice(0, 20)} is not a ${what}. Use *NONE*, or some of ${known.filter((name) => !meaningless.includes(name)).join(', ')}.`,
  );
}

export function prefixesOf(given: string): string[] {
  const names = namesIn(given, ['ALL', ...Object.keys(prefixes)], 'prefix');
  return names.includes('ALL') ? Object.keys(prefixes) : names;
}

export function detailsOf(given: string): string[] {
  return namesIn(given, [...Object.keys(details), ...meaningless], 'detail').filter(
    (name) => !meaningless.includes(name),
  );
}

export function headerLines(
  layout: Layout,
  facts: { system: string; time: string; filter: string },
): string[] {
  return [
    `CNM102I CANZLOG PRINT FROM DOMAIN ${facts.system} AT '${facts.time}'`,
    `FILTER: ${facts.filter || 'CANZLOG'}`,
    `PREFIXES: ${layout.prefixes.join(' ')}`,
    `DETAIL FOR MVS MESSAGE: ${layout.details.MSG.join(' ')}`,
    `DETAIL FOR NETVIEW MESSAGE: ${layout.details.NVMSG.join(' ')}`,
    '-'.repeat(72),
  ].map((line) => line.trimEnd());
}

export function recordLines(record: LogRecord, layout: Layout, localTime: (time: Date) => string): string[] {
  const { message, gap } = record;
  if (!message) return gap ? [gapLine(gap, localTime)] : [];
  const local = localTime(message.time ?? new Date(0));
  const tag = tagIn(message);
  const wanted = layout.details[tag === 'NVMSG' ? 'NVMSG' : 'MSG'].map(
    (name) => `${name}=${details[name]?.(message, local, record)}`,
  );
  const prefix = layout.prefixes.map((name) => `${prefixes[name]?.(message, local, record)} `).join('');
  return [
    ...(wanted.length > 0 ? [`${tag} ${wanted.join(' ')}`] : []),
    ...message.lines.map((line) => prefix + line),
  ];
}
