import {
  allLibraries,
  allMembers,
  allRevisions,
  type Editor,
  type NamedMember,
} from '../../lib/client/library-calls.ts';
import { AccessLevel, Grant, type Library } from '../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { checkedPlace, fullName, isLibrary, libraryOf } from '../../lib/members/names.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, localTime, printJson, printLines, printTable } from '../../lib/terminal/output.ts';
import { isGeneric } from '../../lib/text/generic-names.ts';
import { retryOverRestart } from '../client/session.ts';
import {
  memberJson,
  memberOf,
  membersOf,
  openEditor,
  password,
  referenceOf,
} from '../libraries/references.ts';

interface MemberOptions extends JsonOption {
  type?: string;
  recursive?: boolean;
  erase?: boolean;
}

const levels = ['NULL', 'EXEC', 'LIST', 'EDIT', 'DEF', 'DEFL', 'DEFS'] as const;

function libraryJson(library: Library): object {
  const grants = library.grants.map(({ user, level }) => ({ user, level: AccessLevel[level] }));
  return { ...library, access: AccessLevel[library.access], grants };
}

function printMembers(members: NamedMember[]): Promise<void> {
  return printTable(
    ['SUBLIBRARY', 'MEMBER', 'TYPE', 'REVISION', 'BYTES', 'UPDATED', 'BY'],
    members.map(({ name, revision, sizeBytes, updateTime, updateUser }) => [
      name.sublibrary,
      name.name,
      name.type,
      String(revision),
      String(sizeBytes),
      localTime(updateTime),
      updateUser,
    ]),
  );
}

async function listLibraries(editor: Editor, options: JsonOption): Promise<void> {
  const libraries = await allLibraries(editor, retryOverRestart);
  if (options.json) return printJson({ libraries: libraries.map(libraryJson) });
  await printTable(
    ['LIBRARY', 'OWNER', 'ACCESS', 'SUBLIBRARIES'],
    libraries.map(({ name, owner, access, sublibraries }) => [
      name,
      owner || '-',
      AccessLevel[access],
      sublibraries.map((each) => each.slice(name.length + 1)).join(' '),
    ]),
  );
}

/** LIBRARY.X is the sublibrary X if there is one, and otherwise a member. */
async function isPlace(editor: Editor, name: string): Promise<boolean> {
  if (isLibrary(name)) return true;
  const { library } = await editor.getLibrary({ name: libraryOf(name) }, retryOverRestart);
  return library?.sublibraries.includes(name.toUpperCase()) ?? false;
}

export async function list(name: string | undefined, options: MemberOptions): Promise<void> {
  const editor = await openEditor();
  if (name === undefined) return listLibraries(editor, options);

  const members = (await isPlace(editor, name))
    ? await allMembers(editor, { place: name, type: options.type }, retryOverRestart)
    : await membersOf(editor, referenceOf(name, options.type));
  await (options.json ? printJson({ members: members.map(memberJson) }) : printMembers(members));
}

export async function history(name: string, options: MemberOptions): Promise<void> {
  const editor = await openEditor();
  const member = await memberOf(editor, referenceOf(name, options.type));
  const revisions = await allRevisions(editor, member.name, retryOverRestart);
  await (options.json ? printJson({ revisions: revisions.map(memberJson) }) : printMembers(revisions));
}

async function membersToRemove(editor: Editor, name: string, options: MemberOptions): Promise<NamedMember[]> {
  if (options.recursive) {
    if (options.type)
      throw new Failure(`-r deletes every type. For one, write '${name}.*' --type ${options.type}.`);
    await editor.deleteLibrary({ requestId: '', name, validateOnly: true }, retryOverRestart);
    return allMembers(editor, { place: name }, retryOverRestart);
  }

  const reference = referenceOf(name, options.type);
  const members = await membersOf(editor, reference);
  if (members.length === 1 || reference.type !== undefined || isGeneric(reference.name)) return members;
  const types = members.map((member) => member.name.type).join(', ');
  throw new Failure(`${name} has the types ${types}. Pick one with --type, or all with --type '*'.`);
}

export async function remove(name: string, options: MemberOptions): Promise<void> {
  const editor = await openEditor();
  const deleted: string[] = [];
  const tell = async (gone: string): Promise<void> => {
    deleted.push(gone);
    if (!options.json) await printLines([`${gone} is deleted`]);
  };

  for (const member of await membersToRemove(editor, name, options)) {
    await editor.deleteMember(
      { requestId: '', name: member.name, etag: member.etag, password, erase: options.erase },
      retryOverRestart,
    );
    await tell(fullName(member.name));
  }
  if (options.recursive) {
    await editor.deleteLibrary({ requestId: '', name, validateOnly: false }, retryOverRestart);
    await tell(checkedPlace(name));
  }
  if (options.json) await printJson({ deleted });
}

async function printAccess(library: Library | undefined, options: JsonOption): Promise<void> {
  if (!library) return;
  if (options.json) return printJson(libraryJson(library));
  await printTable(
    ['USER', 'ACCESS'],
    [
      ...(library.owner ? [[library.owner, 'owner']] : []),
      ...library.grants.map(({ user, level }) => [user, AccessLevel[level]]),
      ['(you)', AccessLevel[library.access]],
    ],
  );
}

async function setAccess(name: string, user: string, level: AccessLevel, options: JsonOption): Promise<void> {
  if (!isLibrary(name))
    throw new Failure(`access is set for a whole library. Name ${libraryOf(name)} alone.`);
  const editor = await openEditor();
  const { library } = await editor.setAccess(
    { requestId: '', library: name, grant: Grant.create({ user, level }) },
    retryOverRestart,
  );
  await printAccess(library, options);
}

export async function grant(name: string, user: string, given: string, options: JsonOption): Promise<void> {
  const level = levels.find((each) => each === given.toUpperCase());
  if (!level) throw new Failure(`'${given}' is not an access level. Use ${levels.join(', ')}.`);
  await setAccess(name, user, AccessLevel[level], options);
}

export function revoke(name: string, user: string, options: JsonOption): Promise<void> {
  return setAccess(name, user, AccessLevel.UNSPECIFIED, options);
}

export async function access(name: string, options: JsonOption): Promise<void> {
  const editor = await openEditor();
  await printAccess((await editor.getLibrary({ name }, retryOverRestart)).library, options);
}
