// How the command line names members, and finds those it names.

import { allMembers, type Editor, type NamedMember } from '../../lib/client/library-calls.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { checkedName, checkedPattern, checkedSublibrary, fullName } from '../../lib/members/names.ts';
import { hasReason } from '../../lib/platform/refusal.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { progress } from '../../lib/terminal/output.ts';
import { openSession, retryOverRestart } from '../client/session.ts';

export interface Reference {
  sublibrary: string;
  name: string;
  type: string | undefined;
}

/** For a member that has one. It is no argument, since other users could see that. */
export const password = process.env.OPSFRAME_MEMBER_PASSWORD || undefined;

export async function openEditor(): Promise<Editor> {
  return (await openSession()).connect(EditorServiceService, 'editor');
}

/** LIBRARY.MEMBER, or LIBRARY.SUBLIB.MEMBER[.TYPE]. The member and type may be generic. */
export function referenceOf(text: string, typeOption: string | undefined): Reference {
  const parts = text.split('.');
  if (parts.length < 2 || parts.length > 4) {
    throw new Failure(
      `'${text}' is not a member. Write LIBRARY.MEMBER or LIBRARY.SUBLIB.MEMBER[.TYPE]; get and rm take a whole library with -r.`,
    );
  }
  const place = parts.splice(0, parts.length === 2 ? 1 : 2).join('.');
  const [name = '', type = typeOption] = parts;
  if (typeOption !== undefined && type?.toUpperCase() !== typeOption.toUpperCase()) {
    throw new Failure(`${text} and --type ${typeOption} name different types. Keep one.`);
  }
  return {
    sublibrary: checkedSublibrary(place),
    name: checkedPattern('member', name),
    type: type === undefined ? undefined : checkedPattern('type', type),
  };
}

/** At least one. */
export async function membersOf(
  editor: Editor,
  reference: Reference,
): Promise<[NamedMember, ...NamedMember[]]> {
  const { sublibrary, name, type } = reference;
  const [library, middle] = sublibrary.split('.');
  const hint = `For member ${middle} of type ${name}, write ${library}.${middle} --type ${name}.`;

  const [first, ...rest] = await allMembers(
    editor,
    { place: sublibrary, name, type },
    retryOverRestart,
  ).catch((error: unknown) => {
    const typeInThirdPlace = type === undefined && middle !== 'MAIN';
    const noSublibrary = hasReason(error, 'SUBLIBRARY_NOT_FOUND');
    throw noSublibrary && typeInThirdPlace ? new Failure(`${error.message} ${hint}`) : error;
  });
  if (first) return [first, ...rest];
  throw new Failure(
    `${sublibrary} has no member ${name}${type ? `.${type}` : ''}. \`opsframe lib ls ${library}\` shows what there is.`,
  );
}

/** Of several types, the one that was stored last: so `get` gives what `put` took. */
export async function memberOf(editor: Editor, reference: Reference): Promise<NamedMember> {
  checkedName('member', reference.name);
  const members = await membersOf(editor, reference);
  const newest = members.reduce((best, each) =>
    Number(each.updateTime) > Number(best.updateTime) ? each : best,
  );
  if (members.length > 1) {
    const types = members.map(({ name }) => name.type).join(', ');
    progress(`Taking ${fullName(newest.name)}, the newest of ${types}. --type picks another.`);
  }
  return newest;
}

export function memberJson({ name, ...facts }: NamedMember): object {
  return { ...name, ...facts };
}
