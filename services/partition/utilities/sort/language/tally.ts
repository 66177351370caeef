/** The counts, totals, least and greatest values and averages that a trailer shows. */
import type { Figure } from './control.ts';
import { type Layout, placed } from './fields.ts';
import { numberReader } from './numbers.ts';

interface Counter {
  readonly read: ((record: Buffer) => bigint) | undefined;
  readonly running: boolean;
  count: bigint;
  total: bigint;
  least: bigint;
  greatest: bigint;
}

const nothing = { count: 0n, total: 0n, least: 0n, greatest: 0n };

export class Tally {
  private readonly counters: Counter[] = [];
  private readonly layout: Layout;
  private readonly page: () => number;

  constructor(layout: Layout, page: () => number) {
    this.layout = layout;
    this.page = page;
  }

  /** Starts to keep a figure, and gives the function that tells it. An average drops its fraction. */
  readonly figureOf = (figure: Figure): (() => bigint) => {
    if (figure.kind === 'page') return () => BigInt(this.page());
    const { layout } = this;
    const read =
      figure.kind === 'count' ? undefined : numberReader(placed(figure.field, layout), layout.coding);
    const counter = { read, running: figure.running, ...nothing };
    this.counters.push(counter);

    if (figure.kind === 'count') return () => counter.count + BigInt(figure.plus);
    return {
      TOT: () => counter.total,
      MIN: () => counter.least,
      MAX: () => counter.greatest,
      AVG: () => counter.total / (counter.count || 1n),
    }[figure.statistic];
  };

  add(record: Buffer, lines = 1): void {
    for (const counter of this.counters) {
      const value = counter.read?.(record) ?? 0n;
      if (counter.count === 0n || value < counter.least) counter.least = value;
      if (counter.count === 0n || value > counter.greatest) counter.greatest = value;
      counter.total += value;
      counter.count += counter.read ? 1n : BigInt(lines);
    }
  }

  /** Begins a new page or section. */
  reset(): void {
    for (const counter of this.counters) if (!counter.running) Object.assign(counter, nothing);
  }
}
