/** The commands of the line command area, which are typed beside the lines and take effect together. */
import { Refusal } from '../platform/refusal.ts';
import { type Columns, merged, shifted } from './columns.ts';
import { wrong } from './operands.ts';
import type { Splice } from './text.ts';

export interface LineCommand {
  /** 0 is the top, above the first line. */
  readonly line: number;
  readonly command: string;
}

export const lineCommandHelp = [
  'I n: insert blank lines   D n: delete   R n: repeat   > n, < n: shift   U n, W n: upper and lower case',
  'C n, M n: copy or move, with A (after), B (before) or O n (over the blanks of)   K n: to $STACK   /: go there',
  'Blocks: DD, CC, MM, OO, RR, UU, WW, KK, >> or << on their first and last lines',
];

interface Mark {
  readonly letter: string;
  readonly first: number;
  readonly last: number;
  /** How often, or how far. */
  readonly count: number;
}

export interface Effect {
  readonly splices: Splice[];
  /** Halves that wait for their partner, which may be on another page. Nothing else has been done then. */
  readonly pending: boolean;
  readonly stacked: string[] | undefined;
  readonly line: number | undefined;
}

const countsLines = 'DCMOUWK';
const repeatsMax = 9999;

function marksOf(commands: readonly LineCommand[], lineCount: number): Mark[] | undefined {
  const marks: Mark[] = [];
  let open: Mark | undefined;
  for (const { line, command } of [...commands].sort((one, other) => one.line - other.line)) {
    const [, before, letter = '', twice, after] =
      /^(\d{0,4})([IDRUWCMABOK<>/"])(\2?)(\d{0,4})$/.exec(command.toUpperCase()) ?? [];
    if (!letter || (twice && 'IAB/'.includes(letter)) || (before && after))
      throw wrong(`"${command.slice(0, 8)}" on line ${line} is not a line command. HELP LCA lists them.`);
    if (line > lineCount || (line === 0 && !'IA/'.includes(letter)))
      throw wrong(`There is no line ${line} for ${command}. The last is ${lineCount}.`);

    const count = Math.min(Number(before || after) || 1, repeatsMax);
    const last = !twice && countsLines.includes(letter) ? Math.min(line + count - 1, lineCount) : line;
    const mark = { letter: letter === '"' ? 'R' : letter, first: line, last, count };
    if (open && !(twice && open.letter === mark.letter))
      throw wrong(`${command} on line ${line} is inside the block from line ${open.first}. Remove one.`);

    if (open) marks.push({ ...open, last: line, count: Math.max(open.count, count) });
    else if (!twice) marks.push(mark);
    open = twice && !open ? mark : undefined;
  }

  const clash = marks.find(({ first }, index) => first <= (marks[index - 1]?.last ?? -1));
  if (clash) throw wrong(`Two line commands cover line ${clash.first}. Remove one.`);
  return open ? undefined : marks;
}

function shiftedOrRefused(line: string, number: number, count: number, zone: Columns): string {
  const changed = shifted(line, count, zone);
  if (changed !== undefined) return changed;
  throw new Refusal(
    'FAILED_PRECONDITION',
    `Line ${number} would lose text at the edge of the zone. Shift less.`,
  );
}

export function effectOf(
  commands: readonly LineCommand[],
  lines: readonly string[],
  limits: { zone: Columns; linesMax: number },
): Effect {
  const marks = marksOf(commands, lines.length);
  const having = (letters: string): Mark[] => marks?.filter(({ letter }) => letters.includes(letter)) ?? [];
  const textOf = ({ first, last }: Mark): string[] => lines.slice(first - 1, last);
  const [source, rival] = having('CM');
  if (rival)
    throw wrong(`Lines ${source?.first} and ${rival.first} both say what to copy or move. Remove one.`);
  if (!marks || Boolean(source) !== having('ABO').length > 0)
    return { splices: [], pending: true, stacked: undefined, line: undefined };

  const carried = source ? textOf(source) : [];
  const splices = marks.flatMap((mark): Splice | Splice[] => {
    const { letter, first, last, count } = mark;
    const replaced = (change: (line: string, index: number) => string): Splice => ({
      at: first - 1,
      remove: last - first + 1,
      insert: textOf(mark).map(change),
    });
    const added = (at: number, block: string[]): Splice => {
      if (block.length * count > limits.linesMax)
        throw new Refusal(
          'RESOURCE_EXHAUSTED',
          `That would pass the size limit of ${limits.linesMax} lines.`,
        );
      return { at, remove: 0, insert: Array.from({ length: count }, () => block).flat() };
    };
    switch (letter) {
      case 'I':
        return added(last, ['']);
      case 'R':
        return added(last, textOf(mark));
      case 'A':
      case 'B':
        return added(letter === 'A' ? last : first - 1, carried);
      case 'D':
      case 'M':
        return { at: first - 1, remove: last - first + 1, insert: [] };
      case 'O':
        if (source?.letter === 'M' && carried.length > last - first + 1)
          throw wrong(`${carried.length} lines cannot be moved over fewer. Mark more with O.`);
        return replaced((line, index) => merged(line, carried[index % carried.length] ?? ''));
      case 'U':
      case 'W':
        return replaced((line) => (letter === 'U' ? line.toUpperCase() : line.toLowerCase()));
      case '<':
      case '>':
        return replaced((line, index) =>
          shiftedOrRefused(line, first + index, letter === '>' ? count : -count, limits.zone),
        );
      default:
        return [];
    }
  });
  const kept = having('K');
  return { splices, pending: false, stacked: kept[0] && kept.flatMap(textOf), line: having('/')[0]?.first };
}
