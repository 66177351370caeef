import type { Pattern } from '../../../lib/members/names.ts';
import {
  isLibrary,
  libraryOf,
  type MemberName,
  phaseType,
  systemSublibrary,
} from '../../../lib/members/names.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { nameMatches } from '../../../lib/text/generic-names.ts';
import { indexPage, type Page, type Paging } from '../store/paging.ts';
import { levelOf, openPlace, requireLevel } from './access.ts';
import {
  keyOfEntry,
  type Level,
  type LibraryRecord,
  libraryIndex,
  libraryKey,
  libraryRecord,
  type MemberRecord,
  memberIndex,
  memberKey,
  memberRecord,
  type Version,
} from './records.ts';

/** A library's record may be tens of kilobytes, and a gRPC message holds 4 MiB. */
const librariesPerPageMax = 50;

export async function listLibraries(
  store: Store,
  principal: Principal,
  paging: Paging,
): Promise<Page<LibraryRecord>> {
  const size = Math.min(paging.size, librariesPerPageMax);
  const { items, next } = await indexPage(store, { index: libraryIndex, start: '' }, { ...paging, size });
  const libraries = await store.loadAll(items.map(libraryKey), libraryRecord);
  return { items: libraries.filter((library) => levelOf(principal, library) !== 'NULL'), next };
}

export async function listMembers(
  store: Store,
  principal: Principal,
  { place, name, type }: Pattern & { place: string },
  paging: Paging,
): Promise<Page<MemberRecord>> {
  await openPlace(store, principal, place, 'LIST');
  const matches = (entry: string): boolean => {
    const [, , itsName = '', itsType = ''] = entry.split('.');
    return nameMatches(name, itsName) && nameMatches(type, itsType);
  };
  const start = `${place}.${isLibrary(place) ? '' : name.replace(/[*+].*/, '')}`;
  const wanted = name === '*' && type === '*' ? undefined : matches;

  const { items, next } = await indexPage(store, { index: memberIndex(place), start, wanted }, paging);
  return { items: await store.loadAll(items.map(keyOfEntry), memberRecord), next };
}

/** Of a name's several types the newest, and a phase only if there is no other. */
export async function typedName(
  store: Store,
  principal: Principal,
  { sublibrary, name, type }: { sublibrary: string; name: string; type: string | undefined },
  needed: Level = 'EXEC',
): Promise<MemberName> {
  if (type) return { sublibrary, name, type };
  await openPlace(store, principal, sublibrary, needed);
  const range = { index: memberIndex(sublibrary), start: `${sublibrary}.${name}.` };
  const { items } = await indexPage(store, range, { size: 100, token: '' });
  const rank = (each: MemberRecord): number => (each.name.type === phaseType ? 0 : each.revision.at);
  const members = await store.loadAll(items.map(keyOfEntry), memberRecord);
  const [newest] = members.sort((one, other) => rank(other) - rank(one));
  if (newest) return newest.name;
  throw new Refusal(
    'NOT_FOUND',
    `${sublibrary} has no member ${name}. LIBRARY ${sublibrary} shows its members, and DEFINE makes one.`,
  );
}

/** A closed library stops the search: passing it by would run another program than the deck means. */
export async function resolveMember(
  store: Store,
  principal: Principal,
  wanted: { chain: string[]; name: string; types: string[] },
): Promise<Version | undefined> {
  const { name, types } = wanted;
  const chain = [...new Set([...wanted.chain, systemSublibrary])];
  const keys = chain.flatMap((sublibrary) => types.map((type) => memberKey({ sublibrary, name, type })));
  const [libraries, [member]] = await Promise.all([
    store.loadAll([...new Set(chain.map(libraryKey))], libraryRecord),
    store.loadAll(keys, memberRecord),
  ]);

  for (const sublibrary of chain) {
    const library = libraries.find((each) => each.name === libraryOf(sublibrary));
    if (!library) continue;
    requireLevel(principal, library, 'EXEC');
    if (member?.name.sublibrary === sublibrary) return member;
  }
  return undefined;
}
