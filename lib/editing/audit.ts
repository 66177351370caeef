/** The audit trail's entries, and the marks that a save puts on lines. */
import { Refusal } from '../platform/refusal.ts';
import { blanked, type Columns, cut, overlaid } from './columns.ts';
import { differences } from './differences.ts';

export interface LineChange {
  readonly kind: 'INSERTED' | 'CHANGED' | 'DELETED';
  /** In the text after the change. A deleted line has the number of the line that took its place. */
  readonly line: number;
  readonly before: string;
  readonly after: string;
}

export const stampColumns: Columns = { first: 73, last: 80 };

/** Renumbering is no change. */
export function changesOf(
  before: readonly string[],
  after: readonly string[],
  sequence?: Columns,
): LineChange[] {
  const bare = (lines: readonly string[]): readonly string[] =>
    sequence ? lines.map((line) => blanked(line, sequence).trimEnd()) : lines;
  let growth = 0;
  return differences(bare(before), bare(after)).flatMap(({ at, remove, insert }) => {
    const start = at + growth;
    growth += insert.length - remove;
    return Array.from({ length: Math.max(remove, insert.length) }, (_, index): LineChange => {
      const [hadOne, hasOne] = [index < remove, index < insert.length];
      return {
        kind: hadOne && hasOne ? 'CHANGED' : hasOne ? 'INSERTED' : 'DELETED',
        line: start + Math.min(index, insert.length) + 1,
        before: hadOne ? (before[at + index] ?? '') : '',
        after: hasOne ? (after[start + index] ?? '') : '',
      };
    });
  });
}

export function changeLines({ kind, line, before, after }: LineChange): string[] {
  if (kind === 'INSERTED') return [`.INS LOC=${line}`, `+${after}`];
  return kind === 'DELETED'
    ? [`.DEL LOC=${line}`, `-${before}`]
    : [`.MOD LOC=${line}`, `-${before}`, `+${after}`];
}

function marked(line: string, number: number, columns: Columns, mark: string): string {
  if (/^[\d ]*$/.test(cut(line, columns.first, columns.last))) return overlaid(line, columns.first, mark);
  throw new Refusal(
    'FAILED_PRECONDITION',
    `Line ${number} has text in columns ${columns.first}-${columns.last}, which a save overwrites. Move it, or ALTER the member's SEQ or STAMP.`,
  );
}

/** Numbers the lines by tens, and puts the date, as 20270104, on those that are new or changed. */
export function withMarks(
  before: readonly string[],
  lines: readonly string[],
  { sequence, stamp }: { sequence?: Columns | undefined; stamp?: string | undefined },
): string[] {
  const result = [...lines];
  for (const { kind, line, after } of stamp ? changesOf(before, lines, sequence) : [])
    if (kind !== 'DELETED') result[line - 1] = marked(after, line, stampColumns, stamp ?? '');
  if (!sequence) return result;

  const width = sequence.last - sequence.first + 1;
  const step = String(10 * lines.length).length <= width ? 10 : 1;
  return result.map((line, index) =>
    marked(
      line,
      index + 1,
      sequence,
      String(step * (index + 1))
        .padStart(width, '0')
        .slice(-width),
    ),
  );
}
