/** Reads one stored segment of output, a chunk at a time. The caller has checked who may. */
import { z } from 'zod';
import { chunkReference } from '../../../lib/platform/bus/blobs.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import {
  advance,
  defaultLinesPerPage,
  type PagePosition,
  seek,
  startPosition,
} from '../../../lib/text/pages.ts';
import { type EntryRecord, entryKey, entryRecord, positionRecord } from '../queue/records.ts';
import type { Spool } from '../queue/spool.ts';

const chunksPerLook = 32;

const placedChunk = chunkReference.extend({
  endOffset: z.number(),
  /** At its end. Of two chunks in a row, at least one has it. */
  position: positionRecord.optional(),
});
type PlacedChunk = z.infer<typeof placedChunk>;

const snapshot = z.tuple([z.string().nullable(), z.array(z.string()), z.instanceof(Buffer).nullable()]);

export type Target = { line: number } | { page: number };

/** In one transaction, because the tail may move into a chunk at any moment. */
async function look(
  { store }: Spool,
  entry: EntryRecord,
  offset: number,
): Promise<{ bytes: number; chunks: PlacedChunk[]; tail: Buffer }> {
  const key = store.prefix + entryKey(entry);
  const results = await store.run((redis) =>
    redis
      .multi()
      .get(key)
      .zrangebyscore(`${key}:chunks`, `(${offset}`, '+inf', 'LIMIT', 0, chunksPerLook)
      .getBuffer(`${key}:tail`)
      .exec(),
  );

  const [stored, chunks, tail] = snapshot.parse(results?.map(([, value]) => value));
  if (stored === null) throw new Refusal('ABORTED', 'The output was deleted while it was being read.');
  return {
    bytes: entryRecord.parse(JSON.parse(stored)).bytes,
    chunks: chunks.map((chunk) => placedChunk.parse(JSON.parse(chunk))),
    tail: tail ?? Buffer.alloc(0),
  };
}

/** The bytes from `start` up to `end`, which is by default what the entry held when it was read. */
export async function* readSegment(
  spool: Spool,
  entry: EntryRecord,
  start = 0,
  end = entry.bytes,
): AsyncGenerator<Buffer> {
  let offset = start;
  while (offset < end) {
    const { bytes, chunks, tail } = await look(spool, entry, offset);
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
  const key = `${store.prefix}${entryKey(entry)}:chunks`;
  let landmark = { offset: 0, position: startPosition };
  let low = 0;
  let high = (await store.run((redis) => redis.zcard(key))) - 1;

  while (low <= high) {
    const middle = Math.floor((low + high) / 2);
    const texts = await store.run((redis) => redis.zrange(key, String(middle), String(middle + 1)));
    const chunk = texts.map((text) => placedChunk.parse(JSON.parse(text))).find(({ position }) => position);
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
