import { withoutPassword } from '../problems.ts';

const widthMax = 100;

/** A card, and under it a caret at `column`. A long line is cut to the part around the column. */
export function cardWithCaret(card: string, column: number): [card: string, caret: string] {
  const text = withoutPassword(card).trimEnd();
  const index = Math.min(column - 1, text.length);
  const start = index < widthMax ? 0 : index - widthMax / 2;
  // A deck's control characters must not reach the terminal.
  const shown = text.slice(start, start + widthMax).replace(/(?!\t)\p{C}/gu, '?');
  return [shown, `${shown.slice(0, index - start).replace(/[^\t]/gu, ' ')}^`];
}
