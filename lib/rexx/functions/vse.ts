/** The functions of REXX/VSE that need nothing from the site. */
import { upper, wordsOf } from '../bytes.ts';
import { linesIn } from '../run/caller.ts';
import { NumberedVariables } from '../run/variables.ts';
import type { Arguments, Table } from './arguments.ts';

const sortSyntax = "'ZONE first last', 'RANGE first last', 'ASCENDING' or 'DESCENDING'";

interface SortOptions {
  zone: [first: number, last: number];
  range: [first: number, last: number];
  direction: 1 | -1;
}

function sortOptionsOf(given: Arguments): SortOptions {
  const all = Number.POSITIVE_INFINITY;
  const options: SortOptions = { zone: [1, all], range: [1, all], direction: 1 };
  for (let index = 1; index < given.values.length; index++) {
    const [keyword, ...numbers] = wordsOf(upper(given.text(index, '')));
    if (keyword === undefined) continue;
    const [first = 0, last = all] = numbers.map((word) => (word === '*' ? all : Number(word)));
    const isSpan =
      numbers.length <= 2 && numbers.every((word) => /^(\d+|\*)$/.test(word)) && first >= 1 && first <= last;

    if (keyword === 'ZONE' && isSpan) options.zone = [first, last];
    else if (keyword === 'RANGE' && isSpan) options.range = [first, last];
    else if (numbers.length === 0 && 'ASCENDING'.startsWith(keyword)) options.direction = 1;
    else if (numbers.length === 0 && 'DESCENDING'.startsWith(keyword)) options.direction = -1;
    else given.refuse('40.28', index, sortSyntax);
  }
  return options;
}

/** The shorter key counts as padded with blanks. */
function compareKeys(one: string, other: string): number {
  const [left, right] = [one.padEnd(other.length), other.padEnd(one.length)];
  return Number(left > right) - Number(left < right);
}

function sortStem(given: Arguments): number {
  const { frame } = given;
  const stem = upper(given.text(0))
    .trim()
    .replace(/^[^.]+$/, '$&.');
  const { zone, range, direction } = sortOptionsOf(given);
  const sorted = linesIn(frame, stem)
    .slice(range[0] - 1, range[1])
    .map((line) => ({ line, key: line.slice(zone[0] - 1, zone[1]) }))
    .sort((one, other) => direction * compareKeys(one.key, other.key));

  const variables = new NumberedVariables(frame, stem);
  for (const [index, { line }] of sorted.entries()) variables.set(range[0] + index, line);
  frame.machine.endBatch();
  return 0;
}

/** Gives the name that the default input or output had until now. */
function assign(given: Arguments): string {
  const { assigned } = given.frame.machine.streams;
  const which = upper(given.text(0)).trim();
  if (which !== 'STDIN' && which !== 'STDOUT') return given.refuse('40.28', 0, 'STDIN or STDOUT');

  const former = assigned[which];
  const name = upper(given.text(1, '')).trim();
  if (/^<?STD(IN|OUT|ERR)\b/.test(name) || name === (which === 'STDIN' ? 'SYSLST' : 'SYSIPT'))
    given.refuse('40.28', 1, `${which === 'STDIN' ? 'SYSIPT' : 'SYSLST'}, SYSLOG or the name of a label`);
  if (name) assigned[which] = name;
  return former;
}

function switchMessages(given: Arguments): string {
  const { machine } = given.frame;
  const former = machine.showsMessages ? 'ON' : 'OFF';
  const setting = upper(given.text(0, former)).trim();
  if (setting !== 'ON' && setting !== 'OFF') given.refuse('40.28', 0, 'ON or OFF');
  machine.showsMessages = setting === 'ON';
  return former;
}

export const vseFunctions: Table = {
  ASSGN: [2, assign],
  REXXMSG: [1, switchMessages],
  SORTSTEM: [4, sortStem],
};
