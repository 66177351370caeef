/** Reads JOINKEYS, JOIN and REFORMAT. */
import { RecordError } from '../../../../../../lib/records/format.ts';
import type { Join, JoinedFile } from '../control.ts';
import type { SortKey } from '../fields.ts';
import { conditionOf } from './conditions.ts';
import type { Moment } from './moment.ts';
import { constantOf, fieldOf, listOf, type Operands, takeSpan, wrong } from './operands.ts';

export type JoinDraft = Partial<Omit<Join, 'files'>> & { F1?: JoinedFile; F2?: JoinedFile };

export function readJoinKeys(operands: Operands, into: JoinDraft, moment: Moment): void {
  const [keyword, value] = operands.oneOf('FILE', 'FILES', 'F1', 'F2');
  const isNamed = keyword === 'F1' || keyword === 'F2';
  const side = isNamed ? keyword : value;
  if (side !== 'F1' && side !== 'F2') throw wrong(side, 'FILE=F1 or FILE=F2');
  if (into[side]) throw new RecordError(`JOINKEYS is given twice for ${side}: keep one`);

  const items = operands.list('FIELDS');
  const keys: SortKey[] = [];
  do {
    const field = fieldOf(takeSpan(items), 'CH');
    const order = items.shift();
    if (order !== 'A' && order !== 'D') throw wrong(order, 'A or D');
    // Keys are paired by their bytes, which may be those of a packed number.
    keys.push({ ...field, format: 'BI', descending: order === 'D' });
  } while (items.length > 0);

  const [choice, test] = operands.oneOf('INCLUDE', 'OMIT');
  const filter = choice
    ? { omit: choice === 'OMIT', condition: conditionOf(listOf(test), undefined, moment) }
    : undefined;
  into[side] = {
    name: isNamed ? String(value) : `SORTJN${side}`,
    keys,
    filter,
    isSorted: operands.flag('SORTED'),
  };
}

export function readJoin(operands: Operands, into: JoinDraft): void {
  if (!operands.flag('UNPAIRED')) throw new RecordError('UNPAIRED is missing: add it');
  const [first, second] = [operands.flag('F1'), operands.flag('F2')];
  into.unpaired = [first || !second, second || !first];
  into.onlyUnpaired = operands.flag('ONLY');
}

export function readReformat(operands: Operands, into: JoinDraft): void {
  const items = operands.list('FIELDS');
  let file: 0 | 1 | undefined;
  into.reformat = [];
  do {
    const [, side, position = ''] = /^(?:F([12]):)?(.*)$/s.exec(String(items.shift())) ?? [];
    if (side) file = side === '1' ? 0 : 1;
    if (position === '?') {
      into.reformat.push('?');
      continue;
    }
    if (file === undefined) throw wrong(position, 'F1: or F2: with a position');
    items.unshift(position);
    into.reformat.push({ ...takeSpan(items), file });
  } while (items.length > 0);

  const fill = operands.take('FILL');
  if (fill !== undefined && !/^(C'[ -~]'|X'\w\w')$/.test(String(fill)))
    throw wrong(fill, "one byte, as C'x' or X'hh',");
  into.fill = constantOf(fill);
}

export function joinOf(draft: JoinDraft): Join | undefined {
  if (Object.keys(draft).length === 0) return undefined;
  const { F1, F2, unpaired = [false, false], onlyUnpaired = false, reformat, fill } = draft;
  if (!F1 || !F2) throw new RecordError('a join needs JOINKEYS for both F1 and F2: add what is missing');
  const shape = ({ keys }: JoinedFile): string =>
    keys.map(({ length, descending }) => [length, descending]).join();
  if (shape(F1) !== shape(F2))
    throw new RecordError('the keys of F1 and F2 differ in length or order: make them agree');
  if (!reformat && !(onlyUnpaired && unpaired[0] !== unpaired[1]))
    throw new RecordError('REFORMAT is missing: add it, to say which fields a joined record has');
  return { files: [F1, F2], unpaired, onlyUnpaired, reformat, fill };
}
