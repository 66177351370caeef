// Tells a person at a terminal how far long work has come. Quick work says nothing, and neither does any in a script.
import { showStatus } from './output.ts';

const mebibyte = 1024 * 1024;
const redrawMs = 1000;

/** Work may be part of other work, and is shown after it. */
const underWay = new Set<() => string>();
let timer: NodeJS.Timeout | undefined;

/** Returns what ends it. */
function begin(describe: () => string): () => void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return () => undefined;
  let seconds = 0;
  const draw = (): void => showStatus(`${[...underWay].map((each) => each()).join('. ')} (${++seconds} s)`);
  underWay.add(describe);
  timer ??= setInterval(draw, redrawMs).unref();

  return () => {
    underWay.delete(describe);
    if (underWay.size > 0) return;
    clearInterval(timer);
    timer = undefined;
    showStatus('');
  };
}

export function during<T>(what: string | (() => string), work: () => Promise<T>): Promise<T> {
  const end = begin(typeof what === 'string' ? () => what : what);
  return work().finally(end);
}

/** `what` follows the count, as in `3 of 40 files`. */
export function inTurn<T>(items: T[], what: string, work: (item: T) => Promise<unknown>): Promise<void> {
  let done = 0;
  return during(
    () => `${done} of ${items.length} ${what}`,
    async () => {
      for (const item of items) {
        await work(item);
        done++;
      }
    },
  );
}

export function shareOf(bytes: number, totalBytes: number | undefined): string {
  return `${Math.floor(bytes / mebibyte)}${totalBytes ? ` of ${Math.ceil(totalBytes / mebibyte)}` : ''} MiB`;
}

export async function* withProgress(
  data: AsyncIterable<Buffer>,
  totalBytes: number | undefined,
): AsyncGenerator<Buffer> {
  let bytes = 0;
  const end = begin(() => `Copied ${shareOf(bytes, totalBytes)}`);
  try {
    for await (const piece of data) {
      yield piece;
      bytes += piece.length;
    }
  } finally {
    end();
  }
}
