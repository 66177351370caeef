import { choiceOf, numberOf } from '../../../lib/editing/operands.ts';
import { pause } from '../../../lib/platform/waiting.ts';
import { table } from '../../../lib/text/table.ts';
import { typedName } from '../libraries/queries.ts';
import { callMember, runProcedure } from '../procedures/calling.ts';
import { showMap } from '../procedures/maps.ts';
import { newCopy } from '../procedures/site-commands.ts';
import { systemVariableNames } from '../procedures/system-variables.ts';
import { referenceOf } from '../sessions/references.ts';
import { display } from '../sessions/sessions.ts';
import type { Verb } from './verb.ts';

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
    run(terminal, { words: [what = ''] }) {
      choiceOf(what, ['COMMANDS']);
      return newCopy(terminal);
    },
  },
];
