/**
 * Under EBCDIC's order, GnuCOBOL ranks every byte of a group as a character, those of packed and binary fields too.
 * The group would then compare and sort wrongly, so the compilation refuses it.
 */
import type { Entry } from './declarations.ts';
import type { Program } from './edits.ts';

const binaryUsage = /^(COMP(UTATIONAL)?(-[1-6X])?|BINARY|PACKED-DECIMAL)$/;
const ranking = /^([<>]=?|GREATER|LESS)$/;
const relationFiller = /^(IS|NOT|THAN|OR|EQUAL|TO)$/;
const keyFiller = /^(KEY|IS|OF|IN)$/;
/** These are the least and the greatest byte in any order. */
const extreme = /^(LOW|HIGH)-VALUES?$/;

function groupsWithBinaryFields(entries: readonly Entry[]): Set<string> {
  const names = new Set<string>();
  let around: Entry[] = [];
  for (const entry of entries.filter(({ level }) => level < 50)) {
    around = around.filter(({ level }) => level < entry.level);
    if ([...around, entry].some(({ clauses }) => clauses.some((word) => binaryUsage.test(word))))
      for (const { name } of around) names.add(name);
    around.push(entry);
  }
  return names;
}

/** The index of the name that starts the operand before a relation's operator. */
function subjectOf(program: Program, operator: number): number {
  let index = operator - 1;
  while (relationFiller.test(program.at(index))) index--;
  for (let depth = 0; index > 0 && (depth > 0 || program.at(index) === ')'); index--) {
    if (program.at(index) === ')') depth++;
    if (program.at(index) === '(') depth--;
  }
  while (/^(OF|IN)$/.test(program.at(index - 1))) index -= 2;
  return index;
}

function comparedAt(program: Program, operator: number): number[] {
  let object = operator + 1;
  while (relationFiller.test(program.at(object))) object++;
  const operands = [subjectOf(program, operator), object];
  // START compares in the cluster, which knows the fields of its key.
  const isExempt = (index: number): boolean => program.at(index) === 'KEY' || extreme.test(program.at(index));
  return operands.some(isExempt) ? [] : operands;
}

function keysAt(program: Program, direction: number, declared: ReadonlySet<string>): number[] {
  const keys: number[] = [];
  for (
    let index = direction + 1;
    declared.has(program.at(index)) || keyFiller.test(program.at(index));
    index++
  )
    if (!/^(OF|IN)$/.test(program.at(index - 1))) keys.push(index);
  return keys;
}

export function refuseRankedGroups(
  program: Program,
  entries: readonly Entry[],
  declared: ReadonlySet<string>,
): void {
  const groups = groupsWithBinaryFields(entries);
  for (const [index, { text }] of program.words.entries()) {
    const isKeyList = text === 'ASCENDING' || text === 'DESCENDING';
    if (!isKeyList && !ranking.test(text)) continue;

    const operands = isKeyList ? keysAt(program, index, declared) : comparedAt(program, index);
    const group = operands.find((operand) => groups.has(program.at(operand)));
    if (group !== undefined)
      program.faults.push(
        `${program.placeOf(group)}: ${program.at(group)} has packed or binary fields, so it cannot be ranked as a whole in EBCDIC's order: name its fields one by one, or compile with COLLSEQ(ASCII) if no key mixes letters and digits`,
      );
  }
}
