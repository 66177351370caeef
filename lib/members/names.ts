// A library holds sublibraries, and a sublibrary holds members, each known by a name and a type.
import { Refusal } from '../platform/refusal.ts';

export const systemLibrary = 'IJSYSRS';
/** Ends every search chain. */
export const systemSublibrary = 'IJSYSRS.SYSLIB';
/** Holds the editor's wrappers, procedures and command table. */
export const siteLibrary = '$SIT';
/** A phase is a program that `// EXEC` can run. */
export const phaseType = 'PHASE';

export const nameLengthsMax = { library: 16, sublibrary: 16, member: 64, type: 16, terminal: 16 } as const;
type Part = keyof typeof nameLengthsMax;

export interface MemberName {
  /** LIBRARY.SUBLIBRARY */
  sublibrary: string;
  name: string;
  type: string;
}

const nameForm = /^[\w$#@-]+$/;

export function isMemberName(name: string): boolean {
  return nameForm.test(name) && name.length <= nameLengthsMax.member;
}

function checked(part: Part, given: string, form: RegExp, more: string): string {
  if (form.test(given) && given.length <= nameLengthsMax[part]) return given.toUpperCase();
  throw new Refusal(
    'INVALID_ARGUMENT',
    `"${given.slice(0, 80)}" is not a ${part} name: use 1 to ${nameLengthsMax[part]} letters, digits or $ # @ _ -${more}.`,
  );
}

export function checkedName(part: Part, given: string): string {
  return checked(part, given, nameForm, '');
}

/** A name that may be generic, as `nameMatches` takes it. */
export function checkedPattern(part: Part, given: string): string {
  return checked(part, given, /^([\w$#@+-]+\*?|\*)$/, ', with * only at the end');
}

/** A place is LIBRARY or LIBRARY.SUBLIBRARY. */
export function checkedPlace(given: string): string {
  const [library = '', ...rest] = given.split('.');
  const name = checkedName('library', library);
  return rest.length === 0 ? name : `${name}.${checkedName('sublibrary', rest.join('.'))}`;
}

export function libraryOf(place: string): string {
  return place.split('.', 1)[0] ?? '';
}

export function isLibrary(place: string): boolean {
  return !place.includes('.');
}

/** Wherever a sublibrary is wanted, a library alone means its sublibrary MAIN, and IJSYSRS its SYSLIB. */
export function checkedSublibrary(given: string): string {
  const place = checkedPlace(given);
  if (place === systemLibrary) return systemSublibrary;
  return isLibrary(place) ? `${place}.MAIN` : place;
}

export function checkedMember(given: MemberName | undefined): MemberName {
  return {
    sublibrary: checkedSublibrary(given?.sublibrary ?? ''),
    name: checkedName('member', given?.name ?? ''),
    type: checkedName('type', given?.type ?? ''),
  };
}

export function fullName({ sublibrary, name, type }: MemberName): string {
  return `${sublibrary}.${name}.${type}`;
}

/** LIBRARY.MEMBER, or LIBRARY.SUBLIB.MEMBER[.TYPE]. */
export function partsOfReference(text: string): {
  sublibrary: string;
  name: string;
  type: string | undefined;
} {
  const parts = text.split('.');
  const sublibrary = checkedSublibrary(parts.splice(0, parts.length === 2 ? 1 : 2).join('.'));
  const [name = '', ...types] = parts;
  return {
    sublibrary,
    name: checkedName('member', name),
    type: types.length > 0 ? checkedName('type', types.join('.')) : undefined,
  };
}

/** A member's name and type, either of which may be generic, as in `PAY*.PROC`. */
export interface Pattern {
  name: string;
  type: string;
}
