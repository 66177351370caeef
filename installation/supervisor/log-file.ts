import { closeSync, copyFileSync, openSync, readSync, statSync, truncateSync } from 'node:fs';
import { fieldsOf, type Home } from '../home.ts';

export const logBytesMax = 8 * 1024 * 1024;
const readBytesMax = 256 * 1024;

/** One process's log. The process writes it directly, so it outlives a supervisor that is killed. */
export class LogFile {
  readonly path: string;
  private markOffset = 0;

  constructor(home: Home, name: string) {
    this.path = home.path('logs', `${name}.log`);
  }

  /** A descriptor for a new run of the process. `sinceOpened` reads from this point. */
  open(): number {
    this.rotateIfFull();
    this.markOffset = this.size();
    return openSync(this.path, 'a', 0o600);
  }

  sinceOpened(): string {
    const size = this.size();
    const start = Math.max(this.markOffset, size - readBytesMax);
    if (size <= start) return '';

    const bytes = Buffer.alloc(size - start);
    const descriptor = openSync(this.path, 'r');
    try {
      return bytes.toString('utf8', 0, readSync(descriptor, bytes, 0, bytes.length, start));
    } finally {
      closeSync(descriptor);
    }
  }

  /** The last lines of this run, made readable, to explain a failure. */
  lastWords(): string {
    const lines = this.sinceOpened().split('\n');
    const said = lines.filter((line) => line.trim() !== '' && !/^\s+at /.test(line)).map(readable);
    return [...new Set(said)].slice(-3).join('\n');
  }

  /** Copies and truncates, because the writer keeps its descriptor. */
  rotateIfFull(): void {
    if (this.size() < logBytesMax) return;
    copyFileSync(this.path, `${this.path}.1`);
    truncateSync(this.path);
    this.markOffset = 0;
  }

  private size(): number {
    return statSync(this.path, { throwIfNoEntry: false })?.size ?? 0;
  }
}

function readable(line: string): string {
  try {
    const { msg, err } = fieldsOf(JSON.parse(line));
    return [msg, fieldsOf(err).message].filter(Boolean).join(': ') || line;
  } catch {
    return line;
  }
}
