import { checkedSublibrary, isLibrary } from '../../../../../../lib/members/names.ts';
import { isGeneric } from '../../../../../../lib/text/generic-names.ts';
import type { Command, Pair, Pattern } from '../commands.ts';
import { checkEndMark, linesAsBytes, refuse } from '../input.ts';
import { bytesOfBase64 } from '../punched.ts';
import { changesOf, columnsOf, sequenceOf, usualColumns } from '../updating.ts';
import { type Operands, pairOf, patternOf } from './operands.ts';

/** What ACCESS and CONNECT have set. */
export interface Scope {
  accessed?: string;
  connected?: Pair<string>;
}

export interface LibrVerb {
  /** The capitals are the shortest form. */
  spelling: string;
  alias?: string;
  syntax: string;
  /** The part of the scope that it sets. It is dropped first, so that a mistake leaves none in force. */
  sets?: keyof Scope;
  /** The cards after it: a member, or the changes to one. */
  takesData?: 'member' | 'changes';
  /** Takes UNIT=SYSLOG. */
  displays?: true;
  read(operands: Operands, scope: Scope, data: string[]): Command;
}

function accessed({ accessed }: Scope): string {
  return accessed ?? refuse('No sublibrary is accessed. Put ACCESS SUBLIB=library.sublibrary first.');
}

function only<T>(values: T[] | undefined, what: string): T {
  const [value, ...extra] = values ?? [];
  return value !== undefined && extra.length === 0 ? value : refuse(`The command needs one ${what}.`);
}

function transfer(move: boolean): LibrVerb['read'] {
  return (operands, { connected }) => {
    const replace = operands.yes('Replace');
    // Every member is listed, and there is no space to account for.
    operands.yes('LISt');
    operands.choice('Tlog', ['YES', 'NO']);

    const pairs = operands.placesAs(pairOf);
    if (pairs) return { kind: 'copy', pairs, replace, move };
    const members = operands.positional();
    if (!connected) refuse('No sublibraries are connected. Put CONNECT SUBLIB=from:to first.');
    if (members.some((text) => text.includes(':'))) {
      const renamed = members.map((text) => renaming(text.includes(':') ? text : `${text}:${text}`));
      return { kind: 'copy-as', sublibraries: connected, pairs: renamed, replace, move };
    }
    const patterns = members.map(patternOf);
    return { kind: 'copy', pairs: [connected], patterns, replace, move };
  };
}

function renaming(text: string): Pair<Pattern> {
  const pair = pairOf(text, patternOf);
  for (const part of ['name', 'type'] as const) {
    const [from, to] = [pair.from[part], pair.to[part]];
    if (to.includes('+') || (to !== '*' && from.endsWith('*') !== to.endsWith('*'))) {
      refuse(`${text} has a generic ${part} on one side only. End both with *, or neither.`);
    }
  }
  return pair;
}

function tapeUnit(operands: Operands): string {
  const unit = only(operands.values('Tape'), 'TAPE=');
  return /^SYS\d{3}$/.test(unit) ? unit : refuse('TAPE= takes a logical unit. ASSGN one to the drive.');
}

export const librVerbs: LibrVerb[] = [
  {
    spelling: 'Access',
    syntax: 'ACCESS SUBLIB=lib.sub',
    sets: 'accessed',
    read(operands, scope) {
      scope.accessed = checkedSublibrary(only(operands.values('Sublibrary'), 'SUBLIB='));
      return { kind: 'check', places: [scope.accessed] };
    },
  },
  {
    spelling: 'CONnect',
    syntax: 'CONNECT SUBLIB=lib.from:lib.to',
    sets: 'connected',
    read(operands, scope) {
      scope.connected = pairOf(only(operands.values('Sublibrary'), 'SUBLIB='), checkedSublibrary);
      return { kind: 'check', places: [scope.connected.from, scope.connected.to] };
    },
  },
  {
    spelling: 'DEFine',
    syntax: 'DEFINE LIB=lib ...|SUBLIB=lib.sub ... [REPLACE=YES]',
    read(operands) {
      operands.choice('REUse', ['AUTOMATIC', 'IMMEDIATE']);
      const places = operands.places() ?? refuse('The command needs LIB= or SUBLIB=.');
      return { kind: 'define', places, replace: operands.yes('Replace') };
    },
  },
  {
    spelling: 'CAtalog',
    syntax: 'CATALOG name.type [EOD=xx] [DATA=YES] [REPLACE=YES] [FORMAT=BASE64]',
    takesData: 'member',
    read(operands, scope, data) {
      const member = only(operands.patterns(), 'member');
      if (isGeneric(member.name + member.type)) refuse('A generic name cannot be cataloged.');
      checkEndMark(operands.values('EOD')?.[0]);
      const bytes = operands.choice('Format', ['BASE64']) ? bytesOfBase64(data) : linesAsBytes(data);
      const [replace, hasData] = [operands.yes('Replace'), operands.yes('Data')];
      return { kind: 'catalog', sublibrary: accessed(scope), member, bytes, replace, hasData };
    },
  },
  {
    spelling: 'Update',
    syntax: 'UPDATE name.type [SAVE=name.type] [SEQUENCE=n|FS|NO] [COLUMN=start:end]',
    takesData: 'changes',
    read(operands, scope, data) {
      const member = only(operands.patterns(), 'member');
      const [save] = operands.values('SAve')?.map(patternOf) ?? [];
      if ([member, save].some((each) => each && isGeneric(each.name + each.type)))
        refuse('A generic name cannot be updated or saved.');
      const sequence = sequenceOf(operands.values('SEquence')?.[0] ?? '10');
      const [columns = usualColumns] = operands.values('Column')?.map(columnsOf) ?? [];
      const changes = changesOf(data);
      return { kind: 'update', sublibrary: accessed(scope), member, save, sequence, columns, changes };
    },
  },
  {
    spelling: 'List',
    syntax: 'LIST name.type ... [FORMAT=HEX] [UNIT=SYSLOG]',
    displays: true,
    read: (operands, scope) => ({
      kind: 'list',
      patterns: operands.patterns(),
      chain: [accessed(scope)],
      hex: operands.choice('Format', ['HEX']) !== undefined,
    }),
  },
  {
    spelling: 'LISTDir',
    alias: 'LD',
    syntax:
      'LISTDIR LIB=lib ...|SUBLIB=lib.sub ...|name.type ... [OUTPUT=FULL|NORMAL|SHORT|STATUS] [UNIT=SYSLOG]',
    displays: true,
    read(operands, scope) {
      const detail = operands.choice('Output', ['NORMAL', 'FULL', 'SHORT', 'STATUS']) ?? 'NORMAL';
      const places = operands.places();
      if (places) return { kind: 'directory', places, detail };
      return { kind: 'directory', patterns: operands.patterns(), places: [accessed(scope)], detail };
    },
  },
  {
    spelling: 'PUnch',
    syntax: 'PUNCH name.type ... [FORMAT=OLD|NOHEADER] [EOF=NO]',
    read(operands, scope) {
      const format = operands.choice('Format', ['NOHEADER', 'OLD']);
      const form = format === 'OLD' ? 'MAINT' : (format ?? 'LIBR');
      const endOfFile = operands.choice('EOF', ['YES', 'NO']) !== 'NO';
      return { kind: 'punch', patterns: operands.patterns(), chain: [accessed(scope)], form, endOfFile };
    },
  },
  {
    spelling: 'COpy',
    syntax: 'COPY LIB=from:to ...|SUBLIB=from:to ...|name.type[:name.type] ... [REPLACE=YES]',
    read: transfer(false),
  },
  {
    spelling: 'Move',
    syntax: 'MOVE LIB=from:to ...|SUBLIB=from:to ...|name.type[:name.type] ... [REPLACE=YES]',
    read: transfer(true),
  },
  {
    spelling: 'REName',
    syntax: 'RENAME SUBLIB=old:new ...|name.type:name.type ...',
    read(operands, scope) {
      const pairs = operands.placesAs(pairOf);
      if (pairs?.some(({ from }) => isLibrary(from))) refuse('A library cannot be renamed; MOVE it.');
      if (pairs) return { kind: 'rename-sublibraries', pairs };
      return { kind: 'rename', pairs: operands.positional().map(renaming), sublibrary: accessed(scope) };
    },
  },
  {
    spelling: 'DELete',
    syntax: 'DELETE LIB=lib ...|SUBLIB=lib.sub ...|name.type ...',
    read(operands, scope) {
      const places = operands.places();
      if (places) return { kind: 'delete-places', places };
      return { kind: 'delete', patterns: operands.patterns(), sublibrary: accessed(scope) };
    },
  },
  {
    spelling: 'Backup',
    syntax: 'BACKUP LIB=lib ...|SUBLIB=lib.sub ... TAPE=SYSnnn',
    read(operands) {
      const places = operands.places() ?? refuse('The command needs LIB= or SUBLIB=.');
      return { kind: 'backup', places, unit: tapeUnit(operands) };
    },
  },
  {
    spelling: 'REStore',
    syntax: 'RESTORE LIB=lib[:new] ...|SUBLIB=lib.sub[:lib.new] ... TAPE=SYSnnn [REPLACE=YES]',
    read(operands) {
      const pairs =
        operands.placesAs((text, read) => pairOf(text.includes(':') ? text : `${text}:${text}`, read)) ??
        refuse('The command needs LIB= or SUBLIB=.');
      return { kind: 'restore', pairs, unit: tapeUnit(operands), replace: operands.yes('Replace') };
    },
  },
  {
    spelling: 'Search',
    syntax: 'SEARCH name.type ... [LIB=lib ...|LIB=*|SUBLIB=lib.sub ...] [UNIT=SYSLOG]',
    displays: true,
    read(operands, scope) {
      const patterns = operands.patterns();
      const places = operands.placesAs((text, read) => (text === '*' ? text : read(text)));
      return {
        kind: 'search',
        patterns,
        places: places?.includes('*') ? 'all' : (places ?? [accessed(scope)]),
      };
    },
  },
];
