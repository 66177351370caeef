/** Finds the fields that one record has, which depends on the layout's rules and on OCCURS DEPENDING ON. */
import { RecordError } from '../format.ts';
import { allItems, endOf, type Item } from './items.ts';
import type { Layout, Rule } from './layout.ts';
import type { FieldType } from './picture.ts';
import { type Encoding, integerIn, notDecimal, textIn, valueIn } from './values.ts';
import { isLiteral, literalText } from './words.ts';

const cachedFieldsMax = 200_000;

export interface PlacedField {
  readonly item: Item;
  readonly type: FieldType;
  /** With its subscripts, as AMOUNT(2), and its group if the name is not unique. Empty for FILLER. */
  readonly name: string;
  readonly offset: number;
  /** `first` and `other` lie in a REDEFINES that no rule decides, so the record may not hold them. */
  readonly reading: 'certain' | 'first' | 'other';
}

export interface Shape {
  readonly fields: readonly PlacedField[];
  /** How long a record of this shape must be. */
  readonly bytes: number;
}

/** Gives a table's count, or the index of the rule that holds. */
type Question = (bytes: Buffer, start: number, end: number) => number;

/** The shapes that have been seen, as a tree of the questions that lead to them. */
interface Branch {
  question?: Question;
  shape?: Shape;
  readonly answers: Map<number, Branch>;
}

/** Gives the items of an area that are to be placed, and a table's count. */
interface Chooser {
  items(area: Item[], rules: Rule[], placeOf: (item: Item) => number): Item[];
  count(table: Item, counter: PlacedField | undefined): number;
}

const figuratives: [RegExp, string][] = [
  [/^SPACES?$/i, ' '],
  [/^ZERO(E?S)?$/i, '0'],
  [/^LOW-VALUES?$/i, '\0'],
];

function bytesOfValue(written: string, length: number, { page }: Encoding): Buffer {
  if (/^HIGH-VALUES?$/i.test(written)) return Buffer.alloc(length, 0xff);
  const filler = figuratives.find(([pattern]) => pattern.test(written))?.[1];
  if (filler) return Buffer.alloc(length, page.encode(filler));
  const text = isLiteral(written) ? literalText(written) : written;
  const given = /^X['"]/i.test(written) ? Buffer.from(text, 'hex') : page.encode(text);
  return Buffer.concat([given, Buffer.alloc(Math.max(length - given.length, 0), page.blank)]);
}

function testOf(
  { test }: Rule,
  offset: number,
  encoding: Encoding,
): (...record: Parameters<Question>) => boolean {
  if (!test) return () => true;
  const { field, negated } = test;
  const { type, bytes: length } = field;

  if (type && type.storage !== 'text') {
    const ranges = test.ranges.map((range) => range.map((value) => Number(value.replace(/['"]/g, '')) || 0));
    return (bytes, start, end) => {
      const value =
        start + offset + length <= end ? valueIn(type, bytes, start + offset, encoding) : undefined;
      return ranges.some(([low = 0, high = 0]) => Number(value) >= low && Number(value) <= high) !== negated;
    };
  }

  const ranges = test.ranges.map(
    ([low, high]) => [bytesOfValue(low, length, encoding), bytesOfValue(high, length, encoding)] as const,
  );
  const order = (bytes: Buffer, from: number, value: Buffer): number => {
    for (let index = 0; index < length; index++)
      if (bytes[from + index] !== value[index]) return (bytes[from + index] ?? 0) - (value[index] ?? 0);
    return length - value.length;
  };
  return (bytes, start, end) => {
    const from = start + offset;
    const within = ([low, high]: readonly [Buffer, Buffer]): boolean =>
      order(bytes, from, low) >= 0 && order(bytes, from, high) <= 0;
    return (from + length <= end && ranges.some(within)) !== negated;
  };
}

function namesOf(root: Item): Map<Item, string> {
  const names = new Map<Item, string>();
  const visit = (item: Item, groups: string[], all: { item: Item; path: string[] }[]): typeof all => {
    const path = item.name === 'FILLER' ? groups : [item.name, ...groups];
    if (item.type && item.name !== 'FILLER') all.push({ item, path });
    for (const inner of item.areas.flat()) visit(inner, path, all);
    return all;
  };

  let rest = visit(root, [], []);
  for (let depth = 1; rest.length > 0; depth++) {
    const counts = new Map<string, number>();
    const nameOf = (path: string[]): string => path.slice(0, depth).join(' OF ');
    for (const { path } of rest) counts.set(nameOf(path), (counts.get(nameOf(path)) ?? 0) + 1);
    for (const { item, path } of rest) {
      if (counts.get(nameOf(path)) === 1) names.set(item, nameOf(path));
      else if (depth >= path.length) names.set(item, `${nameOf(path)} AT ${item.offset + 1}`);
    }
    rest = rest.filter(({ item }) => !names.has(item));
  }
  return names;
}

export class Shapes {
  private readonly layout: Layout;
  private readonly encoding: Encoding;
  private readonly names: Map<Item, string>;
  private seen: Branch = { answers: new Map() };
  private cachedFields = 0;

  constructor(layout: Layout, encoding: Encoding) {
    this.layout = layout;
    this.encoding = encoding;
    this.names = namesOf(layout.root);
  }

  /** The same object is given for all records of one shape. */
  of(bytes: Buffer, start: number, end: number): Shape {
    let branch: Branch | undefined = this.seen;
    while (branch?.question) branch = branch.answers.get(branch.question(bytes, start, end));
    return branch?.shape ?? this.learn(bytes, start, end);
  }

  /** Every field that some record may have, with all tables at their greatest. */
  widest(): Shape {
    return this.walk({
      items: (area, rules) =>
        rules.length > 0 ? area.filter((item) => rules.some(({ chosen }) => chosen === item)) : area,
      count: ({ occurs }) => occurs?.max ?? 1,
    });
  }

  /** A shape for each rule, which together have all the REDEFINES that no rule decides. */
  samples(): Shape[] {
    const { rules: all } = this.layout;
    return (all.length > 0 ? all : [undefined]).map((wanted) =>
      this.walk({
        items: (area, rules) => {
          const leading = rules.find(({ chosen }) =>
            [...allItems(chosen)].some((item) => item === wanted?.chosen),
          );
          const rule = leading ?? rules[0];
          return rule ? [rule.chosen] : area;
        },
        count: ({ occurs }) => occurs?.max ?? 1,
      }),
    );
  }

  private learn(bytes: Buffer, start: number, end: number): Shape {
    if (this.cachedFields > cachedFieldsMax) [this.seen, this.cachedFields] = [{ answers: new Map() }, 0];
    let branch = this.seen;
    const ask = (question: Question): number => {
      const answer = question(bytes, start, end);
      const next = branch.answers.get(answer) ?? { answers: new Map() };
      branch.question = question;
      branch.answers.set(answer, next);
      branch = next;
      return answer;
    };

    const shape = this.walk({
      items: (area, rules, placeOf) => {
        const rule = rules.length > 0 ? rules[ask(this.ruleQuestion(rules, placeOf))] : undefined;
        return rule ? [rule.chosen] : area;
      },
      count: (table, counter) =>
        counter ? ask(this.countQuestion(table, counter)) : (table.occurs?.max ?? 1),
    });
    branch.shape = shape;
    this.cachedFields += shape.fields.length;
    return shape;
  }

  private ruleQuestion(rules: Rule[], placeOf: (item: Item) => number): Question {
    const places = rules.map(({ test }) => (test ? placeOf(test.field) : 0));
    const tests = rules.map((rule, index) => testOf(rule, places[index] ?? 0, this.encoding));
    return (bytes, start, end) => {
      const index = tests.findIndex((holds) => holds(bytes, start, end));
      if (index >= 0) return index;

      const field = rules[0]?.test?.field;
      const from = start + (places[0] ?? 0);
      const held = bytes.subarray(from, Math.min(from + (field?.bytes ?? 0), end));
      const value = field?.type && held.length === field.bytes && valueIn(field.type, held, 0, this.encoding);
      throw new RecordError(
        `no rule fits it, and its ${field?.name} is ${JSON.stringify(value || textIn(held, this.encoding))}: add a rule for that value`,
      );
    };
  }

  private countQuestion({ name: table, occurs }: Item, { name, type, offset }: PlacedField): Question {
    const { min = 0, max = 0 } = occurs ?? {};
    return (bytes, start, end) => {
      if (start + offset + type.bytes > end)
        throw new RecordError(`it ends before ${name}: check the copybook`);
      const count = integerIn(type, bytes, start + offset, this.encoding.ebcdic);
      if (count !== undefined && count >= min && count <= max) return Number(count);
      const cause =
        count === undefined
          ? notDecimal(type, bytes, start + offset)
          : `${table} occurs ${min} to ${max} times, not ${count}`;
      throw new RecordError(`field ${name}: ${cause}: correct the data or the copybook`);
    };
  }

  private walk(chooser: Chooser): Shape {
    const fields: PlacedField[] = [];
    const places = new Map<Item, number>();

    /** `shift` is how far the item lies from its `offset`. Returns by how much it is shorter than its greatest size. */
    const visit = (item: Item, shift: number, outer: number[], reading: PlacedField['reading']): number => {
      const { type, occurs } = item;
      const counter = occurs?.dependingOn
        ? fields.findLast((each) => each.item.name === occurs.dependingOn)
        : undefined;
      const count = occurs ? chooser.count(item, counter) : 1;
      let moved = shift;

      for (let index = 1; index <= count; index++, moved += item.bytes) {
        const subscripts = occurs ? [...outer, index] : outer;
        places.set(item, item.offset + moved);
        if (type) {
          const plain = this.names.get(item) ?? '';
          const name = plain && subscripts.length > 0 ? `${plain}(${subscripts.join(' ')})` : plain;
          fields.push({ item, type, name, offset: item.offset + moved, reading });
        }
        for (const area of item.areas) {
          const rules = this.layout.rules.filter(({ chosen }) => area.includes(chosen));
          const chosen = chooser.items(area, rules, (field) => places.get(field) ?? field.offset + moved);
          const undecided = area.length > 1 && rules.length === 0 && reading !== 'other';
          const savings = chosen.map((inner, place) =>
            visit(inner, moved, subscripts, undecided ? (place === 0 ? 'first' : 'other') : reading),
          );
          if (area.length === 1) moved -= savings[0] ?? 0;
        }
      }
      return endOf(item) - item.offset - (moved - shift);
    };

    visit(this.layout.root, 0, [], 'certain');
    const needed = fields.filter(({ reading, name }) => reading === 'certain' && name !== '');
    return {
      fields,
      bytes: needed.reduce((most, { offset, type }) => Math.max(most, offset + type.bytes), 0),
    };
  }
}
