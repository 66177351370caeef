import type { MemberName } from '../../gen/opsframe/editor/v1/library.ts';
import { pathOf } from '../../shell/routing.ts';

export const fullName = ({ sublibrary, name, type }: MemberName): string => `${sublibrary}.${name}.${type}`;

export function hrefOf(member: MemberName | undefined, view = 'member'): string {
  return member ? pathOf('libraries', view, fullName(member)) : '/libraries';
}

export function nameOf(text: string): MemberName {
  const [library, sublibrary, name = '', type = ''] = text.toUpperCase().split('.');
  return { sublibrary: `${library}.${sublibrary}`, name, type };
}

export const tabsOf = (name: MemberName): Record<string, string> => ({
  [hrefOf(name)]: 'Text',
  [hrefOf(name, 'history')]: 'History',
});
