/** Fills `${name}` in a reply, a command or a key. What is filled in is never read again for more. */
import { Refusal } from '../../platform/refusal.ts';
import type { Seen } from '../message.ts';

const placeholder = /\$\{([^}]*)\}/g;

const facts: Record<string, (message: Seen) => string | number | undefined> = {
  text: ({ text }) => text,
  job: ({ jobName }) => jobName,
  number: ({ jobNumber }) => jobNumber || undefined,
  partition: ({ partition }) => partition,
  replyId: ({ replyId }) => replyId,
  phase: ({ phase }) => phase,
  system: ({ system }) => system,
  user: ({ owner }) => owner,
  origin: ({ origin }) => origin,
};

export const factNames = Object.keys(facts);

export interface Match {
  readonly message: Seen;
  readonly captures: ReadonlyMap<string, string>;
}

export function namesIn(template: string): string[] {
  return [...template.matchAll(placeholder)].map(([, name = '']) => name);
}

function textFor(name: string, { message, captures }: Match): string {
  return String(captures.get(name) ?? facts[name]?.(message) ?? '').replaceAll('\n', ' ');
}

export function filledText(template: string, match: Match): string {
  return template.replace(placeholder, (_, name: string) => textFor(name, match));
}

/**
 * In a command a value must be one plain word, so that a message can add no operand and select nothing
 * more than it names. MSGOP's operand is text, and takes anything.
 */
export function filledCommand(template: string, match: Match): string {
  const unsafe = /^\s*MSGOP\s/i.test(template)
    ? undefined
    : namesIn(template).find((name) => !/^(?!ALL$)[\w$#@][\w$#@./:-]*$/i.test(textFor(name, match)));
  if (unsafe === undefined) return filledText(template, match);
  throw new Refusal(
    'INVALID_ARGUMENT',
    `\${${unsafe}} is "${textFor(unsafe, match).slice(0, 40)}", not one plain word, so the command was not entered. Narrow the pattern`,
  );
}
