/** A local file as a REXX channel. The calls are short, and an exec makes very many, so they do not wait. */
import { closeSync, constants, fstatSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';
import type { Channel } from '../rexx/index.ts';

const pieceBytes = 64 * 1024;

export function openFileChannel(path: string, mode: 'read' | 'write', records?: Channel['records']): Channel {
  const descriptor = openSync(
    path,
    mode === 'read' ? constants.O_RDONLY : constants.O_RDWR | constants.O_CREAT,
  );
  const hasPositions = fstatSync(descriptor).isFile();
  return {
    records,
    size: () => (hasPositions ? fstatSync(descriptor).size : undefined),
    read(position) {
      const piece = Buffer.allocUnsafe(pieceBytes);
      return piece.subarray(0, readSync(descriptor, piece, 0, pieceBytes, hasPositions ? position : null));
    },
    write(position, bytes) {
      for (let done = 0; done < bytes.length; )
        done += writeSync(
          descriptor,
          bytes,
          done,
          bytes.length - done,
          hasPositions ? position + done : null,
        );
    },
    truncate: (size) => (hasPositions ? ftruncateSync(descriptor, size) : undefined),
    close: () => closeSync(descriptor),
  };
}
