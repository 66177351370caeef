import type { Row } from '../archive/rows.ts';

const rowsMax = 2000;
const textBytesMax = 8 * 1024 * 1024;
/** A span that takes more of either limit than this is a search, and would push the consoles' pages out. */
const spanShareMax = 1 / 4;

/** At worst, a string takes two bytes for each character. */
const textBytesOf = ({ text }: Row): number => 2 * text.length;

/** Rows that were read lately, by their sequence numbers. Those that came first make room. */
export class RecentRows {
  private readonly rows = new Map<number, Row>();
  private textBytes = 0;

  /** From `first` on, as far as none is missing. */
  span(first: number, last: number): Row[] {
    const found: Row[] = [];
    for (let row = this.rows.get(first); row && row.sequence <= last; row = this.rows.get(row.sequence + 1))
      found.push(row);
    return found;
  }

  remember(span: readonly Row[]): void {
    if (span.length > rowsMax * spanShareMax) return;
    if (span.reduce((sum, row) => sum + textBytesOf(row), 0) > textBytesMax * spanShareMax) return;

    for (const row of span) {
      if (this.rows.has(row.sequence)) continue;
      this.rows.set(row.sequence, row);
      this.textBytes += textBytesOf(row);
    }
    for (const row of this.rows.values()) {
      if (this.rows.size <= rowsMax && this.textBytes <= textBytesMax) break;
      this.rows.delete(row.sequence);
      this.textBytes -= textBytesOf(row);
    }
  }
}
