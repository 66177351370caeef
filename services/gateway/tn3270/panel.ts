// A panel is data: a title, a command line, a body, a message and a legend of keys.
import { defaultSize, type Field, type Position, type Size } from './protocol/index.ts';
import type { Screen } from './terminal.ts';

export interface PanelField extends Field {
  /** What PF1 says with the cursor here. */
  readonly help?: string | undefined;
}

export interface Panel {
  readonly title: string;
  /** What PF1 says anywhere else. A line is a paragraph. */
  readonly help: string;
  readonly legend: string;
  /** Its rows count from the first below the command line. */
  readonly body: readonly PanelField[];
  /** A field's name, or a place on the screen. Default: the command line. */
  readonly cursor?: string | Position | undefined;
  /** What stands on the command line; null for a panel without one. */
  readonly command?: string | null | undefined;
  /** What was typed before and has not been taken. */
  readonly typed?: Record<string, string> | undefined;
  readonly size?: Size | undefined;
  /** PF1 goes to the dialog. */
  readonly takesHelp?: boolean | undefined;
}

export interface Message {
  readonly text: string;
  readonly isFault: boolean;
}

export const commandField = 'command';
export const bodyTop = 2;
export const messageRowsMax = 4;

/** Between the command line and the message. */
export function bodyRows({ rows }: Size): number {
  return rows - bodyTop - 2;
}

/** Breaks at blanks where it can. What goes on is indented like the start. */
export function wrapped(text: string, width = defaultSize.columns - 2): string[] {
  return text.split('\n').flatMap((paragraph) => {
    const lines: string[] = [];
    const indent = /^ {0,20}/.exec(paragraph)?.[0] ?? '';
    let rest = paragraph.trimEnd();
    while (rest.length > width) {
      const blank = rest.lastIndexOf(' ', width);
      const end = blank > width / 2 ? blank : width;
      lines.push(rest.slice(0, end));
      rest = indent + rest.slice(end).trimStart();
    }
    return [...lines, rest];
  });
}

export function textRows(lines: readonly string[], look: Partial<Field> = {}, firstRow = 0): Field[] {
  return lines.map((text, index) => ({ colour: 'green', ...look, row: firstRow + index, column: 1, text }));
}

export function ruler(first: number, width: number): string {
  const mark = (column: number): string =>
    column % 10 === 0 ? String((column / 10) % 10) : column % 5 === 0 ? '+' : '-';
  return Array.from({ length: width }, (_, index) => mark(first + index)).join('');
}

export function screenOf(
  panel: Panel,
  size: Size,
  corner: string,
  message: Message | undefined,
): Screen & { fields: PanelField[] } {
  const { rows, columns } = size;
  const said = message ? wrapped(message.text, columns - 2).slice(0, messageRowsMax) : [];
  const saidFrom = rows - 1 - said.length;
  const commandLine: Field[] = [
    { row: 1, column: 1, text: '==>', colour: 'white' },
    {
      row: 1,
      column: 5,
      text: panel.command ?? '',
      name: commandField,
      length: columns - 6,
      colour: 'yellow',
    },
  ];
  const fields: PanelField[] = [
    {
      row: 0,
      column: 1,
      text: panel.title.slice(0, columns - corner.length - 3),
      colour: 'white',
      bright: true,
    },
    { row: 0, column: columns - corner.length - 1, text: corner, colour: 'turquoise' },
    ...(panel.command === null ? [] : commandLine),
    ...panel.body
      .map((field) => ({ ...field, row: field.row + bodyTop }))
      .filter(
        ({ row, column, name, length = 1 }) =>
          row + (name ? Math.floor((column + length) / (columns + 1)) : 0) < saidFrom,
      ),
    ...textRows(said, { colour: message?.isFault ? 'red' : 'yellow', bright: true }, saidFrom),
    { row: rows - 1, column: 1, text: panel.legend.slice(0, columns - 2), colour: 'turquoise' },
  ];
  const inputs = fields.filter(({ name }) => name);
  const wanted =
    typeof panel.cursor === 'object' ? panel.cursor : inputs.find(({ name }) => name === panel.cursor);
  return { fields, size, cursor: wanted ?? inputs[0] ?? { row: 1, column: 1 }, alarm: message?.isFault };
}

export function fieldAt<F extends Field>(
  fields: readonly F[],
  at: Position,
  { columns }: Size,
): F | undefined {
  return fields.findLast(({ row, column, text, length = text.length }) => {
    const offset = (at.row - row) * columns + at.column - column;
    return offset >= 0 && offset < length;
  });
}
