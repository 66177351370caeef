import { readdirSync, statSync } from 'node:fs';
import { Failure } from '../lib/terminal/failure.ts';

/** None if it does not exist yet. */
export function directoryEntries(path: string): string[] {
  const facts = statSync(path, { throwIfNoEntry: false });
  if (facts && !facts.isDirectory()) throw new Failure(`${path} is a file. Name a directory.`);
  return facts ? readdirSync(path) : [];
}
