/** Follows a stream from where it was last left, and notes a place only once all before it has had its effect. */
import { readStream, type Stored } from '../../../../lib/platform/bus/reader.ts';
import { isPassing } from '../../../../lib/platform/refusal.ts';
import { repeat } from '../../../../lib/platform/waiting.ts';
import type { FlowParts } from '../parts.ts';

const markEveryMs = 1000;

export interface Following {
  readonly mark: string;
  readonly stream: string;
  readonly subject: string;
  /** Without a mark, it starts with the stream's first message, and not at its end. */
  readonly isFromStart?: boolean;
  /** Reading goes on when it returns. `settled` resolves when the batch has had its effect. */
  take(batch: readonly Stored[]): Promise<{ settled?: Promise<unknown> }>;
}

/** Returns once the place to start from is fixed. */
export async function follow(
  { bus, store, log }: Pick<FlowParts, 'bus' | 'store' | 'log'>,
  { mark, stream, subject, isFromStart, take }: Following,
  signal: AbortSignal,
): Promise<void> {
  const { last } = await bus.span(stream);
  let read = Math.min((await store.mark(mark)) ?? (isFromStart ? 0 : last), last);
  let done = read;
  let marked: number | undefined;
  let settling: Promise<unknown> = Promise.resolve();

  const report = (error: unknown): void => {
    if (!signal.aborted && !isPassing(error)) log.error({ err: error, stream }, 'following a stream failed');
  };
  const readOn = async (): Promise<void> => {
    for await (const batch of readStream(bus, stream, { start: read, subject, signal })) {
      const { settled } = await take(batch);
      const sequence = batch.at(-1)?.sequence ?? read;
      read = sequence;
      settling = Promise.all([settling, settled]).then(() => {
        done = sequence;
      });
    }
  };
  const noteMark = async (): Promise<void> => {
    const sequence = done;
    if (sequence !== marked) await store.setMark(mark, sequence);
    marked = sequence;
  };
  repeat(250, signal, readOn, report);
  repeat(markEveryMs, signal, noteMark, report);
}
