import { widthOf } from '../../../lib/editing/columns.ts';
import { type Field, fieldsOf, mapLines } from '../../../lib/editing/maps.ts';
import { choiceOf, numberOf, wrong } from '../../../lib/editing/operands.ts';
import { checkedName } from '../../../lib/librarian/names.ts';
import { isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import { counted } from '../../../lib/text/counted.ts';
import { withoutSequenceNumbers } from '../../../lib/text/sequence-numbers.ts';
import { table } from '../../../lib/text/table.ts';
import { typedName } from '../libraries/queries.ts';
import { controlSublibrary, procedureSublibrary } from '../libraries/site-library.ts';
import { callMember, runProcedure } from '../procedures/calling.ts';
import { withInclusions } from '../procedures/including.ts';
import { systemVariableNames } from '../procedures/system-variables.ts';
import { commandsKey } from '../sessions/records.ts';
import { linesNamed, referenceOf } from '../sessions/references.ts';
import { display } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import type { Verb } from './verb.ts';

const mapRowsMax = 100;
const mapLengthMax = 1000;
const siteCommandsMax = 1000;
/** Without these, a bad table could not be put right. */
const reserved = ['BYPASS', 'NEWCOPY'];

/** False if a person is to try again. */
async function takeAnswer(terminal: Terminal, inputs: readonly Field[]): Promise<boolean> {
  const { variables, parts } = terminal;
  const { key, values, cursorField } = await terminal.answer();
  terminal.sent = '';
  try {
    for (const [given, value] of Object.entries(values)) {
      const field = inputs.find(({ name }) => name === given.toUpperCase());
      if (!field)
        throw wrong(
          `The map has no field ${given.slice(0, 40)}. It has ${inputs.map(({ name }) => name).join(', ') || 'none'}.`,
        );
      if (widthOf(value.trimEnd()) > field.length)
        throw wrong(`${field.name} takes at most ${field.length} characters.`);
      variables.set(field.name, value.replace(/\p{Cc}/gu, ' '));
    }
  } catch (error) {
    if (!parts.person) throw error;
    terminal.sent = messageOf(error);
    return false;
  }
  variables.set('PPDKEY', key.toUpperCase() || 'ENTER');
  variables.set('PPDCSFLD', cursorField);
  return true;
}

async function showMap(terminal: Terminal, text: readonly string[], mustWait: boolean): Promise<void> {
  const { variables, parts } = terminal;
  const lines = variables.level('PPDINCL') > 0 ? await withInclusions(terminal, text) : text;
  if (lines.length > mapRowsMax || lines.some((line) => line.length > mapLengthMax))
    throw wrong(`A map has at most ${mapRowsMax} lines of ${mapLengthMax} characters. Is its ++/* missing?`);
  const fields = fieldsOf(lines, variables);
  const inputs = fields.filter(({ name }) => name);
  const awaits = mustWait || inputs.length > 0;
  terminal.map = {
    fields,
    awaits,
    cursorField: variables.get('PPDCSFLD'),
    alarm: variables.level('PPDALARM') > 0,
  };
  variables.set('PPDALARM', '0');
  terminal.print(mapLines(fields));
  if (!awaits) return parts.person?.show(terminal);

  try {
    while (!(await takeAnswer(terminal, inputs)));
  } finally {
    terminal.map = undefined;
  }
}

async function newCopy(terminal: Terminal): Promise<string> {
  const source = `${controlSublibrary}.COMMANDS`;
  const commands: Record<string, string> = {};
  const lines = await linesNamed(terminal, source).catch((error: unknown) =>
    isRefusal(error, 'NOT_FOUND') ? [] : Promise.reject(error),
  );
  for (const [index, line] of withoutSequenceNumbers(lines).entries()) {
    if (/^\s*([*;]|$)/.test(line)) continue;
    const [word = '', procedure = word] = line
      .trim()
      .toUpperCase()
      .split(/[\s,]+/);
    try {
      if (reserved.includes(word) || terminal.parts.language.takesText(word))
        throw wrong(`${word} cannot be replaced.`);
      await typedName(terminal.editor.store, terminal.principal, {
        sublibrary: procedureSublibrary,
        name: checkedName('member', procedure),
        type: undefined,
      });
      commands[checkedName('member', word)] = procedure;
    } catch (error) {
      throw error instanceof Error
        ? wrong(`${source} line ${index + 1}: ${error.message} The table in force stays.`)
        : error;
    }
  }
  const count = Object.keys(commands).length;
  if (count > siteCommandsMax) throw wrong(`The table has at most ${siteCommandsMax} commands. Remove some.`);
  await terminal.commit(async (transaction) => transaction.put(commandsKey, commands));
  terminal.siteCommands = commands;
  return `The site's table has ${counted(count, 'command')}`;
}

export const procedureVerbs: Verb[] = [
  {
    name: 'EXecute',
    syntax: '[member|*][,parameters]',
    summary: "Runs a member, or the session, as a procedure: in BIM-EDIT's language or in REXX.",
    words: [0, 2],
    rest: true,
    async run(terminal, { words: [given = '*'], rest }) {
      const parameters = rest.replace(/^\s*[^\s,]*\s*,?/, '').trim();
      if (given === '*')
        return runProcedure(terminal, terminal.session.member?.name, [...terminal.lines], parameters);
      return callMember(
        terminal,
        await typedName(terminal.editor.store, terminal.principal, referenceOf(terminal, given)),
        parameters,
      );
    },
  },
  {
    name: 'MAPF',
    syntax: '[WAIT]',
    summary: 'Draws a screen, and waits for a key if it has input fields or WAIT.',
    flags: ['WAIT'],
    text: true,
    run: (terminal, { text, flags }) => showMap(terminal, text, flags.has('WAIT')),
  },
  {
    name: 'SENDMSG',
    syntax: 'text',
    summary: 'Shows a message.',
    words: [1, 1],
    rest: true,
    run(terminal, { words: [text = ''] }) {
      if (terminal.frames.length === 1) return text;
      terminal.send(text);
      return undefined;
    },
  },
  {
    name: 'WAIT',
    syntax: 'seconds',
    summary: 'Shows the screen, and waits up to a minute.',
    words: [1, 1],
    quiet: true,
    async run(terminal, { words: [seconds = ''] }) {
      const waitMs = 1000 * numberOf(seconds, 0, 60);
      await terminal.parts.person?.show(terminal);
      await pause(waitMs, terminal.parts.call.signal);
    },
  },
  {
    name: 'SHOW',
    syntax: 'VBL',
    summary: 'Displays the variables.',
    words: [1, 1],
    quiet: true,
    run(terminal, { words: [what = ''] }) {
      choiceOf(what, ['VBL']);
      const { variables } = terminal;
      const own = variables
        .list()
        .map(({ name, declaration: { type, fixed, upper, length }, value }) =>
          [name, type, fixed ? 'F' : 'V', upper ? 'U' : 'M', length, value.length, value].map(String),
        );
      return display(terminal, 'DISP -> SHOW VBL', [
        'LOCAL VARIABLES',
        ...table([['NAME', 'TYPE', 'FMT', 'CASE', 'DCL', 'CUR', 'DATA'], ...own]),
        '',
        "THE EDITOR'S VARIABLES",
        ...table(systemVariableNames.map((name) => [name, variables.get(name)])),
      ]);
    },
  },
  {
    name: 'BYPASS',
    syntax: '',
    summary: "Makes the next command pass the site's table by.",
    quiet: true,
    run({ frame }) {
      frame.bypass = true;
    },
  },
  {
    name: 'NEWCOPY',
    syntax: 'COMMANDS',
    summary: "Puts $SIT.CTRL.COMMANDS in force as the site's table.",
    words: [1, 1],
    level: 'ADM',
    run: (terminal, { words: [what = ''] }) => choiceOf(what, ['COMMANDS']) && newCopy(terminal),
  },
];
