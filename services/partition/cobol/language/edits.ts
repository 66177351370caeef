/** A program after COPY and REPLACE, as words that can be changed while every line keeps its number. */
import { type Word, wordsOf } from '../../../../lib/records/copybook/words.ts';

export class Program {
  readonly words: readonly Word[];
  readonly warnings: string[] = [];
  readonly faults: string[] = [];
  private readonly source: string;
  private readonly edits = new Map<number, { before: string; text?: string }>();

  constructor(source: string) {
    this.source = source;
    this.words = wordsOf(source);
  }

  /** In upper case, except for a literal. Empty beyond the ends. */
  at(index: number): string {
    return this.words[index]?.text ?? '';
  }

  written(index: number): string {
    return this.source.slice(this.words[index]?.start, this.words[index]?.end ?? 0);
  }

  /** The first index in the range at which these words follow each other, or -1. */
  find(wanted: readonly string[], from = 0, to = this.words.length): number {
    for (let index = from; index < to; index++)
      if (wanted.every((text, offset) => this.at(index + offset) === text)) return index;
    return -1;
  }

  /** The index of the nearest such word before this one, or -1. */
  findBefore(wanted: string, from: number): number {
    let index = from - 1;
    while (index >= 0 && this.at(index) !== wanted) index--;
    return index;
  }

  replace(index: number, text: string): void {
    this.edits.set(index, { before: this.edits.get(index)?.before ?? '', text });
  }

  insertBefore(index: number, text: string): void {
    const edit = this.edits.get(index);
    this.edits.set(index, { ...edit, before: `${edit?.before ?? ''} ${text} ` });
  }

  /** As `line 7`, or `RATES, line 2` within a copybook. */
  placeOf(index: number): string {
    const { start = 0, line = 0 } = this.words[index] ?? {};
    const directive = this.source.slice(Math.max(this.source.lastIndexOf('#line ', start), 0), start);
    const copybook = /^.*?([^/"\n]+)\.cpy"/.exec(directive)?.[1];
    return `${copybook ? `${copybook}, ` : ''}line ${line}`;
  }

  get text(): string {
    let [result, done] = ['', 0];
    for (const [index, { before, text }] of [...this.edits].sort(([one], [other]) => one - other)) {
      const { start = this.source.length, end = start } = this.words[index] ?? {};
      result += this.source.slice(done, start) + before + (text ?? this.written(index));
      done = end;
    }
    return result + this.source.slice(done);
  }
}
