/** A map is a whole screen that a procedure draws with MAPF. Each attribute sign takes one column, as on a 3270. */
import { overlaid, padded, widthOf } from './columns.ts';
import type { Variables } from './variables.ts';

export interface Field {
  /** Both from 1. */
  readonly row: number;
  readonly column: number;
  readonly text: string;
  readonly length: number;
  /** The variable that takes what is typed. Empty for a field that is only shown. */
  readonly name: string;
  readonly bright: boolean;
  readonly hidden: boolean;
}

const rowColumnsMax = 132;

/** `!NAME` is an input field, `~NAME` a hidden one, `{` starts bright text and `}` plain text. */
export function fieldsOf(lines: readonly string[], variables: Variables): Field[] {
  const expand = (text: string): string => (variables.level('PPDVBL') > 0 ? variables.expand(text) : text);
  const isInput = (part: string): boolean =>
    /^[!~]/.test(part) && variables.declarationOf(part.slice(1)) !== undefined;

  return lines.flatMap((line, index) => {
    const fields: Field[] = [];
    let [written, column, bright] = [0, 1, false];
    for (const part of line.match(/&[\w$#@()]+\{[^}]*\}|[!~][\w$#@]+|[{}]|.[^!~{}&]*/gu) ?? []) {
      const isField = isInput(part);
      const isSign = isField || part === '{' || part === '}';
      if (isSign) [column, bright] = [Math.max(column, written + 1) + 1, part !== '}'];
      written += widthOf(part);
      if (isSign && !isField) continue;

      const name = isField ? part.slice(1).toUpperCase() : '';
      const hidden = isField && part.startsWith('~');
      const text = isField ? variables.get(name).trimEnd() : expand(part);
      const length = isField
        ? Math.min(variables.declarationOf(name)?.length ?? 0, rowColumnsMax - column + 1)
        : widthOf(text);
      fields.push({ row: index + 1, column, text: hidden ? '' : text, length, name, bright, hidden });
      column += length;
    }
    return fields;
  });
}

/** For a plain terminal, with `_` for the room in input fields. */
export function mapLines(fields: readonly Field[]): string[] {
  const lines = Array.from({ length: fields.at(-1)?.row ?? 0 }, () => '');
  for (const { row, column, text, length, name } of fields) {
    const shown = name ? text + '_'.repeat(Math.max(length - widthOf(text), 0)) : padded(text, length);
    lines[row - 1] = overlaid(lines[row - 1] ?? '', column, shown);
  }
  return lines;
}
