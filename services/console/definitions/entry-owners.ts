/** Whose rights each action and console command has. Saving a file must not lend the saver's rights to what others wrote. */
import { isDeepStrictEqual } from 'node:util';
import { fileMessage } from '../../../lib/automation/files/encoding.ts';
import type { DefinitionFile } from '../../../lib/automation/files/schema.ts';

export interface Owned {
  /** Who stored the file last. */
  readonly owner: string;
  /** The entries that belong to somebody else, each as its name and its owner. */
  readonly entryOwners?: [name: string, owner: string][] | undefined;
}

export function ownerOf({ owner, entryOwners }: Owned, entry: string): string {
  return entryOwners?.find(([name]) => name === entry)?.[1] ?? owner;
}

/** By name, what each entry does. Its description and whether it is switched off are no part of that. */
function behavioursOf(file: DefinitionFile): Map<string, object> {
  const { actions, commands } = fileMessage(file);
  return new Map(
    [...actions, ...commands].map((entry) => [entry.name, { ...entry, description: '', disabled: false }]),
  );
}

/** An entry that is unchanged keeps its owner. A shipped one has none, and so goes to the saver. */
export function ownersAfterSaving(old: DefinitionFile & Owned, saved: DefinitionFile, saver: string): Owned {
  const before = behavioursOf(old);
  const entryOwners = [...behavioursOf(saved)]
    .filter(([name, behaviour]) => isDeepStrictEqual(before.get(name), behaviour))
    .map(([name]): [string, string] => [name, ownerOf(old, name)])
    .filter(([, owner]) => owner !== '' && owner !== saver);
  return { owner: saver, entryOwners };
}
