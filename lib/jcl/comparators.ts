// The comparisons of job control's IF and ON, which LIBR, IDCAMS and SORT share.

export type Comparator = '=' | '<>' | '<' | '>' | '<=' | '>=';

/** Each takes how two values are ordered: a number below zero, zero, or above it. */
export const verdicts: Record<Comparator, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '>': (order) => order > 0,
  '<=': (order) => order <= 0,
  '>=': (order) => order >= 0,
};

/** Code pages disagree about the not sign, so its usual stand-ins are taken too. */
const spellings: [Comparator, ...others: string[]][] = [
  ['=', 'EQ'],
  ['<>', 'NE', '¬=', '^=', '!='],
  ['<', 'LT'],
  ['>', 'GT'],
  ['<=', 'LE', '=<'],
  ['>=', 'GE', '=>'],
];

/** `word` is in upper case. */
export function comparatorOf(word: string): Comparator | undefined {
  return spellings.find((each) => each.includes(word))?.[0];
}
