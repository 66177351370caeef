/** Frames records, and hands them on in large pieces. */
import {
  prefixBytes,
  RecordError,
  type RecordFormat,
  recordBytesMax,
} from '../../../../../lib/records/format.ts';
import type { Sink } from './cursor.ts';

const pieceBytes = 1024 * 1024;
const lineFeed = 0x0a;

export interface RecordWriter {
  put: Sink;
  flush(): void;
  count(): number;
}

/** Refuses a rebuilt record that its file cannot hold. A binary number in a line of text could split it in two. */
export function checkedRecord(record: Buffer, { kind }: RecordFormat): Buffer {
  if (record.length > recordBytesMax)
    throw new RecordError(`a record would be longer than ${recordBytesMax} bytes: shorten it`);
  if (kind === 'LINES' && record.includes(lineFeed))
    throw new RecordError(
      "a line of text would hold X'0A', which ends a line: use fixed or variable records",
    );
  return record;
}

export function writerOf(
  format: RecordFormat,
  write: (bytes: Buffer) => void,
  isRebuilt = false,
): RecordWriter {
  const { kind } = format;
  const piece = Buffer.allocUnsafe(pieceBytes);
  const prefixed = kind === 'VARIABLE' || kind === 'UNDEFINED';
  let [length, count] = [0, 0];
  const flush = (): void => {
    if (length > 0) write(piece.subarray(0, length));
    length = 0;
  };
  const put: Sink = (bytes, start, end) => {
    if (isRebuilt) checkedRecord(bytes.subarray(start, end), format);
    if (length + end - start + prefixBytes > pieceBytes) flush();
    if (prefixed) length = piece.writeUInt32BE((end - start) * 0x10000, length);
    length += bytes.copy(piece, length, start, end);
    if (kind === 'LINES') piece[length++] = lineFeed;
    count++;
  };
  return { put, flush, count: () => count };
}
