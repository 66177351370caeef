import { join } from 'node:path';
import type { NamedMember } from '../../lib/client/library-calls.ts';
import { fileNameOf } from '../../lib/members/files.ts';
import { checkedSublibrary, isLibrary } from '../../lib/members/names.ts';

/** Where each member of a place goes in a directory. A library's other sublibraries are its subdirectories. */
export function pathsOf(place: string, members: readonly NamedMember[]): [NamedMember, string][] {
  const taken = new Set<string>();
  return members.map((member) => {
    const { sublibrary, type } = member.name;
    const nested = isLibrary(place) && sublibrary !== checkedSublibrary(place);
    const parent = nested ? sublibrary.slice(place.length + 1).toLowerCase() : '';
    let path = join(parent, fileNameOf(member.name, member.fileName));
    // The same file may have been stored under two types.
    if (taken.has(path)) path = join(parent, fileNameOf(member.name, ''));
    while (taken.has(path)) path += `.${type.toLowerCase()}`;
    taken.add(path);
    return [member, path];
  });
}
