/** From fields to the cells of a screen. A field's attribute takes the cell before it, which shows as a blank. */
import { type Characters, usualCharacters } from './characters.ts';
import type { Size } from './device.ts';

const colours = ['blue', 'red', 'pink', 'green', 'turquoise', 'yellow', 'white'] as const;
export type Colour = (typeof colours)[number];

const highlights = { blink: 0xf1, reverse: 0xf2, underline: 0xf4 };
export type Highlight = keyof typeof highlights;

/** Both from 0. */
export interface Position {
  readonly row: number;
  readonly column: number;
}

export interface Field extends Position {
  readonly text: string;
  /** A field with a name takes input, and may go on over the next rows. Any other ends with its row. */
  readonly name?: string | undefined;
  readonly length?: number | undefined;
  readonly colour?: Colour | undefined;
  readonly highlight?: Highlight | undefined;
  readonly bright?: boolean | undefined;
  readonly hidden?: boolean | undefined;
}

export interface Input {
  readonly name: string;
  readonly text: string;
  readonly length: number;
}

export interface Layout {
  readonly size: Size;
  readonly characters: Characters;
  /** A byte of EBCDIC, or `attributeMark` with the highlight, the colour and the attribute in the bytes below. */
  readonly cells: Uint32Array;
  /** By the address of the first character. */
  readonly inputs: ReadonlyMap<number, Input>;
}

export const attributeMark = 0x1000000;
const bits = { skipped: 0x30, bright: 0x08, hidden: 0x0c };

function attributeOf({ name, colour, highlight, bright, hidden }: Field): number {
  const basic = (name ? 0 : bits.skipped) | (hidden ? bits.hidden : 0) | (bright ? bits.bright : 0);
  const colourCode = colour ? 0xf1 + colours.indexOf(colour) : 0;
  return attributeMark | ((highlight ? highlights[highlight] : 0) << 16) | (colourCode << 8) | basic;
}

/** A later field lies over an earlier one. What is off the screen is left out. */
export function layOut(fields: readonly Field[], size: Size, characters = usualCharacters): Layout {
  const cells = new Uint32Array(size.rows * size.columns);
  const inputs = new Map<number, Input>();
  const end = attributeMark | bits.skipped;
  cells[cells.length - 1] = end;

  for (const field of fields) {
    const { row, column, name } = field;
    if (row >= size.rows || column >= size.columns) continue;
    const start = row * size.columns + column;
    const room = name ? cells.length - 1 - start : size.columns - column;
    const text = characters.showable(field.text.slice(0, room * 2));
    const length = Math.min(field.length ?? text.length, room);
    if (length === 0) continue;

    cells[(start || cells.length) - 1] = attributeOf(field);
    for (let index = 0; index < length; index++)
      cells[start + index] = index < text.length ? characters.byteOf(text.charAt(index)) : 0;
    const after = start + length;
    if ((name || field.highlight) && (cells[after] ?? end) < attributeMark) cells[after] = end;
    if (name) inputs.set(start, { name, text: field.text, length });
  }
  return { size, characters, cells, inputs };
}
