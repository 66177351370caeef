// `* $$ LST` and `* $$ PUN`: the attributes of printed and punched output.

import type { Operand, OperandField } from '../operands/field.ts';
import {
  type Keyword,
  type OperandTable,
  readKeywords,
  warnOfLostOperand,
  wellFormedOperands,
} from '../operands/keywords.ts';
import type { Problems } from '../problems.ts';
import type { JeclMeaning, ListAttributes } from './attributes.ts';
import {
  destinationOf,
  destinationRule,
  dispositionOf,
  dispositionRule,
  entryKeywords,
  integerIn,
  itemsOf,
  keyword,
  matching,
  numberKeyword,
  withKeywords,
} from './values.ts';

type OutputOperands = ListAttributes & { expireDays?: number; remote?: number };

const recordsMax = 999_999_999;

/** It tells a device what to do, and there is none. */
function withoutMeaning(expects: string, pattern: RegExp): Keyword<OutputOperands> {
  return keyword(expects, matching(pattern), () => ({}));
}

function dispositionKeyword(special: Record<string, OutputOperands>, rule: string): Keyword<OutputOperands> {
  return {
    expects: `${dispositionRule}, or ${rule}; T (spool to tape) is not supported`,
    read(value) {
      const disposition = dispositionOf(value.toUpperCase());
      return disposition ? { disposition } : special[value.toUpperCase()];
    },
  };
}

function warningOf(value: string): OutputOperands | undefined {
  const counts = itemsOf(value).map(integerIn(0, recordsMax));
  const [first, every] = [counts[0], counts.at(-1)];
  if (first === undefined || every === undefined || counts.length > 2) return undefined;
  return first === 0 ? {} : { warning: { first, every } };
}

const device = withoutMeaning(
  "a device, such as 00E, X'00E' or SYSLST",
  /^(SYS[A-Z0-9]{3}|[0-9A-F]{3}|X'[0-9A-F]{3}')$/,
);
const phaseName = withoutMeaning('a name of up to 8 characters', /^[A-Z0-9$#@]{1,8}$/);

const outputKeywords: Record<string, Keyword<OutputOperands>> = {
  ...entryKeywords,
  FNO: keyword('a form name of 1 to 4 letters or digits', matching(/^[A-Z0-9$#@./-]{1,4}$/), (form) => ({
    form,
  })),
  COPY: numberKeyword(1, 255, (copies) => ({ copies })),
  DEST: keyword(destinationRule, destinationOf, (destination) => ({ destination })),
  REMOTE: numberKeyword(0, 250, (remote) => ({ remote })),
  RBS: numberKeyword(0, recordsMax, (segmentSize) => (segmentSize ? { segmentSize } : {})),
  RBM: keyword('a number of records, or (first,further)', warningOf, (warning) => warning),
  RBF: numberKeyword(0, recordsMax, (count) => (count ? { recordsMax: count } : {})),
  PURGE: keyword(
    'the highest return code, 0 to 4095, after which the output is deleted, or NO',
    (value) => (value === 'NO' ? value : integerIn(0, 4095)(value)),
    (value): OutputOperands => (value === 'NO' ? {} : { purgeReturnCode: value }),
  ),
  EXPDAYS: numberKeyword(0, 999, (expireDays) => ({ expireDays })),
  EXPHRS: numberKeyword(0, 9999, (expireHours) => ({ expireHours })),
  JSEP: withoutMeaning('a digit, or (digit,Y) or (digit,N)', /^(\d|\(\d?(,[YN])?\))$/),
  RBC: numberKeyword(0, recordsMax, () => ({})),
  TADDR: device,
};

const listTable: OperandTable<OutputOperands> = {
  statement: '* $$ LST',
  keywords: {
    ...outputKeywords,
    DISP: dispositionKeyword({ N: { discard: true } }, 'N (keep nothing)'),
    CC: keyword('ASA or NONE', matching(/^(ASA|NONE)$/), (value) => ({ asa: value === 'ASA' })),
    LINES: numberKeyword(1, 1000, (linesPerPage) => ({ linesPerPage })),
    LST: device,
    FCB: phaseName,
    UCS: withoutMeaning(
      'a name, or (name,options)',
      /^([A-Z0-9$#@]{1,8}|\([A-Z0-9$#@]{1,8}(,[CF]{1,2})?\))$/,
    ),
  },
};

const punchTable: OperandTable<OutputOperands> = {
  statement: '* $$ PUN',
  keywords: {
    ...outputKeywords,
    DISP: dispositionKeyword(
      { N: { discard: true }, I: { submit: true } },
      'N (keep nothing) or I (submit as a job)',
    ),
    EDISPI: keyword(dispositionRule, dispositionOf, (submitDisposition) => ({ submitDisposition })),
    PUN: device,
  },
};

/** DOS/VS writes `disposition,form,copies,tape,records`, and may join the class to the disposition. */
function keywordOperands(field: OperandField, problems: Problems): Operand[] {
  const written = wellFormedOperands(field, problems) ?? [];
  const [first, ...rest] = withKeywords(written, ['DISP', 'FNO', 'COPY', 'TADDR', 'RBM']);
  if (!first) return [];
  if (written[0]?.keyword !== undefined || first.keyword !== 'DISP' || first.value.length !== 2)
    return [first, ...rest];

  const { value } = first;
  return [
    { ...first, value: value.charAt(0) },
    { ...first, keyword: 'CLASS', value: value.charAt(1) },
    ...rest,
  ];
}

function readOutput(
  table: OperandTable<OutputOperands>,
  field: OperandField,
  problems: Problems,
): ListAttributes {
  const operands = keywordOperands(field, problems);
  warnOfLostOperand(table, field, problems);

  const { expireDays, remote, ...attributes } = readKeywords(table, operands, problems);
  if (expireDays !== undefined) attributes.expireHours = expireDays * 24 + (attributes.expireHours ?? 0);
  // POWER knows a remote work station as the user R001, R002 and so on.
  if (remote) attributes.destination ??= { user: `R${String(remote).padStart(3, '0')}` };

  const segments = operands.find((operand) => operand.keyword === 'RBS');
  if (segments && attributes.submit && attributes.segmentSize) {
    problems.error(segments, 'RBS would cut the job that DISP=I submits into pieces; remove one of them');
  }
  return attributes;
}

export function readList(field: OperandField, problems: Problems): JeclMeaning {
  return { kind: 'power-list', attributes: readOutput(listTable, field, problems) };
}

export function readPunch(field: OperandField, problems: Problems): JeclMeaning {
  return { kind: 'power-punch', attributes: readOutput(punchTable, field, problems) };
}
