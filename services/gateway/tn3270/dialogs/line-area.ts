// Lines that can be typed over, each with an area for line commands on its left.

import { type PanelField, ruler } from '../panel.ts';
import type { Size } from '../protocol/index.ts';
import type { Answer } from '../session.ts';

export interface Line {
  readonly line: number;
  readonly text: string;
  /** It marks the top or the end. */
  readonly marker: boolean;
  readonly pending?: string;
}

const area = '=====';
const textColumn = area.length + 2;

/** 72 on a screen of 80, and 124 on one of 132. */
export const textColumns = ({ columns }: Size): number => columns - textColumn - 1;

export function lineFields(
  lines: readonly Line[],
  { size, firstColumn, isOpen, help }: { size: Size; firstColumn: number; isOpen: boolean; help: string },
): PanelField[] {
  const length = textColumns(size);
  return [
    { row: 0, column: textColumn, text: ruler(firstColumn, length), colour: 'blue' },
    ...lines.flatMap(({ line, text, marker, pending = '' }, index): PanelField[] => [
      {
        row: index + 1,
        column: 1,
        text: pending.padEnd(area.length, '='),
        name: `area${line}`,
        length: area.length,
        colour: pending ? 'red' : 'turquoise',
        help,
      },
      {
        row: index + 1,
        column: textColumn,
        text,
        length,
        name: isOpen && !marker ? `text${line}` : undefined,
        colour: marker ? 'white' : 'green',
      },
    ]),
  ];
}

export function typedIn(
  lines: readonly Line[],
  { typed }: Answer,
): {
  overtypes: { line: number; text: string }[];
  lineCommands: { line: number; command: string }[];
} {
  return {
    overtypes: lines.flatMap(({ line, text: old }) => {
      const text = typed[`text${line}`];
      return text === undefined || text === old.trimEnd() ? [] : [{ line, text }];
    }),
    lineCommands: lines.flatMap(({ line, pending = '' }) => {
      const command = typed[`area${line}`]?.replaceAll('=', '').trim() ?? pending;
      return command === pending ? [] : [{ line, command }];
    }),
  };
}
