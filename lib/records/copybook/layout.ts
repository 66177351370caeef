/** A layout is a copybook with the rules that choose among its records and REDEFINES. */
import { RecordError } from '../format.ts';
import { allItems, type Item, readItems } from './items.ts';
import { withoutColumns, wordsOf } from './words.ts';

export const layoutBytesMax = 256 * 1024;

/** As it is stored and sent. */
export interface LayoutText {
  readonly copybook: string;
  /** Each is `NAME when FIELD = value, ...`, `NAME when CONDITION-NAME`, or `NAME` for all other records. */
  readonly rules: readonly string[];
}

export interface Rule {
  readonly chosen: Item;
  readonly test?: { field: Item; ranges: [string, string][]; negated: boolean };
}

export interface Layout {
  readonly root: Item;
  /** In the order in which they are tried. */
  readonly rules: readonly Rule[];
}

const ruleForm = "write NAME when FIELD = 'value', NAME when CONDITION-NAME, or NAME alone";

function readRule(written: string, items: readonly Item[]): Rule {
  const wrong = (text: string): RecordError => new RecordError(`rule "${written.slice(0, 60)}": ${text}`);
  const spaced = written.replace(
    /('[^']*'|"[^"]*")|(!=|=)|,/g,
    (_, quoted, sign = '') => quoted ?? ` ${sign} `,
  );
  const words = wordsOf(spaced);
  const [name, when, subject, relation] = words.map(({ text }) => text);

  const chosen = items
    .flatMap(({ areas }) => areas.filter((area) => area.length > 1))
    .flat()
    .find((item) => item.name === name);
  if (!chosen) throw wrong(`${name} is not one of several records, nor part of a REDEFINES: ${ruleForm}`);
  if (when === undefined || (when === 'OTHERWISE' && subject === undefined)) return { chosen };
  if (when !== 'WHEN' || subject === undefined) throw wrong(ruleForm);

  const nearestFirst = [...allItems(chosen), ...items];
  if (relation === undefined) {
    const field = nearestFirst.find(({ conditions }) => conditions.has(subject));
    if (!field) throw wrong(`${subject} is no level 88 name of the copybook: ${ruleForm}`);
    return { chosen, test: { field, ranges: field.conditions.get(subject) ?? [], negated: false } };
  }

  const field = nearestFirst.find((item) => item.name === subject);
  if (!field) throw wrong(`the copybook has no field ${subject}: correct the name`);
  const values = words.slice(4).map(({ start, end }) => spaced.slice(start, end));
  if (!['=', '!='].includes(relation) || values.length === 0) throw wrong(ruleForm);
  const isNumeric = field.type !== undefined && field.type.storage !== 'text';
  if (isNumeric && values.some((value) => !/^['"]?[+-]?\d*\.?\d+['"]?$/.test(value)))
    throw wrong(`${subject} is a number: compare it with numbers`);
  return {
    chosen,
    test: { field, ranges: values.map((value) => [value, value]), negated: relation === '!=' },
  };
}

/** A comment line of the copybook that starts with `RULE:` is a rule too, and is tried after the given ones. */
export function readLayout({ copybook, rules }: LayoutText): Layout {
  if (copybook.length + rules.join().length > layoutBytesMax)
    throw new RecordError(`a copybook and its rules have at most ${layoutBytesMax} characters: shorten them`);
  const root = readItems(wordsOf(withoutColumns(copybook)));
  const items = [...allItems(root)];

  for (const [index, { name, line, occurs }] of items.entries()) {
    const counter = occurs?.dependingOn;
    if (counter && !items.slice(0, index).some((item) => item.name === counter && item.type?.digits))
      throw new RecordError(
        `line ${line}, ${name}: it depends on ${counter}, which is no number before it in the record: add that field`,
      );
  }

  const own = [...copybook.matchAll(/^(?:.{6}|\s*)\*>?\s*RULE:(.*)$/gim)].map(([, rule = '']) => rule.trim());
  const read = [...rules, ...own].map((rule) => readRule(rule, items));
  return { root, rules: [...read.filter(({ test }) => test), ...read.filter(({ test }) => !test)] };
}
