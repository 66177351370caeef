// Replaces secrets in output. The search is Wu and Manber's: it looks at two bytes and skips ahead as far as they allow.
import { spellingsOf } from './spellings.ts';

const mask = Buffer.from('********');
const nothing = Buffer.alloc(0);
const windowBytesMax = 32;

type Span = [start: number, end: number];

const pairAt = (bytes: Buffer, place: number): number => ((bytes[place] ?? 0) << 8) | (bytes[place + 1] ?? 0);

/** Whether `pattern` stands at `start`, as far as `bytes` go. */
function agrees(bytes: Buffer, start: number, pattern: Buffer): boolean {
  const length = Math.min(pattern.length, bytes.length - start);
  for (let index = 0; index < length; index++) if (bytes[start + index] !== pattern[index]) return false;
  return true;
}

export class Masker {
  /** The length of the shortest pattern. */
  private readonly window: number;
  /** By the last two bytes of a window: how far it can move without passing a pattern. */
  private readonly shifts = new Uint8Array(2 ** 16);
  private readonly byWindowEnd = new Map<number, Buffer[]>();
  private readonly patterns: Buffer[];

  constructor(values: readonly Buffer[]) {
    this.patterns = [...new Set(values.flatMap(spellingsOf))].map((text) => Buffer.from(text, 'latin1'));
    this.window = this.patterns.reduce((least, { length }) => Math.min(least, length), windowBytesMax);
    this.shifts.fill(this.window - 1);
    for (const pattern of this.patterns) {
      for (let place = 0; place <= this.window - 2; place++) {
        const pair = pairAt(pattern, place);
        this.shifts[pair] = Math.min(this.shifts[pair] ?? 0, this.window - 2 - place);
      }
      const last = pairAt(pattern, this.window - 2);
      this.byWindowEnd.set(last, [...(this.byWindowEnd.get(last) ?? []), pattern]);
    }
  }

  text(text: string): string {
    const stream = this.stream();
    return Buffer.concat([stream.write(Buffer.from(text)), stream.end()]).toString();
  }

  /** For output that comes in pieces. It holds back only those last bytes that could be the start of a secret. */
  stream(): { write(bytes: Buffer): Buffer; end(): Buffer } {
    let held: Buffer = nothing;
    // How many of the held bytes belong to a secret whose mask has gone out.
    let covered = 0;

    const pass = (bytes: Buffer, isLast: boolean): Buffer => {
      const { spans, openAt } = this.search(bytes);
      const limit = isLast ? bytes.length : openAt;
      const pieces: Buffer[] = [];
      let place = covered;
      for (const [start, end] of spans) {
        if (start >= limit) break;
        if (start >= place) pieces.push(bytes.subarray(place, start), mask);
        place = Math.max(place, end);
      }
      if (place < limit) pieces.push(bytes.subarray(place, limit));
      held = bytes.subarray(limit);
      covered = Math.max(place - limit, 0);
      return pieces.length === 1 ? (pieces[0] ?? nothing) : Buffer.concat(pieces);
    };
    return {
      write: (bytes) => pass(held.length > 0 ? Buffer.concat([held, bytes]) : bytes, false),
      end: () => pass(held, true),
    };
  }

  /** The secrets in order of their starts, and the first place at which one may have begun without ending. */
  private search(bytes: Buffer): { spans: Span[]; openAt: number } {
    const { window, shifts } = this;
    const spans: Span[] = [];
    let openAt = bytes.length;

    for (let start = 0; start + window <= bytes.length; ) {
      const pair = pairAt(bytes, start + window - 2);
      const shift = shifts[pair] ?? 0;
      for (const pattern of shift === 0 ? (this.byWindowEnd.get(pair) ?? []) : []) {
        if (!agrees(bytes, start, pattern)) continue;
        if (start + pattern.length <= bytes.length) spans.push([start, start + pattern.length]);
        else openAt = Math.min(openAt, start);
      }
      start += shift || 1;
    }

    for (let start = Math.max(bytes.length - window + 1, 0); start < openAt; start++)
      if (this.patterns.some((pattern) => agrees(bytes, start, pattern))) openAt = start;
    return { spans, openAt };
  }
}
