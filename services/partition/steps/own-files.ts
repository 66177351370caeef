// The partition's own files in a job's directory. A confined step could swap one for a link to a file that it may not
// reach, and so have the partition read or overwrite that file.
import { closeSync, constants, type Dirent, openSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const ownName = /^\.(dd|sys\w+|SYS\w+|sort|outputs|secrets|phases|link-\w+)$/;

/** For a write while a step is running. */
export function appendToOwnFile(path: string, bytes: Buffer): void {
  const { O_WRONLY, O_APPEND, O_CREAT, O_NOFOLLOW, O_NONBLOCK } = constants;
  const descriptor = openSync(path, O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW | O_NONBLOCK);
  try {
    writeFileSync(descriptor, bytes);
  } finally {
    closeSync(descriptor);
  }
}

function removeStrays(folder: string, entries: Dirent[]): string[] {
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return removeStrays(path, readdirSync(path, { withFileTypes: true }));
    if (entry.isFile()) return [];
    rmSync(path);
    return [path];
  });
}

/** For when a step has ended. Removes the links, pipes and the like that stand among our files, and gives their paths. */
export function sweepOwnFiles(directory: string): string[] {
  const entries = readdirSync(directory, { withFileTypes: true });
  return removeStrays(
    directory,
    entries.filter(({ name }) => ownName.test(name)),
  );
}
