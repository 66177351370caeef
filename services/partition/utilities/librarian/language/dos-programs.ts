// The librarian programs of DOS/VS, read into LIBR's commands. Their libraries are the job's LIBDEFs.
import { isBookEnd } from '../../../../../lib/jcl/reader/member-data.ts';
import {
  checkedName,
  checkedPattern,
  checkedSublibrary,
  systemSublibrary,
} from '../../../../../lib/members/names.ts';
import type { Chains, Command, Instruction, Pair, Pattern } from './commands.ts';
import { checkEndMark, Input, instruction, linesAsBytes, refuse, withoutSequence } from './input.ts';

import { changesOf, sequenceOf, updateCardsOf, usualColumns } from './updating.ts';

type Kind = keyof Chains;

interface Reading {
  input: Input;
  /** The statement as it was written. */
  card: string;
  chains: Chains;
  /** CORGZ's direction: RES is the system sublibrary, PRV and NRS those of LIBDEF. */
  merge: Pair<string> | undefined;
}

type Verbs = Record<string, (operands: string[], reading: Reading) => Command[]>;

/** The letter that ends a verb or starts a directory's name: core image, relocatable, source, procedure. */
const kindsByLetter: Record<string, Kind> = { C: 'PHASE', R: 'OBJ', S: 'SOURCE', P: 'PROC' };
const kinds = Object.values(kindsByLetter);

function forEachKind(stem: string, make: (kind: Kind) => Verbs[string]): Verbs {
  return Object.fromEntries(
    Object.entries(kindsByLetter).map(([letter, kind]) => [stem + letter, make(kind)]),
  );
}

function target({ chains }: Reading, kind: Kind): string {
  return checkedSublibrary(chains[kind].catalog ?? systemSublibrary);
}

function privateOnes(chain: string[]): string[] {
  return chain.map(checkedSublibrary).filter((sublibrary) => sublibrary !== systemSublibrary);
}

function chainOf({ chains }: Reading, kind: Kind): string[] {
  const { search, catalog } = chains[kind];
  return [...new Set([...privateOnes([...search, ...(catalog ? [catalog] : [])]), systemSublibrary])];
}

/** A book is TYPE.NAME, with a type of one character. ALL, and PREFIX.ALL, are generic. */
function patternOf(kind: Kind, text: string): Pattern {
  if (text === 'ALL') return { name: '*', type: kind === 'SOURCE' ? '+' : kind };
  if (kind !== 'SOURCE') return { name: checkedPattern('member', text.replace(/\.ALL$/, '*')), type: kind };

  const [, type, name] = /^(.)\.(.+)$/.exec(text) ?? [];
  if (!type || !name) refuse(`${text} is not a book. Write its sublibrary letter first, as in A.PAYREC.`);
  return { name: name === 'ALL' ? '*' : checkedPattern('member', name), type: checkedName('type', type) };
}

function patternsOf(kind: Kind, operands: string[]): Pattern[] {
  if (operands.length === 0) refuse('The statement names no member. Add names, or ALL.');
  return operands.map((text) => patternOf(kind, text));
}

function memberOf(kind: Kind, text = ''): Pattern {
  const { name, type } = patternOf(kind, text);
  return { name: checkedName('member', name), type };
}

function catalog(kind: Kind, [name, ...options]: string[], reading: Reading, lines: string[]): Command[] {
  for (const option of options) {
    // A change level, v.m, has no meaning beside revisions.
    if (!/^((VM=)?\d+\.\d+|C|DATA=(YES|NO)|EOP=.*)$/i.test(option))
      refuse(`${option} is not an operand here. Remove it.`);
    if (option.startsWith('EOP=')) checkEndMark(option.slice(4));
  }
  const [member, sublibrary] = [memberOf(kind, name), target(reading, kind)];
  const hasData = options.includes('DATA=YES');
  return [{ kind: 'catalog', sublibrary, member, bytes: linesAsBytes(lines), replace: true, hasData }];
}

/** A book stands between BKEND cards. A macro needs none, and ends with its MEND. */
function bookFrom(input: Input): string[] {
  const first = input.next() ?? '';
  if (isBookEnd(first)) return input.until(isBookEnd, 'BKEND');
  if (!/^\s+MACRO\b/i.test(first)) {
    input.skipRest();
    refuse('The book does not start with BKEND, so MAINT reads no further. Put BKEND before and after it.');
  }

  let last = '';
  const isMacroEnd = (card: string): boolean => {
    last = card;
    return /^\S*\s+MEND\b/i.test(card);
  };
  const body = input.until(isMacroEnd, 'MEND');
  return [first, ...body, last];
}

/** UPDATE book[,copy][,v.m][,step], whose operands count by their places. */
function update(reading: Reading): Command[] {
  const cards = updateCardsOf(reading.input);
  const [, field = ''] = withoutSequence(reading.card).toUpperCase().split(/\s+/);
  const [book, copy, level = '', step, ...extra] = field.split(',');
  if (extra.length > 0 || !/^(\d+\.\d+)?$/.test(level)) refuse('Write UPDATE book[,copy][,v.m][,step].');
  return [
    {
      kind: 'update',
      sublibrary: target(reading, 'SOURCE'),
      member: memberOf('SOURCE', book),
      save: copy ? memberOf('SOURCE', copy) : undefined,
      sequence: sequenceOf(step || '1'),
      columns: usualColumns,
      changes: changesOf(cards),
    },
  ];
}

const noSpace = (): Command[] => [{ kind: 'note', text: 'Libraries have no space to allocate or condense.' }];

const maint: Verbs = {
  CATALP: (operands, reading) => catalog('PROC', operands, reading, reading.input.dataOf(reading.card)),
  CATALS: (operands, reading) => catalog('SOURCE', operands, reading, bookFrom(reading.input)),
  UPDATE: (_, reading) => update(reading),
  CATALR: (_, { input }) => {
    input.skipRest();
    return refuse(
      'CATALR takes S/370 object decks, which cannot run here. Use `opsframe lib put` for a Linux program.',
    );
  },
  ...forEachKind('DELET', (kind) => (operands, reading) => [
    { kind: 'delete', sublibrary: target(reading, kind), patterns: patternsOf(kind, operands) },
  ]),
  ...forEachKind('RENAM', (kind) => (operands, reading) => {
    if (operands.length === 0 || operands.length % 2 !== 0)
      refuse('Names must come in pairs. Write old,new.');
    const pairs = operands.flatMap((text, index) =>
      index % 2 === 0 ? [{ from: memberOf(kind, text), to: memberOf(kind, operands[index + 1]) }] : [],
    );
    return [{ kind: 'rename', sublibrary: target(reading, kind), pairs }];
  }),
  CONDS: noSpace,
  CONDL: noSpace,
  ALLOC: noSpace,
};

function service(kind: Kind): Verbs {
  const list: Verbs[string] = (operands, reading) => [
    { kind: 'list', chain: chainOf(reading, kind), patterns: patternsOf(kind, operands), hex: false },
  ];
  const punch: Verbs[string] = (operands, reading) => [
    {
      kind: 'punch',
      chain: chainOf(reading, kind),
      patterns: patternsOf(kind, operands),
      form: 'MAINT',
      endOfFile: true,
    },
  ];
  return { DSPLY: list, PUNCH: punch, DSPCH: (...both) => [...list(...both), ...punch(...both)] };
}

function directories(operands: string[], reading: Reading): Command[] {
  if (operands.length === 0) refuse('The statement names no directory. Add CD, RD, SD, PD or ALL.');
  return operands.flatMap((text) => {
    if (text === 'ALL') return directories(['CD', 'RD', 'SD', 'PD'], reading);
    // Transients, the phases whose names start with $, once had a directory of their own.
    const kind = /^[CRSPT]D$/.test(text) ? (kindsByLetter[text.charAt(0)] ?? 'PHASE') : undefined;
    if (!kind) refuse(`${text} is not a directory. Use CD, TD, RD, SD, PD or ALL.`);
    const patterns = [patternOf(kind, text === 'TD' ? '$.ALL' : 'ALL')];
    return [{ kind: 'directory', places: chainOf(reading, kind), patterns, detail: 'NORMAL' }];
  });
}

function copy(kind: Kind, operands: string[], { merge, chains }: Reading): Command {
  if (!merge) refuse('The MERGE before it was refused. Correct that first.');
  const from = merge.from === 'RES' ? systemSublibrary : privateOnes(chains[kind].search)[0];
  const to = merge.to === 'RES' ? systemSublibrary : chains[kind].catalog;
  if (!from || !to)
    refuse(`No sublibrary is defined. Add // LIBDEF ${kind},${from ? 'CATALOG' : 'SEARCH'}=lib.sub.`);

  const onlyNew = operands.join() === 'NEW';
  const pairs = [{ from: checkedSublibrary(from), to: checkedSublibrary(to) }];
  return {
    kind: 'copy',
    pairs,
    patterns: patternsOf(kind, onlyNew ? ['ALL'] : operands),
    replace: !onlyNew,
    move: false,
  };
}

const corgz: Verbs = {
  ALLOC: noSpace,
  NEWVOL: (_, reading) => {
    const defined = kinds.filter((kind) => reading.chains[kind].catalog);
    if (defined.length === 0) refuse('No sublibrary is named. Add // LIBDEF type,CATALOG=lib.sub.');
    return [
      { kind: 'define', places: [...new Set(defined.map((kind) => target(reading, kind)))], replace: false },
    ];
  },
  MERGE: (operands, reading) => {
    reading.merge = undefined;
    const [from = '', to = ''] = operands;
    if (!/^(RES|PRV|NRS),(RES|PRV|NRS)$/.test(operands.join()))
      refuse('Write MERGE from,to with RES, PRV or NRS.');
    reading.merge = { from, to };
    return [];
  },
  COPY: (operands, reading) => {
    if (operands.join() !== 'ALL')
      refuse('COPY takes only ALL. Name members with COPYC, COPYR, COPYS or COPYP.');
    return kinds.map((kind) => copy(kind, operands, reading));
  },
  ...forEachKind('COPY', (kind) => (operands, reading) => [copy(kind, operands, reading)]),
};

const programs = {
  MAINT: maint,
  DSERV: { DSPLY: directories, DSPLYS: directories },
  SSERV: service('SOURCE'),
  RSERV: service('OBJ'),
  CSERV: service('PHASE'),
  PSERV: service('PROC'),
  CORGZ: corgz,
} satisfies Record<string, Verbs>;

export type DosProgram = keyof typeof programs;

export function* readDosProgram(
  program: DosProgram,
  step: { input: Iterable<string>; chains: Chains; parm?: string },
): Generator<Instruction> {
  const verbs: Verbs = programs[program];
  const input = new Input(step.input);
  const reading: Reading = { input, card: '', chains: step.chains, merge: { from: 'RES', to: 'PRV' } };
  if (step.parm) {
    return yield instruction([], program, () =>
      refuse(`${program} takes no PARM. Put its statements after EXEC.`),
    );
  }

  for (let card = input.next(); card !== undefined; card = input.next()) {
    // Whatever follows the operands is a comment.
    const [verb = '', field = ''] = withoutSequence(card).toUpperCase().split(/\s+/);
    if (verb === '' || verb === '*') continue;

    reading.card = card;
    yield instruction([card], verb.slice(0, 16), () => {
      const operands = field.split(',').filter(Boolean);
      const read = verbs[verb];
      if (read) return read(operands, reading);

      // Cards of its own may follow it.
      input.skipRest();
      const known = Object.keys(verbs).join(', ');
      return refuse(
        `${program} has no statement ${verb.slice(0, 16)}, and reads no further. It has ${known}.`,
      );
    });
  }
}
