/** What an action does when it fires, with its texts filled in. */
import { z } from 'zod';
import { messageOf } from '../../platform/refusal.ts';
import { durationMs, durationWords } from '../durations.ts';
import type { Action } from './schema.ts';
import { filledCommand, filledText, type Match } from './templates.ts';

export const effectRecord = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('reply'), promptId: z.string(), replyId: z.number(), text: z.string() }),
  z.object({ kind: z.literal('command'), text: z.string() }),
  z.object({ kind: z.literal('imod'), name: z.string(), values: z.array(z.string()) }),
  z.object({ kind: z.literal('tell'), user: z.string(), node: z.string(), text: z.string() }),
  z.object({ kind: z.literal('webhook'), name: z.string(), body: z.string() }),
  /** A line for the operators. */
  z.object({ kind: z.enum(['alert', 'simulation']), text: z.string() }),
]);
export type Effect = z.infer<typeof effectRecord>;

export interface Timed {
  readonly effect: Effect;
  readonly delayMs: number;
}

export const alerts = {
  simulated: (action: string, words: string): string => `OFC20I ACTION ${action} WOULD ${words}`,
  looping: (action: string, depth: number): string =>
    `OFC21A ACTION ${action} IS STOPPED: ${depth} ACTIONS IN A ROW HAVE EACH SET OFF THE NEXT. NARROW ITS PATTERN`,
  flooding: (action: string, count: number): string =>
    `OFC22A ACTION ${action} IS STOPPED FOR A MINUTE: IT FIRED ${count} TIMES IN ONE. NARROW IT, OR RAISE perMinuteMax`,
  refused: (action: string, job: string): string =>
    `OFC26A ACTION ${action} REPLIED, BUT ${job} ASKS AGAIN. ANSWER IT YOURSELF, AND CORRECT THE ACTION`,
  failed: (action: string, cause: string): string => `OFC23A ACTION ${action} FAILED: ${cause}`,
};

function commandOf(action: Action, match: Match): Timed {
  try {
    return {
      effect: { kind: 'command', text: filledCommand(action.command, match) },
      delayMs: durationMs(action.delay),
    };
  } catch (error) {
    return { effect: { kind: 'alert', text: alerts.failed(action.name, messageOf(error)) }, delayMs: 0 };
  }
}

function imodValues({ name, oldStyleArgs }: Action, { message, captures }: Match): string[] {
  const { partition, jobName = '', replyId } = message;
  const text = message.text.replaceAll('\n', ' ');
  if (oldStyleArgs) return [`${name} ${partition} ${jobName || '-'} ${text}`];
  const numbers = [...captures.keys()].map(Number).filter(Number.isInteger);
  const groups = Array.from(
    { length: Math.max(0, ...numbers) },
    (_, index) => captures.get(String(index + 1)) ?? '',
  );
  return [text, name, partition, jobName, String(replyId), ...groups];
}

function notices(action: Action, match: Match): Effect[] {
  if (!action.notify) return [];
  const { user, node, webhook } = action.notify;
  const { id, at, system, partition, jobName, jobNumber, origin, text: message } = match.message;
  const usual = action.expect
    ? `THE MESSAGE AWAITED FOR ${durationWords(action.within).toUpperCase()} DID NOT FOLLOW: `
    : '';
  const text = action.notify.text
    ? filledText(action.notify.text, match)
    : usual + message.replaceAll('\n', ' ');
  const facts = { id, time: new Date(at), system, partition, jobName, jobNumber, origin, message };
  const body = JSON.stringify({ text, action: action.name, ...facts });
  return [
    ...(user || node ? [{ kind: 'tell', user, node, text: `${action.name}: ${text}` } as const] : []),
    ...(webhook ? [{ kind: 'webhook', name: webhook, body } as const] : []),
  ];
}

export function effectsOf(action: Action, match: Match): Timed[] {
  const { id: promptId, replyId, kind } = match.message;
  const now: Effect[] = notices(action, match);
  if (action.imod) now.unshift({ kind: 'imod', name: action.imod, values: imodValues(action, match) });
  if (action.reply !== undefined && kind === 'PROMPT')
    now.unshift({ kind: 'reply', promptId, replyId, text: filledText(action.reply, match) });
  return [
    ...now.map((effect) => ({ effect, delayMs: 0 })),
    ...(action.command ? [commandOf(action, match)] : []),
  ];
}

/** Completes "it would". */
export function effectWords({ effect, delayMs }: Timed, { maskReply }: Action): string {
  switch (effect.kind) {
    case 'reply':
      return `reply "${maskReply ? '********' : effect.text}"`;
    case 'command':
      return `enter "${effect.text}"${delayMs > 0 ? ` after ${durationWords(`${delayMs / 1000}s`)}` : ''}`;
    case 'imod':
      return `run the IMOD ${effect.name}`;
    case 'tell':
      return `notify ${effect.user || 'the operators'}${effect.node && ` at ${effect.node}`}`;
    case 'webhook':
      return `call the webhook ${effect.name}`;
    default:
      return `say "${effect.text}"`;
  }
}
