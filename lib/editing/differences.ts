/** What changed between two lists of lines. */
import { diffArrays } from 'diff';
import { Refusal } from '../platform/refusal.ts';
import { inverse, type Splice } from './text.ts';

/** Myers' search takes the square of this. Past it, all between the first and the last change counts as changed. */
const editLengthMax = 1500;
const contextLines = 3;

/** The indexes of the lines that the other side has too. Leaving out the rest keeps the search short. */
function shared(lines: readonly string[], other: readonly string[]): number[] {
  const known = new Set(other);
  return lines.flatMap((line, index) => (known.has(line) ? index : []));
}

/** The splices that make `after` of `before`. */
export function differences(before: readonly string[], after: readonly string[]): Splice[] {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;

  const [old, young] = [before.slice(head, before.length - tail), after.slice(head, after.length - tail)];
  const [oldShared, youngShared] = [shared(old, young), shared(young, old)];
  const changes = diffArrays(
    oldShared.map((index) => old[index]),
    youngShared.map((index) => young[index]),
    { maxEditLength: editLengthMax },
  );

  const splices: Splice[] = [];
  let [oldNext, youngNext, oldSeen, youngSeen] = [0, 0, 0, 0];
  const meet = (oldIndex: number, youngIndex: number): void => {
    if (oldIndex > oldNext || youngIndex > youngNext)
      splices.push({
        at: head + oldNext,
        remove: oldIndex - oldNext,
        insert: young.slice(youngNext, youngIndex),
      });
    [oldNext, youngNext] = [oldIndex + 1, youngIndex + 1];
  };
  for (const { added, removed, count } of changes ?? []) {
    for (let step = 0; !added && !removed && step < count; step++)
      meet(oldShared[oldSeen + step] ?? 0, youngShared[youngSeen + step] ?? 0);
    if (!added) oldSeen += count;
    if (!removed) youngSeen += count;
  }
  meet(old.length, young.length);
  return splices;
}

/** As `diff -u` writes it. Nothing if the two are the same. */
export function unifiedDiff(
  before: { label: string; lines: readonly string[] },
  after: { label: string; lines: readonly string[] },
): string[] {
  const hunks: Splice[][] = [];
  for (const splice of differences(before.lines, after.lines)) {
    const last = hunks.at(-1)?.at(-1);
    if (last && splice.at - last.at - last.remove <= 2 * contextLines) hunks.at(-1)?.push(splice);
    else hunks.push([splice]);
  }

  const marked = (mark: string, start: number, end: number): string[] =>
    before.lines.slice(start, end).map((line) => mark + line);
  const range = (start: number, count: number): string => `${count > 0 ? start + 1 : start},${count}`;
  let growth = 0;
  const body = hunks.flatMap((splices) => {
    const start = Math.max((splices[0]?.at ?? 0) - contextLines, 0);
    const grown = splices.reduce((sum, { remove, insert }) => sum + insert.length - remove, 0);
    let next = start;
    const lines = splices.flatMap(({ at, remove, insert }) => {
      const part = [
        ...marked(' ', next, at),
        ...marked('-', at, at + remove),
        ...insert.map((line) => `+${line}`),
      ];
      next = at + remove;
      return part;
    });
    const end = Math.min(next + contextLines, before.lines.length);
    const heading = `@@ -${range(start, end - start)} +${range(start + growth, end - start + grown)} @@`;
    growth += grown;
    return [heading, ...lines, ...marked(' ', next, end)];
  });
  return body.length === 0 ? [] : [`--- ${before.label}`, `+++ ${after.label}`, ...body];
}

/** The splices that take out of `present` what was done between `before` and `after`, and keep what was done since. */
export function backingOut(
  before: readonly string[],
  after: readonly string[],
  present: readonly string[],
): Splice[] {
  const since = differences(after, present);
  let [next, growth] = [0, 0];
  return inverse(before, differences(before, after)).map((back) => {
    for (let later = since[next]; later; later = since[++next]) {
      const isAfter = later.at >= back.at + back.remove && (later.at > back.at || later.remove > 0);
      if (isAfter) break;
      if (later.at + later.remove > back.at || later.remove + back.remove + back.at - later.at === 0) {
        throw new Refusal(
          'FAILED_PRECONDITION',
          `Line ${later.at + growth + 1} has been changed again since. Back the later change out first, or use RECOVER.`,
        );
      }
      growth += later.insert.length - later.remove;
    }
    return { ...back, at: back.at + growth };
  });
}
