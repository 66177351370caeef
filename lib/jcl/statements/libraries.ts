// LIBDEF and its kin: the sublibraries in which a job looks for programs, procedures and source.

import { type Form, listOf, oneOf, verb, word } from '../operands/list.ts';
import type { MemberKind } from '../statement.ts';
import type { Verb } from '../verb.ts';

const kindsByName: Record<string, MemberKind[]> = {
  '*': ['PHASE', 'PROC', 'SOURCE', 'OBJ'],
  PHASE: ['PHASE'],
  PROC: ['PROC'],
  SOURCE: ['SOURCE'],
  OBJ: ['OBJ'],
  DUMP: ['DUMP'],
  CL: ['PHASE'],
  PL: ['PROC'],
  SL: ['SOURCE'],
  RL: ['OBJ'],
};

const memberKinds: Form<MemberKind[]> = {
  expects: 'PHASE, PROC, SOURCE, OBJ, DUMP or *',
  read: (text) => kindsByName[text.toUpperCase()],
};

const sublibrary = word('LIBRARY.SUBLIBRARY', /^[A-Z0-9$#@_-]{1,16}(\.[A-Z0-9$#@_-]{1,16})?$/);
const chain = listOf(sublibrary, 32);
const duration = oneOf('TEMP PERM');

export const libraryVerbs: Record<string, Verb> = {
  LIBDEF: verb(
    'Sets the sublibraries to search and to catalog into',
    'LIBDEF type,SEARCH=(lib.sub,...)[,CATALOG=lib.sub][,TEMP|PERM]',
    (operands) => {
      const kinds = operands.need(0, memberKinds);
      const [listed, from] = [operands.keyword('SEARCH', chain), operands.keyword('FROM', chain)];
      const catalog = operands.keyword('CATALOG', sublibrary) ?? operands.keyword('TO', sublibrary);
      if (kinds === undefined) return undefined;

      // The SDL is VSE's list of phases in shared storage.
      const search = (listed ?? from)?.filter((name) => name !== 'SDL');
      if (!search && !catalog)
        operands.refuse('LIBDEF names no sublibrary; add SEARCH= or CATALOG=', operands.end);
      return { kind: 'libdef', kinds, search, catalog, permanent: operands.anywhere(duration) === 'PERM' };
    },
  ),

  LIBDROP: verb('Undoes a LIBDEF', 'LIBDROP type[,SEARCH][,CATALOG][,TEMP|PERM]', (operands) => {
    const kinds = operands.need(0, memberKinds);
    const search = operands.flag('SEARCH FROM');
    const catalog = operands.flag('CATALOG TO');
    const permanent = operands.anywhere(duration) === 'PERM';
    return (
      kinds && { kind: 'libdrop', kinds, search: search || !catalog, catalog: catalog || !search, permanent }
    );
  }),

  LIBLIST: verb(
    'Lists the sublibraries in force',
    'LIBLIST type[,partition|*][,SYSLST|SYSLOG]',
    (operands) => {
      const kinds = operands.need(0, memberKinds);
      operands.anywhere(word('', /^(\*|[A-Z][1-9A-Z])$/));
      return (
        kinds && { kind: 'liblist', kinds, onConsole: operands.anywhere(oneOf('SYSLST SYSLOG')) === 'SYSLOG' }
      );
    },
  ),
};
