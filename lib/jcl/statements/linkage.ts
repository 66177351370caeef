// The linkage editor's statements, which job control collects for it.

import { listOf, type OperandList, verb, word } from '../operands/list.ts';
import type { Verb } from '../verb.ts';

const name = word('a name of 1 to 8 letters or digits', /^[A-Z0-9$#@_]{1,8}$/);
const origin = word(
  "an origin such as *, S, ROOT, +0 or S+X'800'",
  /^(?=.)(\*|[A-Z$#@][A-Z0-9$#@]{0,7}(\(\w{1,8}\))?)?([+-](\d+K?|X'[0-9A-F]+'))?$/,
);

function flags(operands: OperandList, names: string): string[] {
  return names.split(' ').filter((flag) => operands.flag(flag));
}

const actions = 'CLEAR MAP NOMAP SMAP CANCEL NOAUTO REL NOREL ERRLMT BG F1 F2 F3 F4';

export const linkageVerbs: Record<string, Verb> = {
  ACTION: verb(
    'Sets options of the linkage editor',
    `ACTION with any of ${actions.replaceAll(' ', ', ')}`,
    (operands) => {
      const limit = operands.anywhere(word('', /^ERRLMT\(\d+\)$/));
      return { kind: 'link-action', options: [...flags(operands, actions), ...(limit ? [limit] : [])] };
    },
  ),

  PHASE: verb('Names the program to link', 'PHASE name,origin[,NOAUTO][,SVA|SVAPFIX][,PBDY]', (operands) => {
    const phase = operands.need(0, name);
    const start = operands.at(1, origin) ?? '*';
    if (phase === undefined) return undefined;
    return {
      kind: 'link-phase',
      name: phase,
      origin: start,
      options: flags(operands, 'NOAUTO SVA SVAPFIX PBDY'),
    };
  }),

  INCLUDE: verb(
    'Adds an object module, from a library or from the cards that follow',
    'INCLUDE [module][,(sections)]',
    (operands) => ({
      kind: 'link-include',
      module: operands.at(0, name),
      sections: operands.at(1, listOf(name, 5)) ?? [],
    }),
  ),

  ENTRY: verb('Names the entry point', 'ENTRY [name]', (operands) => ({
    kind: 'link-entry',
    name: operands.at(0, name),
  })),

  MODE: verb('Sets the addressing modes', 'MODE AMODE(24|31|ANY),RMODE(24|ANY)', (operands) => ({
    kind: 'link-mode',
    addressing: operands.anywhere(word('', /^AMODE\((24|31|ANY)\)$/))?.slice(6, -1),
    residence: operands.anywhere(word('', /^RMODE\((24|ANY)\)$/))?.slice(6, -1),
  })),
};
