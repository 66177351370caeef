/** What a program declares: its names, and the records of its files. */
import { startsClause } from '../../../../lib/records/copybook/items.ts';
import type { Program } from './edits.ts';

/** A data description: its level, its name or FILLER, and its clauses. */
export interface Entry {
  readonly level: number;
  readonly name: string;
  readonly clauses: string[];
  /** The FD that it belongs to. */
  readonly file: string | undefined;
}

export function entriesOf(program: Program): Entry[] {
  const entries: Entry[] = [];
  let file: string | undefined;
  let inData = false;
  let sentence: string[] = [];

  for (const { text } of program.words) {
    if (text !== '.') {
      sentence.push(text);
      continue;
    }
    const [first = '', second = 'FILLER', ...rest] = sentence;
    sentence = [];
    if (second === 'DIVISION') inData = first === 'DATA';
    if (second === 'SECTION' || first === 'SD' || first === 'FD') file = first === 'FD' ? second : undefined;
    if (second === 'SECTION' && /^(SCREEN|REPORT)$/.test(first)) inData = false;
    if (!inData || !/^\d\d?$/.test(first)) continue;
    const isNamed = !startsClause(second);
    entries.push({
      level: Number(first),
      name: isNamed ? second : 'FILLER',
      clauses: isNamed ? rest : [second, ...rest],
      file,
    });
  }
  return entries;
}

/** Its data, files and indexes, and the paragraphs that it goes to. */
export function declaredNames(program: Program, entries: readonly Entry[]): Set<string> {
  const names = new Set(entries.map(({ name }) => name));
  const targets = new Set<string>();
  const labels = new Set<string>();
  for (const [index, { text }] of program.words.entries()) {
    const [before, next] = [program.at(index - 1), program.at(index + 1)];
    if (/^(FD|SD|INDEXED)$/.test(before) || (before === 'BY' && program.at(index - 2) === 'INDEXED'))
      names.add(text);
    if (/^(PERFORM|THRU|THROUGH|GO|TO)$/.test(before)) targets.add(text);
    if (before === '.' && (next === '.' || next === 'SECTION')) labels.add(text);
  }
  return new Set([...names, ...[...labels].filter((label) => targets.has(label))]);
}

/** The item at `start` with all that lies in it, as a record of a copybook. */
function recordText(entries: readonly Entry[], start: number): string {
  const top = entries[start]?.level ?? 1;
  const end = entries.findIndex(({ level }, index) => index > start && (level <= top || level === 77));
  const items = entries.slice(start, end < 0 ? undefined : end).filter(({ level }) => level !== 66);

  const lines = items.map(({ level, name, clauses }, index) => {
    let text = clauses.join(' ');
    if (index === 0) text = text.replace(/\bREDEFINES \S+|\bOCCURS \d+( TO \d+)?/g, '');
    // A table whose count lies outside the record is taken at its greatest, and the record's length ends it.
    const counted = (clause: string, counter: string): string =>
      index > 0 && items.some((item) => item.name === counter) ? clause : '';
    return `${index === 0 ? 1 : level} ${name} ${text.replace(/\bDEPENDING (?:ON )?(\S+)(?: (?:OF|IN) \S+)*/, counted)}.\n`;
  });
  return lines.join('');
}

/** The names that whole records of the file are moved to or from. */
function partnersOf(program: Program, file: string, records: readonly string[]): Set<string> {
  const partners = new Set<string>();
  for (const [index, { text }] of program.words.entries()) {
    const [subject = '', ...rest] = [1, 2, 3, 4, 5].map((offset) => program.at(index + offset));
    const [link, object = '', after] =
      text === 'READ' ? rest.filter((word) => word !== 'NEXT' && word !== 'RECORD') : rest;
    if (text === 'READ' && subject === file && link === 'INTO') partners.add(object);
    if (/^(RE)?WRITE$/.test(text) && records.includes(subject) && link === 'FROM') partners.add(object);
    if (text !== 'MOVE' || link !== 'TO' || after === '(') continue;
    if (records.includes(subject)) partners.add(object);
    else if (records.includes(object)) partners.add(subject);
  }
  return partners;
}

/** For each FD, its records and the groups that they are moved to or from, both as copybooks. */
export function fileRecordsOf(
  program: Program,
  entries: readonly Entry[],
): Map<string, { records: string; moved: string }> {
  const textOf = (isWanted: (entry: Entry, index: number) => boolean): string =>
    entries.map((entry, index) => (isWanted(entry, index) ? recordText(entries, index) : '')).join('');
  const isGroup = ({ level }: Entry, index: number): boolean => {
    const inner = entries.slice(index + 1).find((entry) => entry.level !== 88)?.level ?? 0;
    return inner > level && inner < 50;
  };

  const files = new Set(entries.flatMap(({ file }) => file ?? []));
  return new Map(
    [...files].map((file) => {
      const isRecord = (entry: Entry): boolean => entry.file === file && entry.level === 1;
      const partners = partnersOf(
        program,
        file,
        entries.filter(isRecord).map(({ name }) => name),
      );
      const isPartner = ({ name, clauses }: Entry): boolean =>
        partners.has(clauses[0] === 'REDEFINES' && !partners.has(name) ? (clauses[1] ?? '') : name);
      return [
        file,
        {
          records: textOf(isRecord),
          moved: textOf((entry, index) => entry.file !== file && isPartner(entry) && isGroup(entry, index)),
        },
      ];
    }),
  );
}
