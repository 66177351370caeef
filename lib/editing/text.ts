/** The lines of a session, and the steps that can be undone. */

/** Replaces `remove` lines, from the one with index `at`. */
export interface Splice {
  readonly at: number;
  readonly remove: number;
  readonly insert: readonly string[];
}

/** What a journal holds. The splices of a step are in order, do not overlap, and count lines as they were before it. */
export type Step =
  { readonly kind: 'change' | 'fill'; readonly splices: readonly Splice[] } | { readonly kind: 'undo' };

const spreadMax = 10_000;

export function spliced(lines: readonly string[], splices: readonly Splice[]): string[] {
  const result: string[] = [];
  let next = 0;
  for (const { at, remove, insert } of [...splices, { at: lines.length, remove: 0, insert: [] }]) {
    for (; next < at; next++) result.push(lines[next] ?? '');
    for (const line of insert) result.push(line);
    next = at + remove;
  }
  return result;
}

export function inverse(lines: readonly string[], splices: readonly Splice[]): Splice[] {
  let growth = 0;
  return splices.map(({ at, remove, insert }) => {
    const back = { at: at + growth, remove: insert.length, insert: lines.slice(at, at + remove) };
    growth += insert.length - remove;
    return back;
  });
}

export class Text {
  private present: string[];
  private readonly undos: Splice[][] = [];

  constructor(lines: string[]) {
    this.present = lines;
  }

  get lines(): readonly string[] {
    return this.present;
  }

  get undoable(): number {
    return this.undos.length;
  }

  /** A `fill` cannot be undone. Gives the index of the first line that changed. */
  take(step: Step): number {
    const splices = step.kind === 'undo' ? (this.undos.pop() ?? []) : step.splices;
    if (step.kind === 'change') this.undos.push(inverse(this.present, splices));

    const [first] = splices;
    if (first && splices.length === 1 && first.insert.length < spreadMax)
      this.present.splice(first.at, first.remove, ...first.insert);
    else this.present = spliced(this.present, splices);
    return first?.at ?? 0;
  }
}
