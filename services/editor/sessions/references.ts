// How commands name members and libraries.
import { numberOf, positiveNumber, wrong } from '../../../lib/editing/operands.ts';
import {
  checkedPattern,
  checkedSublibrary,
  type MemberName,
  partsOfReference,
} from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { isGeneric } from '../../../lib/text/generic-names.ts';
import type { Extent } from '../libraries/extents.ts';
import { linesAt } from '../libraries/history.ts';
import { openMember } from '../libraries/members.ts';
import { typedName } from '../libraries/queries.ts';
import { libraryKey, libraryRecord } from '../libraries/records.ts';
import type { Terminal } from './terminal.ts';

export function attached({ record, principal }: Terminal): string {
  return record.library ?? checkedSublibrary(principal.name);
}

/** A name alone is in the attached library, and a backslash may stand for the dot after the library. */
export function referenceOf(terminal: Terminal, given: string): ReturnType<typeof partsOfReference> {
  const [library = '', member] = given.split('\\');
  if (member !== undefined) return partsOfReference(`${checkedSublibrary(library)}.${member}`);
  return partsOfReference(given.includes('.') ? given : `${attached(terminal)}.${given}`);
}

export function newName(terminal: Terminal, given: string, usualType: string): MemberName {
  const { type = usualType, ...name } = referenceOf(terminal, given);
  return { ...name, type };
}

/** A name alone is beside the source, and without a type it has the source's. */
export function targetName(terminal: Terminal, given: string, source: MemberName): MemberName {
  return newName(terminal, /[.\\]/.test(given) ? given : `${source.sublibrary}.${given}`, source.type);
}

/** Without a name: the current session's member, or the one that was named last; or those in the other order. */
export async function memberNamed(
  terminal: Terminal,
  given: string | undefined,
  prefer: 'session' | 'last' = 'session',
): Promise<MemberName> {
  const { record, editor, principal } = terminal;
  const [own, last] = [terminal.current?.member?.name, record.member];
  const implied = prefer === 'session' ? (own ?? last) : (last ?? own);
  const name =
    given && given !== '*'
      ? await typedName(editor.store, principal, referenceOf(terminal, given), 'LIST')
      : implied;
  if (!name) throw wrong('Name the member, as LIBRARY.MEMBER.');
  record.member = name;
  return name;
}

/** Also takes $STACK and $LOG. */
export async function linesNamed(terminal: Terminal, given: string): Promise<readonly string[]> {
  const { editor, workspace, principal } = terminal;
  if (given.toUpperCase() === '$STACK') return (await workspace.text(terminal.record.stack)).lines;
  if (given.toUpperCase() === '$LOG') return workspace.logLines();
  const name = await typedName(editor.store, principal, referenceOf(terminal, given), 'LIST');
  return linesAt(editor.contents, (await openMember(editor.store, terminal.caller, name, 'LIST')).member);
}

/** ICCF's libraries have numbers. */
export function numberedLibrary(given: string): string {
  return `ICCF.L${numberOf(given, 1, 99_999)}`;
}

/** G1 to G9 count back from the present revision. A number is a revision's own. */
export function revisionNumber(given: string, present: number): number {
  const [, generation] = /^G(\d{1,9})$/i.exec(given) ?? [];
  if (!generation) return positiveNumber(given);
  if (Number(generation) < present) return present - Number(generation);
  throw new Refusal(
    'NOT_FOUND',
    `There is no generation ${generation}: the member is at revision ${present}. HISTORY lists them.`,
  );
}

/** LIBRARY[.SUBLIB[.MEMBER[.TYPE]]] or LIBRARY.MEMBER, any part of which may be generic. */
export async function extentOf(terminal: Terminal, given: string | undefined): Promise<Extent> {
  const parts = (given || attached(terminal)).toUpperCase().replace(/\.$/, '').split(/[.\\]/);
  if (parts.length > 4) throw wrong(`${given} has too many parts. Write LIBRARY.SUBLIB.MEMBER.TYPE at most.`);
  if (/^\$SIT\.(GEN|ARCHIVE)\b/.test(parts.join('.')))
    throw new Refusal('NOT_FOUND', 'Each member keeps its own generations and archive here. Use HISTORY.');
  const library = checkedPattern('library', parts[0] ?? '');
  if (parts.length === 2 && !isGeneric(library) && !given?.endsWith('.')) {
    const record = await terminal.editor.store.load(libraryKey(library), libraryRecord);
    if (!record?.sublibraries.includes(parts.join('.'))) parts.splice(1, 0, '*');
  }
  const [, sublibrary = '*', name = '*', type = '*'] = parts;
  return {
    library,
    sublibrary: checkedPattern('sublibrary', sublibrary),
    name: checkedPattern('member', name),
    type: checkedPattern('type', type),
  };
}
