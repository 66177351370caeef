/** Reads one stored segment of output, a chunk at a time. The caller has checked who may. */

import { Refusal } from '../../../lib/platform/refusal.ts';
import {
  advance,
  defaultLinesPerPage,
  type PagePosition,
  seek,
  startPosition,
} from '../../../lib/text/pages.ts';
import type { Spool } from '../queue/spool.ts';
import type { EntryRecord } from '../store/records.ts';

export type Target = { line: number } | { page: number };

/** The bytes from `start` up to `end`, which is by default what the entry held when it was read. */
export async function* readSegment(
  spool: Spool,
  entry: EntryRecord,
  start = 0,
  end = entry.bytes,
): AsyncGenerator<Buffer> {
  let offset = start;
  while (offset < end) {
    const found = await spool.store.output.look(entry, offset);
    if (!found) throw new Refusal('ABORTED', 'The output was deleted while it was being read.');

    const { bytes, chunks, tail } = found;
    const pieces = chunks.length > 0 ? chunks : [{ endOffset: bytes, bytes: tail.length }];
    for (const piece of pieces) {
      const whole = 'checksum' in piece ? await spool.blobs.read(piece) : tail;
      const pieceStart = piece.endOffset - piece.bytes;
      yield whole.subarray(offset - pieceStart, end - pieceStart);
      offset = piece.endOffset;
      if (offset >= Math.min(end, bytes)) return;
    }
  }
}

/** The last chunk boundary that is known to lie before the target, by halving. */
async function landmarkBefore(
  { store }: Spool,
  entry: EntryRecord,
  target: Target,
): Promise<{ offset: number; position: PagePosition }> {
  let landmark = { offset: 0, position: startPosition };
  let low = 0;
  let high = (await store.output.chunkCount(entry)) - 1;

  while (low <= high) {
    const middle = Math.floor((low + high) / 2);
    const chunk = (await store.output.chunks(entry, middle, middle + 1)).find(({ position }) => position);
    const position = chunk?.position;
    if (
      chunk &&
      position &&
      ('line' in target ? position.lines < target.line - 1 : position.pages < target.page)
    ) {
      landmark = { offset: chunk.endOffset, position };
      low = middle + 1;
    } else {
      high = middle - 1;
    }
  }
  return landmark;
}

/** The offset at which a line or page starts, or the segment's end if it has no such one. */
export async function locate(spool: Spool, entry: EntryRecord, target: Target): Promise<number> {
  const { linesPerPage = defaultLinesPerPage } = entry;
  let { offset, position } = await landmarkBefore(spool, entry, target);
  for await (const data of readSegment(spool, entry, offset)) {
    const found = seek(position, data, linesPerPage, target);
    if (found) return offset + found.index;
    position = advance(position, data, linesPerPage);
    offset += data.length;
  }
  return entry.bytes;
}
