// The control cards of DOS's file-to-file utilities: `// Uxx`, `// FS`, `// H1`, `// H2` and `// END`.
import { RecordError } from '../../../../lib/records/format.ts';
import { textOfCard } from '../control-cards.ts';
import type { Piece } from '../sort/language/control.ts';

export type Medium = 'card' | 'tape' | 'disk' | 'printer';

export interface Copying {
  /** `display` prints records in hex too, unless OC asks for characters. */
  readonly action: 'copy' | 'list' | 'display' | 'both';
  readonly kind: 'FIXED' | 'VARIABLE' | 'UNDEFINED' | undefined;
  /** The numbers of A= and B=: a record's length and a block's, or only a block's or a print line's. */
  readonly input: number[];
  readonly output: number[];
  /** The number of the first record to copy. */
  readonly first: number;
  /** The one-letter operands that are left, such as IN, OC and S2. */
  readonly options: string[];
  readonly fields: Piece[];
  readonly headings: string[];
  /** The cards after `// END`. */
  readonly cards: string[];
}

const actions: Record<string, Copying['action']> = {
  C: 'copy',
  R: 'copy',
  F: 'copy',
  L: 'list',
  D: 'display',
  B: 'both',
};
const kinds: Record<string, Copying['kind']> = { FF: 'FIXED', FV: 'VARIABLE', FU: 'UNDEFINED' };
/** Rewinding, write checks, characters or hex, page numbers, spacing or stackers, and the type of disk. */
const knownOptions = /^(I[1RNUM]|O[1RNUYCX]|P[YN]|S[1-4]|E=\(.*\))$/;
const selection = /^(\d+),(?:(\d+)|\((X),(\d+)\)|\(([PU]),(\d+),(\d+)\)),(\d+)$/;

function lengthsIn(operand: string | undefined): number[] {
  if (operand === undefined) return [];
  const lengths = /^.=\(\d{1,5}(,\d{1,5})?\)$/.test(operand)
    ? operand.slice(3, -1).split(',').map(Number)
    : [0];
  if (lengths.some((length) => length < 1 || length > 65_535))
    throw new RecordError(
      `${operand} is not supported: give (record length,block length) from 1 to 65535, without keys`,
    );
  return lengths;
}

/** `from,length,to`, where the length may be (P,n,m) to pack, (U,n,m) to unpack, or (X,n) for hex digits. */
function fieldOf(text: string): Piece {
  const [, from, plain, hex, hexLength, conversion, given, wanted, to] = selection.exec(text) ?? [];
  const [offset, column, length] = [Number(from) - 1, Number(to) - 1, Number(plain ?? hexLength ?? given)];
  if (!(offset >= 0 && column >= 0 && length > 0) || Number(wanted ?? 1) < 1 || Number(wanted ?? 1) > 31)
    throw new RecordError(`"${text.slice(0, 30)}" selects no field: write from,length,to`);
  if (!conversion) return { kind: 'copy', offset, length, column, translation: hex ? 'HEX' : undefined };

  const [read, written] = conversion === 'P' ? (['ZD', 'PD'] as const) : (['PD', 'ZD'] as const);
  const source = { kind: 'field', field: { offset, length, format: read } } as const;
  return {
    kind: 'number',
    column,
    source,
    notation: { kind: 'converted', format: written, length: Number(wanted) },
  };
}

function modifierOf(
  text: string,
  selects: boolean,
  usual: Copying['action'],
): Omit<Copying, 'fields' | 'headings' | 'cards'> {
  const operands: string[] = text.match(/(?:\([^)]*\)|[^,])+/g) ?? [];
  const take = (pattern: RegExp): string | undefined => {
    const index = operands.findIndex((operand) => pattern.test(operand));
    return index < 0 ? undefined : operands.splice(index, 1)[0];
  };
  const type = take(/^T([CDF]|[RLB]F?)$/) ?? '';
  if (type.endsWith('F') !== selects)
    throw new RecordError(
      'field selection needs both TF, TRF, TLF or TBF and an // FS card: add the one that is missing',
    );

  const modifier = {
    action: actions[type.charAt(1)] ?? usual,
    kind: kinds[take(/^F[FVU]$/) ?? ''],
    input: lengthsIn(take(/^A=/)),
    output: lengthsIn(take(/^B=/)),
    first: Number(take(/^R\d{1,9}$/)?.slice(1) ?? 1),
    options: operands,
  };
  const other = operands.find((operand) => !knownOptions.test(operand));
  if (other) throw new RecordError(`${other.slice(0, 30)} is not supported, or is given twice: remove it`);
  return modifier;
}

/** `initials` are those of the program's modifier card, as DP in `// UDP`. */
export function readCopying(input: readonly string[], initials: string): Copying {
  const count = controlCardCount(input);
  const [fields, headings]: [Piece[], string[]] = [[], []];
  let modifier: string | undefined;

  for (const card of input.slice(0, count).filter((each) => each.trim())) {
    const [, verb = '', operands = ''] = /^\/\/\s+(\S+)\s*(\S*)/.exec(textOfCard(card)) ?? [];
    if (verb === 'FS') fields.push(...operands.split('/').map(fieldOf));
    else if (verb === 'H1' || verb === 'H2') headings.push(card.replace(/^\S+\s+\S+ ?/, ''));
    else if ((verb === 'U' || verb === `U${initials}`) && modifier === undefined) modifier = operands;
    else if (verb !== 'END')
      throw new RecordError(
        `"${card.trim().slice(0, 30)}" does not belong here: use one // U${initials}, then // FS, // H1, // H2 and // END`,
      );
  }
  fields.sort((one, other) => (one.column ?? 0) - (other.column ?? 0));
  const usual = initials.endsWith('P') && initials !== 'CP' ? 'display' : 'copy';
  return {
    ...modifierOf(modifier ?? '', fields.length > 0, usual),
    fields,
    headings,
    cards: input.slice(count),
  };
}

/** The control cards end with `// END`, or before the first card that does not start with `//`. */
export function controlCardCount(input: readonly string[]): number {
  const index = input.findIndex(
    (card) => /^\/\/\s+END\b/i.test(card) || (card.trim() && !card.startsWith('//')),
  );
  return index < 0 ? input.length : index + Number(input[index]?.startsWith('//'));
}
