// Finds a command in the site's table or in ours, and turns what becomes of it into a return code.

import { readOperands, verbOf, wrong } from '../../../lib/editing/operands.ts';
import { auditIfDenied } from '../../../lib/platform/auth/refusal-reports.ts';
import { isRefusal, Refusal, type RefusalCode } from '../../../lib/platform/refusal.ts';
import { measured, nameMeasured } from '../../../lib/platform/statistics/meter.ts';
import { typedName } from '../libraries/queries.ts';
import { procedureSublibrary } from '../libraries/site-library.ts';
import { requireCommandLevel } from '../people/users.ts';
import { callMember } from '../procedures/calling.ts';
import { controls } from '../procedures/interpreter.ts';
import type { Code, Language, Outcome, Terminal } from '../sessions/terminal.ts';
import { verbNamed } from './table.ts';
import type { Verb } from './verb.ts';

const codes: Partial<Record<RefusalCode, Code>> = {
  NOT_FOUND: 'NF',
  OUT_OF_RANGE: 'EF',
  INVALID_ARGUMENT: 'SV',
};
const messageLengthMax = 4096;

export function outcomeOf(error: unknown): Outcome {
  if (!(error instanceof Refusal)) throw error;
  return { code: codes[error.code] ?? 'ER', message: error.message.slice(0, messageLengthMax) };
}

async function runVerb(
  terminal: Terminal,
  verb: Verb,
  rest: string,
  text: readonly string[],
): Promise<Outcome> {
  const name = verb.name.toUpperCase();
  requireCommandLevel(terminal.principal, terminal.parts.user, verb.level ?? 'USER', name);
  let operands: ReturnType<typeof readOperands>;
  try {
    operands = readOperands(rest, verb);
  } catch (error) {
    throw isRefusal(error, 'INVALID_ARGUMENT')
      ? wrong(`${error.message} Write ${name} ${verb.syntax}`.trimEnd())
      : error;
  }

  const { password } = terminal;
  terminal.password = operands.keywords.PSWD ?? password;
  try {
    const result = (await verb.run(terminal, { ...operands, rest, text })) ?? '';
    return typeof result === 'string' ? { code: 'OK', message: result } : result;
  } finally {
    terminal.password = password;
  }
}

async function run(
  terminal: Terminal,
  word: string,
  verb: Verb | undefined,
  rest: string,
  text: readonly string[],
): Promise<Outcome> {
  const { frame, siteCommands, editor, principal } = terminal;
  const isBypassed = frame.bypass;
  frame.bypass = false;
  const listed = isBypassed
    ? undefined
    : [word, verb?.name.toUpperCase() ?? ''].find((each) => Object.hasOwn(siteCommands, each));
  if (listed && !verb?.text) {
    const procedure = { sublibrary: procedureSublibrary, name: siteCommands[listed] ?? '', type: undefined };
    return callMember(terminal, await typedName(editor.store, principal, procedure), rest.trim());
  }

  if (verb?.quiet) return runVerb(terminal, verb, rest, text);
  if (verb) {
    return measured('', principal.name, () => {
      nameMeasured(verb.name.toUpperCase(), word);
      return runVerb(terminal, verb, rest, text);
    });
  }
  throw wrong(
    Object.hasOwn(controls, word)
      ? 'This is a statement of procedures. Put it in a member, and EXECUTE that.'
      : `"${word.slice(0, 20)}" is not a command. HELP lists them.`,
  );
}

export const language: Language = {
  takesText: (word) => verbNamed(word)?.text ?? false,

  async execute(terminal, command, text) {
    await terminal.step();
    const { verb: word, rest } = verbOf(command);
    const verb = verbNamed(word);
    const outcome = await run(terminal, word, verb, rest, text).catch((error: unknown) => {
      auditIfDenied(terminal.principal, 'Enter', error);
      return outcomeOf(error);
    });
    await terminal.loadCurrent();
    if (!verb?.quiet || outcome.code !== 'OK') terminal.outcome = outcome;
    return outcome;
  },
};
