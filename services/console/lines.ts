/** Makes console messages. Nothing reaches the stream, an outbox or a caller without passing through here. */

import { z } from 'zod';
import type { RuleSet } from '../../lib/automation/actions/rule-set.ts';
import { masked } from '../../lib/automation/masking.ts';
import {
  ConsoleMessage,
  Display,
  Level,
  MessageKind,
} from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { consoleSubject } from '../../lib/contracts/subjects.ts';
import type { Outgoing } from '../../lib/platform/bus/publisher.ts';
import { merged } from '../../lib/platform/merged.ts';
import { traceRecord } from '../../lib/platform/trace-record.ts';

export const lineLengthMax = 4096;
const linesMax = 100;

const routing = { action: 1, information: 2 };
/** One or two letters or digits for the component, a number, and a letter for the kind: 1Q47I, OFP01A. */
const messageIdPattern = /^(\d[A-Z][A-Z0-9]{2}|\d{4}|[A-Z]{3,6}\d{2,5})[ADEISW](?=\s|$)/;

/** A console message as it is stored and passed around in the service. */
export const lineRecord = z.object({
  id: z.string(),
  at: z.number(),
  kind: z.enum(MessageKind),
  system: z.string(),
  partition: z.string(),
  replyId: z.number(),
  /** The lines, joined by line feeds. */
  text: z.string(),
  level: z.enum(Level),
  routingCodes: z.array(z.number()).min(1),
  jobName: z.string().optional(),
  jobNumber: z.number().optional(),
  owner: z.string().optional(),
  recipient: z.string().optional(),
  operator: z.string().optional(),
  phase: z.string().optional(),
  questionId: z.string().optional(),
  origin: z.string().optional(),
  depth: z.number().optional(),
  display: z
    .object({
      highlight: z.boolean(),
      hold: z.boolean(),
      unhold: z.boolean(),
      suppress: z.boolean(),
      delete: z.boolean(),
    })
    .partial()
    .optional(),
  /** Of a prompt whose reply is a secret. */
  maskReply: z.boolean().optional(),
  maskedBy: z.array(z.string()).optional(),
  trace: traceRecord.optional(),
});
export type Line = z.infer<typeof lineRecord>;

export type LineParts = Omit<Line, 'text' | 'level' | 'routingCodes'> & {
  readonly lines: readonly string[];
  readonly level?: Level | undefined;
  /** No action may mask it or keep it off the console. */
  readonly isAudit?: boolean;
  readonly routingCodes?: readonly number[];
};

function printable(text: string): string {
  // Cutting may leave half a surrogate pair, which the same pattern removes.
  return text.slice(0, lineLengthMax).replace(/[\p{Cc}\p{Cs}]/gu, ' ');
}

export function makeLine(
  { lines, level, routingCodes = [], isAudit, ...parts }: LineParts,
  rules: RuleSet,
): Line {
  const usualLevel = parts.kind === MessageKind.PROMPT ? Level.ACTION : Level.INFORMATION;
  const knownLevel = level && level in Level && level > 0 ? level : usualLevel;
  const usualRouting = knownLevel === Level.ACTION ? routing.action : routing.information;
  const line = merged(parts, {
    text: lines
      .slice(0, linesMax)
      .map((text) => masked(printable(text)))
      .join('\n'),
    level: knownLevel,
    routingCodes: routingCodes.length > 0 ? routingCodes.slice(0, 32) : [usualRouting],
  });
  const shape = rules.shape(merged(line, { kind: MessageKind[line.kind], level: Level[line.level] }));
  if (isAudit) return { ...line, display: { ...line.display, highlight: shape.display?.highlight } };
  return Object.assign(line, shape, { maskReply: shape.maskReply || undefined });
}

export function messageOfLine(line: Line): ConsoleMessage {
  const typed = line.kind === MessageKind.COMMAND || line.kind === MessageKind.REPLY;
  return {
    id: line.id,
    time: new Date(line.at),
    kind: line.kind,
    system: line.system,
    partition: line.partition,
    replyId: line.replyId,
    lines: line.text.split('\n'),
    messageId: typed ? '' : (messageIdPattern.exec(line.text)?.[0] ?? ''),
    level: line.level,
    routingCodes: line.routingCodes,
    jobName: line.jobName ?? '',
    jobNumber: line.jobNumber ?? 0,
    owner: line.owner ?? '',
    operator: line.operator ?? '',
    phase: line.phase || undefined,
    questionId: line.questionId,
    origin: line.origin,
    recipient: line.recipient,
    depth: line.depth,
    maskedBy: line.maskedBy ?? [],
    display:
      line.display && Object.values(line.display).some(Boolean) ? Display.create(line.display) : undefined,
  };
}

export function outgoingLine(line: Line): Outgoing {
  const data = ConsoleMessage.encode(messageOfLine(line)).finish();
  return { id: line.id, subject: consoleSubject(line.system, line.partition), data, trace: line.trace };
}
