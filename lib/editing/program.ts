/** Reads a procedure, and finds where each of its jumps leads. */
import { withoutSequenceNumbers } from '../text/sequence-numbers.ts';
import { commandsOf, isTerminator, verbOf, wrong } from './operands.ts';

export interface Statement {
  /** From 1. */
  readonly line: number;
  readonly verb: string;
  /** Without its comment. */
  readonly command: string;
  /** The lines up to `++/*`, for a command that takes them. */
  readonly text: readonly string[];
  /** The index of the ELSE, ENDIF, BLOCK or ENDBLOCK that it may go to. */
  partner?: number | undefined;
}

export interface Program {
  readonly statements: readonly Statement[];
  readonly labels: ReadonlyMap<string, number>;
}

/** The lines after `start` up to the terminator, or to the end if there is none. */
export function textAfter(lines: readonly string[], start: number): string[] {
  let end = start + 1;
  while (end < lines.length && !isTerminator(lines[end] ?? '')) end++;
  return lines.slice(start + 1, end);
}

const openers: Record<string, string[]> = {
  ELSE: ['IFTHEN'],
  ENDIF: ['IFTHEN', 'ELSE'],
  ENDBLOCK: ['BLOCK'],
};

function link(statements: Statement[]): void {
  const open: number[] = [];
  const leaves: [Statement, number][] = [];
  for (const [index, statement] of statements.entries()) {
    const { verb, line } = statement;
    if (Object.hasOwn(openers, verb)) {
      const opener = statements[open.pop() ?? -1];
      if (!opener || !openers[verb]?.includes(opener.verb))
        throw wrong(`${verb} on line ${line} has no ${openers[verb]?.[0]} before it.`);
      opener.partner = index;
    }
    if (['IFTHEN', 'ELSE', 'BLOCK'].includes(verb)) open.push(index);
    if (verb !== 'LOOP' && verb !== 'LEAVE') continue;

    statement.partner = open.findLast((each) => statements[each]?.verb === 'BLOCK');
    if (statement.partner === undefined) throw wrong(`${verb} on line ${line} is in no BLOCK.`);
    if (verb === 'LEAVE') leaves.push([statement, statement.partner]);
  }
  const unclosed = statements[open.pop() ?? -1];
  if (unclosed)
    throw wrong(
      `${unclosed.verb} on line ${unclosed.line} has no ${unclosed.verb === 'BLOCK' ? 'ENDBLOCK' : 'ENDIF'}.`,
    );
  for (const [leave, block] of leaves) leave.partner = statements[block]?.partner;
}

export function readProgram(cards: readonly string[], takesText: (verb: string) => boolean): Program {
  const lines = withoutSequenceNumbers(cards);
  const statements: Statement[] = [];
  const labels = new Map<string, number>();
  for (let index = 0; index < lines.length; index++) {
    const command = (commandsOf(lines[index] ?? '')[0] ?? '').trimEnd();
    const { verb, rest } = verbOf(command);
    if (!verb) continue;

    const label = verb === 'LABEL' && rest.trim().toUpperCase();
    if (label && labels.has(label))
      throw wrong(`LABEL ${label} on line ${index + 1} is there twice. Rename one.`);
    if (label) labels.set(label, statements.length);
    const text = takesText(verb) ? textAfter(lines, index) : undefined;
    statements.push({ line: index + 1, verb, command, text: text ?? [] });
    if (text) index += text.length + 1;
  }
  link(statements);
  return { statements, labels };
}

const comparisons: [names: string[], holds: (order: number) => boolean][] = [
  [['EQ', '='], (order) => order === 0],
  [['NE', '<>', '¬=', '^='], (order) => order !== 0],
  [['LT', '<'], (order) => order < 0],
  [['LE', '<='], (order) => order <= 0],
  [['GT', '>'], (order) => order > 0],
  [['GE', '>='], (order) => order >= 0],
];

/** As numbers if both are whole ones, and otherwise as text without its last blanks. */
export function compares(left: string, operator: string, right: string): boolean {
  const holds = comparisons.find(([names]) => names.includes(operator.toUpperCase()))?.[1];
  if (!holds) throw wrong(`"${operator.slice(0, 8)}" is not a comparison. Use EQ, NE, LT, LE, GT or GE.`);
  if ([left, right].every((side) => /^\s*[+-]?\d{1,15}\s*$/.test(side)))
    return holds(Number(left) - Number(right));
  const [one, other] = [left.trimEnd(), right.trimEnd()];
  return holds(Number(one > other) - Number(one < other));
}
