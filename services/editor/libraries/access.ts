import { isLibrary, libraryOf } from '../../../lib/members/names.ts';
import { hasRight, type Principal } from '../../../lib/platform/auth/principal.ts';
import { inScope, requireScope } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Reader } from '../store/transaction.ts';
import { type Level, type LibraryRecord, levels, libraryKey, libraryRecord } from './records.ts';

function manages(principal: Principal, library: LibraryRecord): boolean {
  return (
    (principal.name === library.owner && inScope(principal, 'libraries', library.name)) ||
    hasRight(principal, 'ADMIN')
  );
}

export function levelOf(principal: Principal, library: LibraryRecord): Level {
  if (manages(principal, library)) return 'DEFS';
  if (!inScope(principal, 'libraries', library.name)) return 'NULL';
  return library.grants[principal.name] ?? library.grants['*'] ?? 'NULL';
}

function keeperOf({ owner }: LibraryRecord): string {
  return owner ? `its owner, ${owner},` : 'an administrator';
}

export function hasLevel(principal: Principal, library: LibraryRecord, needed: Level): boolean {
  return levels.indexOf(levelOf(principal, library)) >= levels.indexOf(needed);
}

export function requireLevel(principal: Principal, library: LibraryRecord, needed: Level): void {
  if (hasLevel(principal, library, needed)) return;
  const level = levelOf(principal, library);
  requireScope(principal, 'libraries', library.name);
  throw new Refusal(
    'PERMISSION_DENIED',
    `${principal.name} has ${level} access to library ${library.name}, and this needs ${needed}. Ask ${keeperOf(library)} to run: opsframe lib grant ${library.name} ${principal.name} ${needed}`,
  );
}

export function requireManager(principal: Principal, library: LibraryRecord, purpose: string): void {
  if (manages(principal, library)) return;
  throw new Refusal('PERMISSION_DENIED', `Only ${keeperOf(library)} may ${purpose} library ${library.name}.`);
}

/** The library of a place that must exist, and in which the caller must have that level. */
export async function openPlace(
  reader: Reader,
  principal: Principal,
  place: string,
  needed: Level,
): Promise<LibraryRecord> {
  const library = await reader.load(libraryKey(place), libraryRecord);
  if (!library) {
    throw new Refusal(
      'NOT_FOUND',
      `Library ${libraryOf(place)} does not exist. \`opsframe lib ls\` shows yours; DEFINE or \`opsframe lib put\` makes one.`,
    );
  }
  requireLevel(principal, library, needed);
  if (isLibrary(place) || library.sublibraries.includes(place)) return library;
  throw new Refusal(
    'NOT_FOUND',
    `Sublibrary ${place} does not exist. ${library.name} has ${library.sublibraries.slice(0, 10).join(', ') || 'none'}; DEFINE or \`opsframe lib put\` makes one.`,
    { reason: 'SUBLIBRARY_NOT_FOUND' },
  );
}
