// `* $$ SLI`, which includes a library member in a job, and `* $$ DATA`, which feeds data into that member.

import { type OperandField, placeIn } from '../operands/field.ts';
import {
  type OperandTable,
  readKeywords,
  warnOfLostOperand,
  wellFormedOperands,
} from '../operands/keywords.ts';
import type { Problems } from '../problems.ts';
import type { Meaning } from '../statement.ts';
import type { SliMember } from './attributes.ts';
import { integerIn, itemsOf, keyword, withKeywords } from './values.ts';

const sublibrariesMax = 32;
const isName = (text: string): boolean => /^[A-Z0-9$#@_-]{1,8}$/.test(text);

function memberOf(value: string): SliMember | undefined {
  const [name = '', type, ...extra] = value.split('.');
  if (!isName(name) || extra.length > 0) return undefined;
  if (type === undefined) return { name };
  return isName(type) ? { name, type } : undefined;
}

function listOf(read: (item: string) => string | undefined): (value: string) => string[] | undefined {
  return (value) => {
    const items = itemsOf(value).map(read);
    return items.length <= sublibrariesMax && items.every((item) => item !== undefined) ? items : undefined;
  };
}

const table: OperandTable<SliMember> = {
  statement: '* $$ SLI',
  keywords: {
    MEM: keyword('name or name.type, each of up to 8 characters', memberOf, (member) => member),
    S: keyword(
      'library.sublibrary, or a list of them in parentheses',
      listOf((item) => (memberOf(item)?.type ? item : undefined)),
      (sublibraries) => ({ sublibraries }),
    ),
    ICCF: keyword(
      '(member) or (member,password)',
      (value) => memberOf(itemsOf(value)[0] ?? ''),
      (member) => member,
    ),
    LIB: keyword(
      'the numbers of ICCF libraries, such as (10,12)',
      listOf((item) => (integerIn(1, 9999)(item) ? `ICCF.L${Number(item)}` : undefined)),
      (sublibraries) => ({ sublibraries }),
    ),
  },
};

export function readInclusion(field: OperandField, problems: Problems): Meaning {
  const written = wellFormedOperands(field, problems);
  if (!written) return { kind: 'invalid' };
  warnOfLostOperand(table, field, problems);

  // DOS/VS puts a book's type first: A.PAYROLL.
  const typeLast = written.map((operand) =>
    operand.keyword ? operand : { ...operand, value: operand.value.replace(/^([^.])\.([^.]+)$/, '$2.$1') },
  );
  const operands = withKeywords(typeLast, ['MEM']);
  const { name, ...member } = readKeywords(table, operands, problems);
  if (name !== undefined) return { kind: 'power-sli', member: { name, ...member } };

  if (!operands.some((operand) => operand.keyword === 'MEM' || operand.keyword === 'ICCF')) {
    problems.error(placeIn(field, 0), '* $$ SLI names no member; write MEM=name.type');
  }
  return { kind: 'invalid' };
}

export function readData(field: OperandField, problems: Problems): Meaning {
  const name = field.text.toUpperCase();
  if (isName(name)) return { kind: 'power-data', name };

  problems.error(
    placeIn(field, 0),
    '* $$ DATA needs a name of 1 to 8 letters or digits; give the one that the member uses',
  );
  return { kind: 'invalid' };
}
