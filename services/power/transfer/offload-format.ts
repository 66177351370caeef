/**
 * An offload file is a run of frames: 'OFL', the format's number as one byte, then the length and the CRC-32 of a
 * `ParcelPart` as 32-bit big-endian numbers, then that part. Files can therefore be joined end to end.
 */
import { open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { ParcelPart } from '../../../lib/contracts/gen/opsframe/power/v1/operations.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requireKnownFormat } from '../../../lib/platform/store/checks.ts';

const format = 1;
const headBytes = 12;
const partBytesMax = 4 * 1024 * 1024;

export function frameOf(part: ParcelPart): Buffer {
  const body = ParcelPart.encode(part).finish();
  const head = Buffer.alloc(headBytes);
  head.write('OFL');
  head.writeUInt8(format, 3);
  head.writeUInt32BE(body.length, 4);
  head.writeUInt32BE(crc32(body), 8);
  return Buffer.concat([head, body]);
}

export async function* readFrames(path: string, name = path): AsyncGenerator<ParcelPart> {
  const file = await open(path).catch(() => {
    throw new Refusal('NOT_FOUND', `There is no file ${path} that the spool can read.`);
  });
  const read = async (length: number, offset: number): Promise<Buffer> => {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, offset);
    return buffer.subarray(0, bytesRead);
  };

  try {
    let open = false;
    for (let offset = 0; ; ) {
      const damaged = (cause: string): Refusal =>
        new Refusal(
          'DATA_LOSS',
          `${name} ${cause} at byte ${offset}, so nothing was loaded. Use another copy.`,
        );
      const head = await read(headBytes, offset);
      if (head.length === 0 && !open) return;
      if (head.length < headBytes) throw damaged('is cut short');
      if (head.toString('latin1', 0, 3) !== 'OFL') throw damaged('is not an offload file');
      requireKnownFormat(name, head.readUInt8(3), format);

      const body = await read(Math.min(head.readUInt32BE(4), partBytesMax), offset + headBytes);
      if (crc32(body) !== head.readUInt32BE(8)) throw damaged('is damaged or cut short');
      const part = ParcelPart.decode(body);
      if (open === (part.header !== undefined)) throw damaged('has an entry out of order');
      open = !part.last;
      yield part;
      offset += headBytes + body.length;
    }
  } finally {
    await file.close();
  }
}
