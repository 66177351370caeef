/** Reads a copybook, which is COBOL's description of a record, into a tree of items with their places. */
import { RecordError, recordBytesMax } from '../format.ts';
import { type FieldType, fieldTypeOf, isUsage, type SignClause } from './picture.ts';
import { isLiteral, type Word } from './words.ts';

export interface Item {
  /** FILLER if it has none. */
  readonly name: string;
  readonly line: number;
  /** Set for an elementary item. */
  type?: FieldType;
  /** What lies in it, in order. Each area is an item and those that redefine it. */
  readonly areas: Item[][];
  occurs?: { min: number; max: number; dependingOn?: string };
  /** Its level 88 names, each with its values as ranges. */
  readonly conditions: Map<string, [string, string][]>;
  /** Of the first occurrence, when every table has its greatest size. */
  offset: number;
  /** Of one occurrence. */
  bytes: number;
}

interface Entry extends Item {
  readonly level: number;
  picture?: string | undefined;
  usage?: string;
  sign?: SignClause;
  redefines?: string | undefined;
  synchronized?: boolean;
  readonly areas: Entry[][];
}

const withoutEffect = new Set(
  'IS ARE USAGE SIGN CHARACTER JUST JUSTIFIED LEFT RIGHT BLANK WHEN ZERO ZEROS ZEROES GLOBAL EXTERNAL TIMES'.split(
    ' ',
  ),
);
const clauseWords =
  /^(PIC|PICTURE|USAGE|VALUES?|REDEFINES|OCCURS|SIGN|LEADING|TRAILING|SEPARATE|SYNC|SYNCHRONIZED|JUST|JUSTIFIED|BLANK|DEPENDING|GLOBAL|EXTERNAL|RENAMES|IS)$/;

/** Whether the word after a level number is a clause, so that the item has no name. */
export function startsClause(word: string): boolean {
  return clauseWords.test(word) || isUsage(word);
}

function countOf(word: string | undefined): number {
  if (word && /^\d{1,7}$/.test(word)) return Number(word);
  throw new RecordError('OCCURS needs a number: add it');
}

function readClauses(entry: Entry, words: string[]): void {
  const skip = (...optional: string[]): boolean =>
    optional.includes(words[0] ?? '') && Boolean(words.shift());
  const skipOperands = (): void => {
    while (words[0] !== undefined && !startsClause(words[0])) words.shift();
  };

  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (word === 'PIC' || word === 'PICTURE') {
      if (entry.picture) throw new RecordError('it has two PICTUREs: add the period that ends it');
      skip('IS');
      entry.picture = words.shift();
    } else if (word === 'REDEFINES') {
      entry.redefines = words.shift();
    } else if (word === 'OCCURS') {
      const first = countOf(words.shift());
      entry.occurs = skip('TO') ? { min: first, max: countOf(words.shift()) } : { min: 0, max: first };
    } else if (word === 'DEPENDING' && entry.occurs) {
      skip('ON');
      entry.occurs.dependingOn = words.shift();
      skipOperands();
    } else if (/^(VALUES?|ASCENDING|DESCENDING|INDEXED)$/.test(word)) {
      skip('KEY');
      skip('IS');
      skipOperands();
    } else if (word === 'LEADING' || word === 'TRAILING') {
      entry.sign = { leading: word === 'LEADING', separate: skip('SEPARATE') };
    } else if (word === 'SYNC' || word === 'SYNCHRONIZED') {
      entry.synchronized = true;
    } else if (isUsage(word)) {
      entry.usage = word;
    } else if (!withoutEffect.has(word)) {
      throw new RecordError(`${word.slice(0, 30)} is not a clause: correct it, or add the period before it`);
    }
  }
}

function rangesOf(words: readonly string[]): [string, string][] {
  const values = words.filter((word) => isLiteral(word) || !/^(VALUES?|IS|ARE)$/.test(word));
  const ranges: [string, string][] = [];
  for (let value = values.shift(); value !== undefined; value = values.shift())
    ranges.push([value, /^THR(U|OUGH)$/.test(values[0] ?? '') ? (values.splice(0, 2)[1] ?? value) : value]);
  return ranges;
}

function newEntry(level: number, name: string, line: number): Entry {
  return { level, name, line, areas: [], conditions: new Map(), offset: 0, bytes: 0 };
}

function atLine<T>(line: number, name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof RecordError ? new RecordError(`line ${line}, ${name}: ${error.message}`) : error;
  }
}

/** Gives the entry its offset and size. Returns the boundary that its SYNCHRONIZED items need. */
function place(entry: Entry, offset: number, above: Pick<Entry, 'usage' | 'sign' | 'synchronized'>): number {
  const { usage = above.usage, sign = above.sign, synchronized = above.synchronized } = entry;
  const roundedUp = (value: number, boundary: number): number => Math.ceil(value / boundary) * boundary;
  let boundary = 1;
  entry.offset = offset;

  if (entry.areas.length === 0) {
    const type = atLine(entry.line, entry.name, () => fieldTypeOf(entry.picture, usage, sign));
    if (synchronized && type.storage === 'float') boundary = type.bytes;
    if (synchronized && ['binary', 'native'].includes(type.storage)) boundary = Math.min(type.bytes, 4);
    Object.assign(entry, { type, bytes: type.bytes, offset: roundedUp(offset, boundary) });
    return boundary;
  }
  if (entry.picture)
    throw new RecordError(
      `line ${entry.line}, ${entry.name}: it has a PICTURE and items below it: remove one`,
    );

  let end = offset;
  for (const area of entry.areas) {
    const start = end;
    for (const item of area) {
      boundary = Math.max(boundary, place(item, start, { usage, sign, synchronized }));
      end = Math.max(end, endOf(item));
    }
  }
  entry.bytes = entry.occurs ? roundedUp(end - offset, boundary) : end - offset;
  return boundary;
}

export function endOf({ offset, bytes, occurs }: Item): number {
  return offset + bytes * (occurs?.max ?? 1);
}

export function* allItems(item: Item): Generator<Item> {
  yield item;
  for (const inner of item.areas.flat()) yield* allItems(inner);
}

function* sentencesOf(words: readonly Word[]): Generator<{ line: number; words: string[] }> {
  let sentence: Word[] = [];
  for (const word of [...words, undefined]) {
    if (word && word.text !== '.') {
      if (!/^(EJECT|SKIP[123])$/.test(word.text)) sentence.push(word);
      continue;
    }
    if (sentence[0]) yield { line: sentence[0].line, words: sentence.map(({ text }) => text) };
    sentence = [];
  }
}

/** The result is a nameless group. Several level 01 records in it share one area, as they do in an FD. */
export function readItems(all: readonly Word[]): Item {
  const root = newEntry(0, 'FILLER', 1);
  const open = [root];

  for (const { line, words } of sentencesOf(all)) {
    const first = words.shift() ?? '';
    const level = /^\d\d?$/.test(first) ? Number(first) : 0;
    if (!((level >= 1 && level <= 49) || [66, 77, 88].includes(level)))
      throw new RecordError(
        `line ${line}: ${first.slice(0, 30)} is not a level number: a copybook holds data descriptions only`,
      );
    const name = words[0] === undefined || startsClause(words[0]) ? 'FILLER' : (words.shift() ?? '');
    if (level === 88) open.at(-1)?.conditions.set(name, rangesOf(words));
    if (level === 88 || level === 66) continue;

    const entry = newEntry(level === 77 ? 1 : level, name, line);
    atLine(line, name, () => readClauses(entry, words));
    while ((open.at(-1)?.level ?? 0) >= entry.level) open.pop();
    const { areas } = open.at(-1) ?? root;
    const area = areas.at(-1);
    if (area && (entry.level === 1 || area.some((each) => each.name === entry.redefines))) area.push(entry);
    else if (entry.redefines === undefined || entry.level === 1) areas.push([entry]);
    else
      throw new RecordError(
        `line ${line}, ${name}: ${entry.redefines} is not the item before it: correct REDEFINES`,
      );
    open.push(entry);
  }

  if (root.areas.length === 0) throw new RecordError('the copybook describes no field: give one that does');
  place(root, 0, {});
  if (root.bytes > recordBytesMax)
    throw new RecordError(
      `the copybook describes ${root.bytes} bytes, and a record has at most ${recordBytesMax}: shorten it`,
    );
  return root;
}
