/** Reads a logical expression, as COND= and WHEN= give it. */
import { comparatorOf } from '../../../../../../lib/jcl/comparators.ts';
import { holdsBytes } from '../conditions.ts';
import type { Condition, Operand } from '../control.ts';
import { type Field, type FieldFormat, formats } from '../fields.ts';
import { dateDigitCount } from '../years.ts';
import { type Moment, takeMoment } from './moment.ts';
import { constantOf, type Item, takeField, wrong } from './operands.ts';

/** Takes what a field is compared with. A number that another follows is a field's position. */
function takeOperand(items: Item[], usual: FieldFormat | undefined, moment: Moment): Operand | undefined {
  const [first, second] = items;
  if (typeof first !== 'string') return undefined;
  if (/^\d+$/.test(first) && typeof second === 'string' && /^\d+$/.test(second))
    return { kind: 'field', field: takeField(items, usual) };

  items.shift();
  if (/^[+-]?\d{1,31}$/.test(first)) return { kind: 'number', digits: first };
  if (/^Y'\d{2,6}'$/.test(first)) return { kind: 'date', digits: first.slice(2, -1) };
  if (first === 'NUM') return { kind: 'numeric' };
  const text = takeMoment(first, items, moment);
  return text ? { kind: 'text', text } : constantOf(first);
}

function areComparable(field: Field, other: Operand): boolean {
  const { holds } = formats[field.format];
  if (other.kind === 'numeric') return ['ZD', 'PD', 'FS'].includes(field.format);
  if (other.kind === 'number') return holds === 'number';
  if (other.kind === 'date') return holds === 'date' && other.digits.length === dateDigitCount(field);
  if (other.kind !== 'field') return holdsBytes(field);

  const second = other.field;
  if (field.format === 'SS' || second.format === 'SS' || holds === 'order') return false;
  if (holdsBytes(field) && holdsBytes(second)) return true;
  return (
    holds === formats[second.format].holds &&
    (holds !== 'date' || dateDigitCount(field) === dateDigitCount(second))
  );
}

function takeComparison(items: Item[], usual: FieldFormat | undefined, moment: Moment): Condition {
  const field = takeField(items, usual);
  const word = items.shift();
  const comparison = typeof word === 'string' && comparatorOf(word);
  if (!comparison) throw wrong(word, 'EQ, NE, GT, GE, LT, LE');

  const [first] = items;
  const other = takeOperand(items, usual, moment);
  if (!other || !areComparable(field, other))
    throw wrong(first, `something that a ${field.format} field can be compared with`);
  if ((field.format === 'SS' || other.kind === 'numeric') && comparison !== '=' && comparison !== '<>')
    throw wrong(word, 'EQ or NE');
  return { kind: 'compare', field, comparison, with: other };
}

/** AND binds more tightly than OR. */
export function conditionOf([...items]: Item[], usual: FieldFormat | undefined, moment: Moment): Condition {
  if (items.length === 1 && (items[0] === 'ALL' || items[0] === 'NONE'))
    return { kind: items[0] === 'ALL' ? 'all' : 'any', parts: [] };

  const alternatives: Condition[][] = [[]];
  for (;;) {
    const [first] = items;
    if (Array.isArray(first)) items.shift();
    alternatives
      .at(-1)
      ?.push(Array.isArray(first) ? conditionOf(first, usual, moment) : takeComparison(items, usual, moment));

    const connector = items.shift();
    if (connector === undefined)
      return { kind: 'any', parts: alternatives.map((parts) => ({ kind: 'all', parts })) };
    if (connector === 'OR' || connector === '|') alternatives.push([]);
    else if (connector !== 'AND' && connector !== '&') throw wrong(connector, 'AND or OR');
  }
}
