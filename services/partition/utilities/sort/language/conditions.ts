/** Turns the conditions of INCLUDE, OMIT and IFTHEN into tests of a record. */
import { verdicts } from '../../../../../lib/jcl/comparators.ts';
import { RecordError } from '../../../../../lib/records/format.ts';
import { blankOf, bytesOfConstant, type Coding, collationOf, narrowText } from './coding.ts';
import type { Condition, Constant, Filter, Operand } from './control.ts';
import { bytesAt, type Field, formats, type Layout, placed, requireText } from './fields.ts';
import { numberReader } from './numbers.ts';
import { dateOrderReader, withCentury } from './years.ts';

export type Test = (record: Buffer) => boolean;
type Order = (record: Buffer) => number;
type Bytes = Constant | Extract<Operand, { kind: 'field' }>;

/** A BI field counts both as bytes and as a number. */
export function holdsBytes({ format }: Field): boolean {
  return format === 'BI' || formats[format].holds === 'text';
}

function valueReader(field: Field, coding: Coding): (record: Buffer) => bigint {
  return (formats[field.format].holds === 'date' ? dateOrderReader : numberReader)(field, coding);
}

function byteOrder(field: Field, other: Bytes, coding: Coding): Order {
  const collation = collationOf(field.format, coding);
  const blank = field.format === 'BI' ? 0 : blankOf(coding);
  const filler = { bytes: 0, text: blankOf(coding), field: blank }[other.kind];
  const constant = other.kind === 'field' ? undefined : bytesOfConstant(other, coding);
  const second = other.kind === 'field' ? other.field : { offset: 0, length: field.length };

  return (record) => {
    for (let index = 0; index < Math.max(field.length, second.length); index++) {
      const one = (index < field.length ? record[field.offset + index] : undefined) ?? blank;
      const two = (index < second.length ? (constant ?? record)[second.offset + index] : undefined) ?? filler;
      if (collation[one] !== collation[two]) return (collation[one] ?? 0) - (collation[two] ?? 0);
    }
    return 0;
  };
}

/** The shorter of the field and the constant is sought in the longer. Finding it counts as being equal. */
function search(field: Field, constant: Buffer, blank: number): Order {
  return (record) => {
    const bytes = bytesAt(record, field, blank);
    return (constant.length > bytes.length ? constant.includes(bytes) : bytes.includes(constant)) ? 0 : 1;
  };
}

/** For NUM, an FS field must be all digits, and a ZD field may have no blanks. */
function validity(field: Field, coding: Coding): Order {
  const read = numberReader(field, coding);
  const text = narrowText(coding);
  const wanted = field.format === 'FS' ? /^\d+$/ : /^[^ ]/;
  return (record) => {
    if (field.format !== 'PD' && !wanted.test(text.read(bytesAt(record, field, blankOf(coding))))) return 1;
    try {
      read(record);
      return 0;
    } catch (error) {
      if (error instanceof RecordError) return 1;
      throw error;
    }
  };
}

function orderOf(field: Field, other: Operand, coding: Coding): Order {
  if (other.kind === 'numeric') return validity(field, coding);
  if (other.kind === 'text' || other.kind === 'bytes')
    return field.format === 'SS'
      ? search(field, bytesOfConstant(other, coding), blankOf(coding))
      : byteOrder(field, other, coding);

  const read = valueReader(field, coding);
  if (other.kind !== 'field') {
    const value = BigInt(other.kind === 'date' ? withCentury(other.digits, coding) : other.digits);
    return (record) => Number(read(record) - value);
  }
  if (holdsBytes(field) && holdsBytes(other.field)) return byteOrder(field, other, coding);
  const readOther = valueReader(other.field, coding);
  return (record) => Number(read(record) - readOther(record));
}

export function testOf(condition: Condition, layout: Layout): Test {
  if (condition.kind === 'compare') {
    const given = condition.with;
    const other = given.kind === 'field' ? { ...given, field: placed(given.field, layout) } : given;
    const field = placed(condition.field, layout);
    const order = orderOf(field, other, layout.coding);
    const verdict = verdicts[condition.comparison];
    const needsText = layout.coding.isSiteOrder && field.format === 'CH' && verdict(-1) !== verdict(1);
    return (record) => {
      if (needsText) requireText(field, record, 0, record.length);
      return verdict(order(record));
    };
  }
  const tests = condition.parts.map((part) => testOf(part, layout));
  return condition.kind === 'all'
    ? (record) => tests.every((test) => test(record))
    : (record) => tests.some((test) => test(record));
}

/** Whether a record is kept. */
export function filterOf({ condition, omit }: Filter, layout: Layout): Test {
  const test = testOf(condition, layout);
  return omit ? (record) => !test(record) : test;
}
