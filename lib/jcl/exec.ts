// `// EXEC [PGM=]name[,PARM='text']`: one step of a job.
import type { Operand, OperandField } from './operand-field.ts';
import {
  type Keyword,
  type OperandTable,
  readKeywords,
  warnOfLostOperand,
  wellFormedOperands,
} from './operands.ts';
import { excerpt, type Problems } from './problems.ts';
import type { Meaning } from './statement.ts';

/** Even in four-byte characters this is within Linux's 128 KiB for one argument. */
const parmLengthMax = 32_000;

interface ExecAttributes {
  parm: string;
}

/** Storage layout in an S/370 partition, which a Linux process does not have. */
const withoutMeaning: Keyword<ExecAttributes> = { expects: 'any value', read: () => ({}) };
const flagsWithoutMeaning = new Set(['REAL', 'NPA', 'OS390']);

const execOperands: OperandTable<ExecAttributes> = {
  statement: '// EXEC',
  keywords: {
    PARM: {
      expects: `up to ${parmLengthMax} characters in quotes`,
      read: (parm) => (parm.length <= parmLengthMax && !parm.includes('\0') ? { parm } : undefined),
    },
    SIZE: withoutMeaning,
    DSPACE: withoutMeaning,
  },
};

function flagOf(operand: Operand): string {
  return operand.keyword === undefined ? operand.value.toUpperCase() : '';
}

function unsupportedForm(first: Operand, rest: Operand[]): string | undefined {
  if (first.keyword === 'PROC' || first.keyword === 'REXX') return `EXEC ${first.keyword}=`;
  if (first.keyword === 'SIZE' || (first.keyword === undefined && first.value === '')) {
    return 'EXEC without a program name';
  }
  if (first.keyword !== 'PARM' && first.value.includes('&')) return 'EXEC with a symbol as its program';

  const flag = rest.map(flagOf).find((word) => word === 'GO' || word === 'TRACE');
  return flag && `EXEC with ${flag}`;
}

export function readExec(field: OperandField, problems: Problems): Meaning {
  const operands = wellFormedOperands(field, problems);
  if (operands === undefined) return { kind: 'invalid' };

  const [first = { ...field.pieces[0], value: '' }, ...rest] = operands;
  const feature = unsupportedForm(first, rest);
  if (feature !== undefined) return { kind: 'unsupported', feature };

  if (first.keyword !== undefined && first.keyword !== 'PGM') {
    problems.error(
      first,
      `EXEC starts with ${excerpt(first.keyword)}=; name the program first, as in // EXEC SHELL`,
    );
    return { kind: 'invalid' };
  }

  const program = first.value;
  const valid = /^[\w$#@][\w$#@.+-]{0,63}$/.test(program);
  if (!valid) {
    problems.error(
      first,
      `"${excerpt(program)}" is not a program name; write up to 64 letters, digits or $ # @ _ . + -, and use // EXEC SHELL to run a path`,
    );
  }

  const keywords = rest.filter((operand) => !flagsWithoutMeaning.has(flagOf(operand)));
  const { parm } = readKeywords(execOperands, keywords, problems);
  warnOfLostOperand(execOperands, field, problems);
  return valid ? { kind: 'exec', program, parm } : { kind: 'invalid' };
}
