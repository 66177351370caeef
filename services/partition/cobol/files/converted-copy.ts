/** Converts the job's copy of a sequential file, while the program that could tamper with its folder is running. */
import { constants } from 'node:fs';
import { type FileHandle, open, realpath, rm } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { pieceBytesMax } from '../../../../lib/client/data-sets.ts';
import { type Converter, converted } from '../../../../lib/records/copybook/conversion.ts';
import type { RecordFormat } from '../../../../lib/records/format.ts';

const { O_RDONLY, O_DIRECTORY, O_NOFOLLOW, O_NONBLOCK } = constants;

/** Both paths are in one folder. Without a converter, `to` is only removed. No link is followed. */
export async function convertCopy(
  from: string,
  to: string,
  format: RecordFormat,
  converter: Converter | undefined,
): Promise<void> {
  const opened: FileHandle[] = [];
  const hold = async (path: string, flags: number | string): Promise<FileHandle> => {
    const handle = await open(path, flags);
    opened.push(handle);
    return handle;
  };

  try {
    const folder = await hold(dirname(from), O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    const within = (path: string): string => `/proc/self/fd/${folder.fd}/${basename(path)}`;
    await rm(within(to), { force: true });
    if (!converter || !(await realpath(within(from)).catch(() => undefined))) return;

    const source = await hold(within(from), O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    const target = await hold(within(to), 'wx');
    const data = source.createReadStream({ highWaterMark: pieceBytesMax, autoClose: false });
    try {
      for await (const piece of converted(data, format, converter)) await target.writeFile(piece);
    } finally {
      data.destroy();
    }
  } finally {
    await Promise.all(opened.map((handle) => handle.close()));
  }
}
