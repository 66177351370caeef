// The libraries and members that generic names cover.

import { libraryOf } from '../../../lib/members/names.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { isGeneric, nameMatches } from '../../../lib/text/generic-names.ts';
import { allPages, indexPage } from '../store/paging.ts';
import { hasLevel, openPlace } from './access.ts';
import { listLibraries } from './queries.ts';
import { keyOfEntry, type LibraryRecord, memberIndex } from './records.ts';

const membersPerPage = 1000;
/** Each may be generic. */
export interface Extent {
  readonly library: string;
  readonly sublibrary: string;
  readonly name: string;
  readonly type: string;
}

export async function* librariesIn(
  store: Store,
  principal: Principal,
  { library, sublibrary }: Extent,
): AsyncGenerator<LibraryRecord> {
  if (!isGeneric(library))
    return yield openPlace(
      store,
      principal,
      isGeneric(sublibrary) ? library : `${library}.${sublibrary}`,
      'LIST',
    );
  for await (const each of allPages((paging) => listLibraries(store, principal, paging)))
    if (nameMatches(library, each.name) && hasLevel(principal, each, 'LIST')) yield each;
}

/** The keys of the members in the extent, a page at a time. */
export async function* keysIn(
  store: Store,
  library: string,
  { sublibrary, name, type }: Extent,
): AsyncGenerator<string[]> {
  const wanted = (key: string): boolean => {
    const parts = key.split('.');
    return [sublibrary, name, type].every((pattern, index) => nameMatches(pattern, parts[index + 1] ?? ''));
  };
  const start = `${libraryOf(library)}.${isGeneric(sublibrary) ? '' : `${sublibrary}.${name.replace(/[*+].*/, '')}`}`;
  let token = '';
  do {
    const { items, next } = await indexPage(
      store,
      { index: memberIndex(library), start },
      { size: membersPerPage, token },
    );
    yield items.filter(wanted).map(keyOfEntry);
    token = next;
  } while (token);
}
