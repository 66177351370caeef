import { statSync } from 'node:fs';
import { join } from 'node:path';

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** Looks in each directory in turn for the name as written, then in upper case, then in lower case. */
export function findProgram(name: string, directories: readonly string[]): string | undefined {
  if (name.includes('/')) return undefined;

  const spellings = [...new Set([name, name.toUpperCase(), name.toLowerCase()])];
  return directories
    .flatMap((directory) => spellings.map((spelling) => join(directory, spelling)))
    .find(isFile);
}
