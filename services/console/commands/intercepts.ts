/** The commands that a site defines: online commands, and console commands, which may take the place of others. */

import { withArguments } from '../../../lib/automation/arguments.ts';
import type { ConsoleCommand } from '../../../lib/automation/files/schema.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { ownerOf } from '../definitions/entry-owners.ts';
import { messageOfLine } from '../lines.ts';
import { messages } from '../messages.ts';
import type { Answer, Command } from './verb.ts';

/** A console command, with the user who wrote it. */
export type Intercept = ConsoleCommand & { owner: string };

const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** What an online command stands for, or undefined if the word is none. */
export function onlineText({ parts, rest }: Command, word: string): string | undefined {
  const online = parts.inForce.loaded('ONLINE')?.online.find(({ name }) => name === word);
  if (!online) return undefined;
  const { replace, passArguments = true, passCommand } = online;
  if (rest !== '' && !(passArguments && replace.includes('@')))
    throw new Refusal('INVALID_ARGUMENT', `${word} takes no operand. It stands for: ${replace}`);
  return passArguments || passCommand
    ? withArguments(replace, [...(passCommand ? [word] : []), ...wordsOf(rest)])
    : replace;
}

/** `names` has every spelling of the verb, so that a short form does not slip past. */
export function interceptOf(
  { parts, passed = [] }: Command,
  names: readonly string[],
): Intercept | undefined {
  const file = parts.inForce.loaded('CMD');
  const found = file?.commands.find(({ name }) => names.includes(name) && !passed.includes(name));
  return file && found && { ...found, owner: ownerOf(file, found.name) };
}

/** Without an `@`, the operands follow. */
export function replacement({ replace }: ConsoleCommand, { rest }: Command): string {
  return replace.includes('@') ? withArguments(replace, wordsOf(rest)) : `${replace} ${rest}`.trim();
}

export function interceptValues({ args, oldStyleArgs, name }: ConsoleCommand, { rest }: Command): string[] {
  const text = [oldStyleArgs ? name : '', args, rest].filter(Boolean).join(' ');
  return text ? [text] : [];
}

export async function runImod(
  command: Command,
  name: string,
  values: string[],
  user: string,
): Promise<Answer> {
  const { parts, requestId, depth, passed, principal, listener = principal.name } = command;
  const { id, lines, returnCode } = await parts.imods.startAndListen({
    requestId,
    name,
    values,
    user,
    listener,
    depth,
    passed,
  });
  const state =
    returnCode === undefined
      ? 'IS RUNNING'
      : returnCode > 0 && lines.length === 0 && `HAS ENDED WITH ${returnCode}`;
  return {
    lines: state ? [messages.imodState(name.toUpperCase(), id, state)] : [],
    shown: lines.map(messageOfLine),
    returnCode: returnCode ?? 0,
  };
}
