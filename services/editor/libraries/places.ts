// Changes to libraries and sublibraries.

import {
  isLibrary,
  libraryOf,
  siteLibrary,
  systemLibrary,
  systemSublibrary,
} from '../../../lib/members/names.ts';
import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { requireScope } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import type { Transaction } from '../store/transaction.ts';
import { openPlace, requireLevel, requireManager } from './access.ts';
import {
  type Level,
  type LibraryRecord,
  libraryIndex,
  libraryKey,
  libraryRecord,
  memberIndex,
} from './records.ts';

const sublibrariesMax = 1000;
const grantsMax = 1000;

function save(transaction: Transaction, library: LibraryRecord): LibraryRecord {
  transaction.write(libraryKey(library.name), library, libraryIndex, library.name);
  return library;
}

/** Everyone may read a library of the system's, and only administrators change it. */
export async function ensureSystemLibrary(store: Store, sublibraries: string[], now: number): Promise<void> {
  const name = libraryOf(sublibraries[0] ?? '');
  const library: LibraryRecord = { name, owner: '', createdAt: now, sublibraries, grants: { '*': 'LIST' } };
  await store.run((redis) => redis.set(store.prefix + libraryKey(name), JSON.stringify(library), 'NX'));
  await store.run((redis) => redis.zadd(store.prefix + libraryIndex, 0, name));
}

export function checkedTitle(title: string): string {
  if (/^\P{Cc}{0,80}$/u.test(title)) return title;
  throw new Refusal('INVALID_ARGUMENT', 'A title is one line of at most 80 characters. Shorten it.');
}

/** Makes whatever is missing of the place. */
export async function ensurePlace(
  transaction: Transaction,
  place: string,
): Promise<{ library: LibraryRecord; made: boolean }> {
  const { principal, now } = transaction;
  const name = libraryOf(place);
  requireScope(principal, 'libraries', name);
  let library = await transaction.load(libraryKey(name), libraryRecord);
  if (library && (isLibrary(place) || library.sublibraries.includes(place))) return { library, made: false };

  if (!library) {
    requireRight(principal, 'SUBMIT', `to make library ${name}`);
    library = { name, owner: principal.name, createdAt: now, sublibraries: [], grants: {} };
    transaction.announce({ type: 'DEFINED', place: name });
  }
  if (!isLibrary(place)) {
    requireLevel(principal, library, 'DEFL');
    if (library.sublibraries.length >= sublibrariesMax) {
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${name} has its ${sublibrariesMax} sublibraries. Use another library.`,
      );
    }
    library.sublibraries = [...library.sublibraries, place].sort();
    transaction.announce({ type: 'DEFINED', place });
  }
  return { library: save(transaction, library), made: true };
}

export async function definePlace(transaction: Transaction, place: string): Promise<LibraryRecord> {
  const { library, made } = await ensurePlace(transaction, place);
  if (made) return library;
  requireLevel(transaction.principal, library, 'EXEC');
  throw new Refusal('ALREADY_EXISTS', `${place} exists already.`);
}

export async function checkDeletable(transaction: Transaction, place: string): Promise<LibraryRecord> {
  const library = await openPlace(transaction, transaction.principal, place, 'DEFL');
  if (isLibrary(place)) requireManager(transaction.principal, library, 'delete');
  if (![systemLibrary, systemSublibrary, siteLibrary].includes(place)) return library;
  throw new Refusal(
    'FAILED_PRECONDITION',
    `${place} belongs to the system and stays. Delete its members by name.`,
  );
}

export async function deletePlace(transaction: Transaction, place: string): Promise<null> {
  const library = await checkDeletable(transaction, place);
  if (!(await transaction.isVacant(memberIndex(place), `${place}.`))) {
    throw new Refusal('FAILED_PRECONDITION', `${place} holds members. Delete them first.`);
  }

  if (isLibrary(place)) transaction.write(libraryKey(place), undefined, libraryIndex, place);
  else save(transaction, { ...library, sublibraries: library.sublibraries.filter((each) => each !== place) });
  transaction.announce({ type: 'DROPPED', place });
  return null;
}

export async function alterLibrary(
  transaction: Transaction,
  name: string,
  { title, master }: Pick<LibraryRecord, 'title' | 'master'>,
): Promise<LibraryRecord> {
  const old = await openPlace(transaction, transaction.principal, name, 'DEFL');
  transaction.announce({ type: 'ALTERED', place: old.name });
  return save(transaction, {
    ...old,
    title: checkedTitle(title ?? old.title ?? ''),
    master: master ?? old.master,
    updatedAt: transaction.now,
  });
}

/** Without a level, removes the user's grant. */
export async function setAccess(
  transaction: Transaction,
  name: string,
  user: string,
  level: Level | undefined,
): Promise<LibraryRecord> {
  const library = await openPlace(transaction, transaction.principal, name, 'DEFS');
  if (user === library.owner) {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${user} owns ${name}, and so always has DEFS. Name another user.`,
    );
  }

  const { [user]: times, ...otherTimes } = library.grantTimes ?? {};
  const { now } = transaction;
  library.grantTimes = level
    ? { ...otherTimes, [user]: times ? { ...times, updatedAt: now } : { createdAt: now } }
    : otherTimes;
  if (level) library.grants[user] = level;
  else delete library.grants[user];
  if (Object.keys(library.grants).length > grantsMax) {
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${name} has its ${grantsMax} grants. Remove some, or grant to *.`,
    );
  }
  transaction.announce({ type: 'GRANTED', place: name, grant: { user, level } });
  return save(transaction, library);
}
