// Local files that change all at once or not at all.
import { constants, type Stats } from 'node:fs';
import { access, open, readdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { syncPath } from '../lib/platform/host-files.ts';
import { codeOf, Failure } from '../lib/terminal/failure.ts';

/** Leaves room for a draft's suffix in a name of 255 bytes, at four bytes a character. */
const draftStemLengthMax = 56;

/** A system error as a failure that names the file. Any other error stays as it is. */
export function fileFailure(error: unknown, verb: 'read' | 'write', path: string): unknown {
  if (!(error instanceof Error && 'errno' in error && typeof error.errno === 'number')) return error;
  const cause = getSystemErrorMap().get(error.errno)?.[1] ?? error.message;
  const remedy =
    codeOf(error) === 'ENOSPC' ? 'Make room for a whole copy' : 'Check the path and its permissions';
  return new Failure(`cannot ${verb} ${path}: ${cause}. ${remedy}.`);
}

export function statIfThere(path: string): Promise<Stats | undefined> {
  return stat(path).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw fileFailure(error, 'read', path);
  });
}

export type Write = (pieces: AsyncIterable<Buffer | string>) => Promise<void>;

/** Runs `fill` as the only writer of `path`. What it writes takes that name once it is whole and on disk. */
export async function replaceFile<T>(
  path: string,
  fill: (write: Write) => Promise<T>,
  { executable = false } = {},
): Promise<T> {
  try {
    const old = await statIfThere(path);
    if (old && !old.isFile()) return await fill((pieces) => writeFile(path, pieces));
    if (old && (old.mode & 0o222) === 0)
      throw new Failure(`${path} is read-only. Allow writing, or name another file.`);
    if (old) await access(path, constants.W_OK);
    return await fillDraft(old ? await realpath(path) : path, old, fill, executable);
  } catch (error) {
    throw fileFailure(error, 'write', path);
  }
}

async function fillDraft<T>(
  target: string,
  old: Stats | undefined,
  fill: (write: Write) => Promise<T>,
  executable: boolean,
): Promise<T> {
  const folder = dirname(target);
  const prefix = `.${[...basename(target)].slice(0, draftStemLengthMax).join('')}.opsframe-`;
  const draft = join(folder, `${prefix}${process.pid}`);
  await rm(draft, { force: true });
  const handle = await open(draft, 'wx', old ? 0o600 : executable ? 0o777 : 0o666);
  try {
    await refuseRivals(target, prefix);
    const result = await fill((pieces) => writeFile(handle, pieces));
    if (old) {
      // Only root may give a file away; for anyone else the copy stays their own.
      await handle.chown(old.uid, old.gid).catch(() => handle.chown(-1, old.gid).catch(() => undefined));
      await handle.chmod(old.mode | (executable ? (old.mode & 0o444) >> 2 : 0));
    }
    await handle.sync();
    await rename(draft, target);
    await syncPath(folder);
    return result;
  } finally {
    await handle.close();
    await rm(draft, { force: true });
  }
}

/** Each writer makes its draft before it looks for others, so two never both go on. A dead one's is removed. */
async function refuseRivals(target: string, prefix: string): Promise<void> {
  for (const name of await readdir(dirname(target))) {
    const suffix = name.startsWith(prefix) ? name.slice(prefix.length) : '';
    if (!/^[1-9]\d*$/.test(suffix) || Number(suffix) === process.pid) continue;
    const draft = join(dirname(target), name);
    if (isAlive(Number(suffix))) {
      throw new Failure(
        `process ${suffix} is writing ${target}. Try again when it ends; if it is no opsframe, delete ${draft}.`,
      );
    }
    await rm(draft, { force: true });
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
