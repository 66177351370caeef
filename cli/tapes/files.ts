// Opens a tape image on the host.

import { open, stat } from 'node:fs/promises';
import { type ImageSource, TapeError } from '../../lib/records/tape/index.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { during, shareOf } from '../../lib/terminal/long-work.ts';
import { fileFailure } from '../replace-file.ts';

export async function withImage<T>(path: string, use: (source: ImageSource) => Promise<T>): Promise<T> {
  const unreadable = (error: unknown): never => {
    throw fileFailure(error, 'read', path);
  };
  if (!(await stat(path).catch(unreadable)).isFile()) {
    throw new Failure(`${path} is not a plain file. Name an AWS or HET tape image.`);
  }

  const handle = await open(path).catch(unreadable);
  let reached = 0;
  const read = async (offset: number, length: number): Promise<Buffer> => {
    reached = offset;
    const { buffer, bytesRead } = await handle
      .read(Buffer.allocUnsafe(length), 0, length, offset)
      .catch(unreadable);
    return buffer.subarray(0, bytesRead);
  };
  try {
    const { size } = await handle.stat();
    return await during(
      () => `Read ${shareOf(reached, size)} of the image`,
      () => use({ size, read }),
    );
  } catch (error) {
    throw error instanceof TapeError ? new Failure(`${path}: ${error.message}.`) : error;
  } finally {
    await handle.close();
  }
}
