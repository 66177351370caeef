import { columnMax, columnsOf } from '../../../lib/editing/columns.ts';
import { countOf, type Operands, wrong } from '../../../lib/editing/operands.ts';
import { matcherOf, type Search } from '../../../lib/editing/patterns.ts';
import { counted } from '../../../lib/text/counted.ts';
import { columnsOnScreen } from '../sessions/screen.ts';
import { display } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { endReached, notFound, type Verb } from './verb.ts';

export const searching = { words: [0, 2], slashed: 1, keywords: ['ZONE'], flags: ['EXACT'] } as const;
const searchSyntax = 'text[,columns][,EXACT]';

/** The lines that a command with a count works on: from the current one, or at the top from the first. */
export function rangeOf(terminal: Terminal, count: string | undefined): { at: number; lines: string[] } {
  const { line } = terminal.session;
  if (line === 0 && !count)
    throw endReached('There is no current line at the top. Move down, or give a count such as 1 or *.');
  const at = Math.max(line - 1, 0);
  return { at, lines: terminal.lines.slice(at, at + countOf(count)) };
}

function move(terminal: Terminal, lines: number): void {
  const target = terminal.session.line + lines;
  terminal.moveTo(target);
  if (Number.isFinite(target) && target !== terminal.session.line)
    throw endReached(`The ${target < 0 ? 'top' : 'end'} is reached.`);
}

/** Without a text, the last search again. */
function searchOf(
  terminal: Terminal,
  { words: [pattern, columns], keywords, flags }: Operands,
  findColumn = 0,
): Search {
  const { record, session } = terminal;
  const given = keywords.ZONE ?? columns;
  const zone = given
    ? columnsOf(given)
    : findColumn
      ? { first: findColumn, last: columnMax }
      : session.settings.zone;
  if (pattern)
    record.search = { pattern, exact: flags.has('EXACT'), zone, anchored: !given && findColumn > 0 };
  if (record.search) return record.search;
  throw wrong('Give the text to look for.');
}

function locate(terminal: Terminal, search: Search, direction: 1 | -1): void {
  const { lines, session } = terminal;
  const matches = matcherOf(search);
  let line = session.line + direction;
  while (line >= 1 && line <= lines.length && !matches(lines[line - 1] ?? '')) line += direction;
  if (line < 1 || line > lines.length)
    throw notFound(
      `"${search.pattern}" is not found ${direction > 0 ? 'below' : 'above'} line ${session.line}.`,
    );
  terminal.moveTo(line);
}

function stepping(name: string, summary: string, run: (terminal: Terminal, count: number) => void): Verb {
  return {
    name,
    syntax: '[count|*]',
    summary,
    words: [0, 1],
    run: (terminal, { words }) => run(terminal, countOf(words[0])),
  };
}

function sideways(name: string, direction: 1 | -1): Verb {
  return {
    name,
    syntax: '[columns]',
    summary: `Moves the view to the ${name.toLowerCase()}, by half a screen or so many columns.`,
    words: [0, 1],
    run(terminal, { words }) {
      const column = terminal.session.column + direction * countOf(words[0], columnsOnScreen(terminal) >> 1);
      terminal.session.column = Math.min(Math.max(column, 1), columnMax);
      terminal.shows = 'page';
    },
  };
}

const page = ({ parts }: Terminal): number => Math.max(parts.rows - 1, 1);

export const movingVerbs: Verb[] = [
  { name: 'Top', syntax: '', summary: 'Moves above the first line.', run: (terminal) => terminal.moveTo(0) },
  {
    name: 'Bottom',
    syntax: '',
    summary: 'Moves to the last line.',
    run: (terminal) => terminal.moveTo(terminal.lines.length),
  },
  stepping('Up', 'Moves up.', (terminal, count) => move(terminal, -count)),
  { ...stepping('DOwn', 'Moves down. Past the last line it ends with EF.', move), also: ['NEXT', 'N'] },
  stepping('FORward', 'Moves down by screens.', (terminal, count) =>
    terminal.moveTo(terminal.session.line + count * page(terminal)),
  ),
  stepping('BACK', 'Moves up by screens.', (terminal, count) =>
    terminal.moveTo(terminal.session.line - count * page(terminal)),
  ),
  {
    ...stepping('POSition', 'Moves to that line.', (terminal, line) =>
      move(terminal, line - terminal.session.line),
    ),
    syntax: 'line',
    words: [1, 1],
  },
  sideways('LEFt', -1),
  sideways('RIght', 1),
  {
    name: 'Locate',
    syntax: `[${searchSyntax}]`,
    summary: 'Moves to the next line that holds the text, in either case unless EXACT.',
    ...searching,
    run: (terminal, operands) => locate(terminal, searchOf(terminal, operands), 1),
  },
  {
    name: 'LOCATEUp',
    also: ['LU'],
    syntax: `[${searchSyntax}]`,
    summary: 'LOCATE upwards.',
    ...searching,
    run: (terminal, operands) => locate(terminal, searchOf(terminal, operands), -1),
  },
  {
    name: 'Find',
    syntax: `[${searchSyntax}]`,
    summary: "LOCATE for text that starts in the member's find column, if it has one.",
    ...searching,
    run: (terminal, operands) =>
      locate(terminal, searchOf(terminal, operands, terminal.session.settings.findColumn), 1),
  },
  {
    name: 'EXAMine',
    syntax: searchSyntax,
    summary: 'Ends with OK if the current line holds the text, and with NF if not.',
    ...searching,
    words: [1, 2],
    run(terminal, operands) {
      const search = searchOf(terminal, operands);
      if (!rangeOf(terminal, undefined).lines.some(matcherOf(search)))
        throw notFound(`"${search.pattern}" is not in the current line.`);
    },
  },
  {
    name: 'QUAlify',
    syntax: searchSyntax,
    summary: 'Gathers all lines that hold the text, with their numbers, in a display.',
    ...searching,
    words: [1, 2],
    async run(terminal, operands) {
      const search = searchOf(terminal, operands);
      const matches = matcherOf(search);
      const found = terminal.lines.flatMap((line, index) =>
        matches(line) ? `${String(index + 1).padStart(6)} ${line}` : [],
      );
      if (found.length === 0) throw notFound(`"${search.pattern}" is not found.`);
      await display(terminal, `DISP -> QUALIFY ${search.pattern}`, found);
      return `${counted(found.length, 'line')} found`;
    },
  },
  {
    name: 'PRint',
    syntax: '[count|*]',
    summary: "Writes lines, just as they are, to a script's output or to BIMUTIL's listing.",
    words: [0, 1],
    run: (terminal, { words }) => terminal.print(rangeOf(terminal, words[0]).lines),
  },
];
