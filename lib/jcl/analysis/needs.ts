// What a statement needs from a site, or from Opsframe.
import { isBuiltIn, lackingPrograms } from '../built-ins.ts';
import { operationOf } from '../cards.ts';
import type { Statement } from '../statement.ts';

export interface Need {
  kind: 'program' | 'procedure' | 'rexx' | 'member' | 'disk-file' | 'tape-file' | 'statement';
  name: string;
  /** `site`: the site must supply it. `inert`: it is accepted and does nothing. */
  status: 'built-in' | 'site' | 'lacking' | 'inert';
  /** What to do about something that is lacking. */
  note?: string;
}

export interface Use extends Need {
  line: number;
}

const withoutEffect = new Set<Statement['kind']>([
  'old-volume',
  'old-tape-label',
  'old-disk-label',
  'old-extent',
  'link-action',
  'link-mode',
  'system-setting',
  'inert',
]);

function programNeed(name: string): Need {
  if (name === 'SHELL' || name === 'REXXBAT' || isBuiltIn(name))
    return { kind: 'program', name, status: 'built-in' };

  const note = lackingPrograms.get(name);
  return note === undefined
    ? { kind: 'program', name, status: 'site' }
    : { kind: 'program', name, status: 'lacking', note };
}

export function needsOf(statement: Statement): Need[] {
  const supplied = (kind: Need['kind'], name: string): Need[] => [{ kind, name, status: 'site' }];
  const lacking = (name: string): Need[] => [{ kind: 'statement', name, status: 'lacking' }];

  switch (statement.kind) {
    case 'exec':
      return [programNeed(statement.program.toUpperCase())];
    case 'exec-proc':
      return supplied('procedure', statement.name);
    case 'exec-rexx':
      return supplied('rexx', statement.name);
    case 'unsupported':
      return lacking(statement.feature);
    case 'power-sli':
      return supplied('member', [statement.member.name, statement.member.type].filter(Boolean).join('.'));
    case 'disk-label':
      return supplied('disk-file', statement.fileId ?? statement.file);
    case 'tape-label':
      return supplied('tape-file', statement.fileId ?? statement.file);
    default:
      if (!withoutEffect.has(statement.kind)) return [];
      return [{ kind: 'statement', name: operationOf(statement.cards[0] ?? '').verb, status: 'inert' }];
  }
}
