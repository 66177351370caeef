import {
  allColumns,
  blanked,
  type Columns,
  columnMax,
  columnsOf,
  inZone,
  overlaid,
  shifted,
} from '../../../lib/editing/columns.ts';
import { choiceOf, countOf, numberOf, unquoted, wrong } from '../../../lib/editing/operands.ts';
import { expressionOf } from '../../../lib/editing/patterns.ts';
import type { Splice } from '../../../lib/editing/text.ts';
import { counted } from '../../../lib/text/counted.ts';
import { expandedText } from '../procedures/including.ts';
import { linesNamed, numberedLibrary } from '../sessions/references.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { stack, takeLineCommands } from '../sessions/typing.ts';
import { inlineBytesMax } from '../store/contents.ts';
import { copyMemberNamed } from './members.ts';
import { rangeOf } from './moving.ts';
import { endReached, notFound, refused, type Verb } from './verb.ts';

function zoneOf(terminal: Terminal, given: string | undefined): Columns {
  return given ? columnsOf(given) : (terminal.session.settings.zone ?? allColumns);
}

/** Changes all the lines, or none if one of them has no room. Gives how many differ. */
async function changeLines(
  terminal: Terminal,
  count: string | undefined,
  change: (line: string) => string | undefined,
): Promise<number> {
  const { at, lines } = rangeOf(terminal, count);
  const splices: Splice[] = [];
  let growth = 0;
  for (const [index, line] of lines.entries()) {
    const changed = change(line);
    if (changed === undefined)
      throw refused(
        `Line ${at + index + 1} would lose text at the edge of the zone, so nothing is changed. Give a wider zone.`,
      );
    growth += changed.length - line.length;
    if (growth > inlineBytesMax) throw refused('The text would grow too large, so nothing is changed.');
    if (changed !== line) splices.push({ at: at + index, remove: 1, insert: [changed] });
  }
  await terminal.edit(splices);
  return splices.length;
}

/** After the current line. The last of them becomes the current one. */
async function insertLines(terminal: Terminal, lines: readonly string[]): Promise<undefined> {
  const { line } = terminal.session;
  await terminal.edit(lines.length > 0 ? [{ at: line, remove: 0, insert: lines }] : []);
  terminal.moveTo(line + lines.length);
}

async function get(
  terminal: Terminal,
  member: string,
  [first, count = '*']: readonly string[],
): Promise<string> {
  const at = Math.max(countOf(first), 1) - 1;
  const lines = (await linesNamed(terminal, member)).slice(at, at + countOf(count));
  await insertLines(terminal, lines);
  return `${counted(lines.length, 'line')} inserted`;
}

async function carry(
  terminal: Terminal,
  [count, given = '']: readonly string[],
  isMove: boolean,
): Promise<string> {
  const { at, lines } = rangeOf(terminal, count);
  const after = given === '*' ? terminal.lines.length : numberOf(given, 0, terminal.lines.length);
  if (isMove && after > at && after < at + lines.length)
    throw wrong(`Line ${after} is one of those that move. Name another.`);

  const [added, removed] = [
    { at: after, remove: 0, insert: lines },
    { at, remove: lines.length, insert: [] },
  ];
  await terminal.edit(!isMove ? [added] : after <= at ? [added, removed] : [removed, added]);
  terminal.moveTo(isMove && after > at ? after : after + lines.length);
  return `${counted(lines.length, 'line')} ${isMove ? 'moved' : 'copied'}`;
}

const typedText = { words: [0, 1], rest: true } as const;

export const editingVerbs: Verb[] = [
  {
    name: 'Change',
    syntax: 'old,new[,count|*][,columns]',
    summary:
      'Replaces each occurrence, in exactly that case, in so many lines from the current one. Also written /old/new/.',
    words: [2, 4],
    slashed: 2,
    keywords: ['ZONE'],
    async run(terminal, { words: [old = '', given = '', third, fourth], keywords }) {
      const [count, columns] = third?.includes('-') ? [fourth, third] : [third, fourth];
      const zone = zoneOf(terminal, keywords.ZONE ?? columns);
      const expression = expressionOf(old, terminal.session.settings.upperCase ? 'gi' : 'g');
      const replacement = terminal.typed(given);
      let occurrences = 0;
      const replace = (): string => {
        if (++occurrences * replacement.length > 2 * inlineBytesMax)
          throw refused('The text would grow too large, so nothing is changed.');
        return replacement;
      };
      const lines = await changeLines(terminal, count, (line) =>
        inZone(line, zone, (part) => part.replace(expression, replace)),
      );
      if (occurrences === 0)
        throw notFound(
          `"${old}" is not found${count === '*' ? '' : ' there. With * it is looked for to the end'}.`,
        );
      return `${counted(occurrences, 'occurrence')} changed in ${counted(lines, 'line')}`;
    },
  },
  {
    name: 'Insert',
    also: ['INSERTI'],
    syntax: '[text]',
    summary: 'Adds a line after the current one.',
    ...typedText,
    run: (terminal, { rest }) => insertLines(terminal, [terminal.typed(unquoted(rest.trimEnd()))]),
  },
  {
    name: 'INSERTF',
    syntax: '',
    summary: 'Adds lines after the current one.',
    text: true,
    run: async (terminal, { text }) =>
      insertLines(
        terminal,
        (await expandedText(terminal, text)).map((line) => terminal.typed(line)),
      ),
  },
  {
    name: 'REPlace',
    syntax: 'text',
    summary: 'Replaces the current line.',
    ...typedText,
    async run(terminal, { rest }) {
      await changeLines(terminal, undefined, () => terminal.typed(unquoted(rest.trimEnd())));
    },
  },
  {
    name: 'DELete',
    syntax: '[count|*]',
    summary: 'Deletes lines, from the current one.',
    words: [0, 1],
    async run(terminal, { words }) {
      const { at, lines } = rangeOf(terminal, words[0]);
      await terminal.edit(lines.length > 0 ? [{ at, remove: lines.length, insert: [] }] : []);
      return `${counted(lines.length, 'line')} deleted`;
    },
  },
  {
    name: 'COpy',
    syntax: 'count|*,line|*  or  member,member[,REPLACE]',
    summary: 'Copies lines, from the current one, to after that line; or copies a member.',
    words: [2, 2],
    flags: ['REPLACE'],
    keywords: ['PSWD'],
    run: (terminal, operands) =>
      /^(\d+|\*)$/.test(operands.words[0] ?? '')
        ? carry(terminal, operands.words, false)
        : copyMemberNamed(terminal, operands, false),
  },
  {
    name: 'MOve',
    syntax: 'count|*,line|*',
    summary: 'Moves lines, from the current one, to after that line.',
    words: [2, 2],
    run: (terminal, { words }) => carry(terminal, words, true),
  },
  {
    name: 'SHIft',
    syntax: '+n|-n[,count|*][,columns]',
    summary: 'Shifts text to the right or the left. It refuses to lose any.',
    words: [1, 3],
    keywords: ['ZONE'],
    async run(terminal, { words: [given = '', count, columns], keywords }) {
      const [by, zone] = [numberOf(given, -columnMax, columnMax), zoneOf(terminal, keywords.ZONE ?? columns)];
      return `${counted(await changeLines(terminal, count, (line) => shifted(line, by, zone)), 'line')} shifted`;
    },
  },
  {
    name: 'OVerlay',
    also: ['OVLY'],
    syntax: 'column,text[,count|*]',
    summary: 'Writes the text over what stands from that column.',
    words: [2, 3],
    async run(terminal, { words: [given = '', text = '', count] }) {
      const column = numberOf(given, 1, columnMax);
      await changeLines(terminal, count, (line) => overlaid(line, column, terminal.typed(text)));
    },
  },
  {
    name: 'BLAnk',
    syntax: '[columns][,count|*]',
    summary: 'Blanks those columns, or the zone.',
    words: [0, 2],
    async run(terminal, { words: [columns, count] }) {
      const zone = zoneOf(terminal, columns);
      await changeLines(terminal, count, (line) => blanked(line, zone));
    },
  },
  {
    name: 'GET',
    also: ['GETD'],
    syntax: 'member|$STACK[,first[,count]]',
    summary: "Inserts a member's lines after the current line.",
    words: [1, 3],
    keywords: ['PSWD'],
    run: (terminal, { words: [member = '', ...range] }) => get(terminal, member, range),
  },
  {
    name: 'GETI',
    syntax: 'number,member[,first[,count]]',
    summary: 'GET from a numbered library.',
    words: [2, 4],
    run: (terminal, { words: [number = '', member, ...range] }) =>
      get(terminal, `${numberedLibrary(number)}.${member}`, range),
  },
  {
    name: 'UNDO',
    syntax: '[count|*]',
    summary: 'Takes back commands, as far as the last save.',
    words: [0, 1],
    async run(terminal, { words }) {
      const { session, workspace } = terminal;
      const count = Math.min(countOf(words[0]), (await workspace.text(session.text)).undoable);
      if (count === 0 && words[0] !== '*')
        throw endReached('There is nothing to undo. BACKOUT takes back what was saved.');
      for (let left = count; left > 0; left--)
        terminal.moveTo((await workspace.take(session.text, { kind: 'undo' })) + 1);
      if (words[0] === '*') terminal.moveTo(0);
      session.pending = undefined;
      return `${counted(count, 'change')} undone`;
    },
  },
  {
    name: 'LCA',
    syntax: 'line,command[,line,command...]|RESET',
    summary: 'Types line commands beside those lines, or takes back those that wait.',
    words: [0, 200],
    flags: ['RESET'],
    run(terminal, { words, flags }) {
      if (flags.has('RESET')) terminal.session.pending = undefined;
      if (words.length % 2 > 0)
        throw wrong('Give a line number and a line command in turn, as in LCA 3,DD,7,DD.');
      const commands = words.flatMap((word, index) =>
        index % 2 > 0 ? [] : { line: numberOf(word, 0, 999_999_999), command: words[index + 1] ?? '' },
      );
      return takeLineCommands(terminal, commands);
    },
  },
  {
    name: 'ZOne',
    syntax: 'columns|OFF',
    summary: "Sets this session's zone: the columns that searches and changes look at.",
    words: [1, 1],
    run({ session }, { words: [given = ''] }) {
      session.settings.zone = /^OFF$/i.test(given) ? undefined : columnsOf(given);
    },
  },
  {
    name: 'CASE',
    syntax: 'U|M',
    summary: 'Sets whether what is typed in this session becomes upper case or stays mixed.',
    words: [1, 1],
    run({ session }, { words: [given = ''] }) {
      session.settings.upperCase = choiceOf(given, ['U', 'M']) === 'U';
    },
  },
  {
    name: 'STACK',
    syntax: '[count|*][,AP|CL]',
    summary: 'Puts lines, from the current one, in $STACK. AP appends them, and CL alone empties it.',
    words: [0, 1],
    flags: ['AP', 'CL'],
    run: (terminal, { words: [count], flags }) =>
      stack(terminal, flags.has('CL') && !count ? [] : rangeOf(terminal, count).lines, flags.has('AP')),
  },
  {
    name: 'STACKI',
    syntax: 'text',
    summary: 'Appends a line to $STACK.',
    ...typedText,
    run: (terminal, { rest }) => stack(terminal, [unquoted(rest.trimEnd())], true),
  },
  {
    name: 'STACKF',
    syntax: '',
    summary: 'Appends lines to $STACK.',
    text: true,
    run: async (terminal, { text }) => stack(terminal, await expandedText(terminal, text), true),
  },
];
