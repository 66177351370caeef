// JECL: the `* $$` statements, which tell POWER how to queue a job and its output.
import { isJobName, jobNameRule } from './names.ts';
import type { Operand, OperandField } from './operand-field.ts';
import {
  type Keyword,
  type OperandTable,
  readKeywords,
  warnOfLostOperand,
  wellFormedOperands,
} from './operands.ts';
import type { Problems } from './problems.ts';
import type { Disposition, JobAttributes, ListAttributes, Meaning } from './statement.ts';
import type { Verb } from './verb.ts';

const dispositions: Disposition[] = ['D', 'H', 'K', 'L'];

const sharedKeywords: Record<string, Keyword<JobAttributes & ListAttributes>> = {
  JNM: {
    expects: jobNameRule,
    read: (value) => (isJobName(value.toUpperCase()) ? { name: value.toUpperCase() } : undefined),
  },
  CLASS: {
    expects: 'one letter or digit',
    read: (value) => (/^[A-Z0-9]$/i.test(value) ? { class: value.toUpperCase() } : undefined),
  },
  DISP: {
    expects: 'D (delete afterwards), H (hold), K (keep) or L (leave)',
    read: (value) => {
      const disposition = dispositions.find((candidate) => candidate === value.toUpperCase());
      return disposition && { disposition };
    },
  },
  PRI: {
    expects: 'a digit from 0 (lowest) to 9 (highest)',
    read: (value) => (/^\d$/.test(value) ? { priority: Number(value) } : undefined),
  },
  USER: {
    expects: 'up to 16 printable characters, in quotes if there are blanks',
    read: (value) => (/^\P{Cc}{0,16}$/u.test(value) ? { user: value } : undefined),
  },
};

const jobOperands: OperandTable<JobAttributes> = {
  statement: '* $$ JOB',
  keywords: {
    ...sharedKeywords,
    RESTART: {
      expects: 'YES or NO',
      read: (value) => (/^(YES|NO)$/i.test(value) ? { restart: value.toUpperCase() === 'YES' } : undefined),
    },
  },
};

const listOperands: OperandTable<ListAttributes> = {
  statement: '* $$ LST',
  keywords: {
    ...sharedKeywords,
    FNO: {
      expects: 'a form name of 1 to 4 letters or digits',
      read: (value) => (/^[A-Z0-9$#@./-]{1,4}$/i.test(value) ? { form: value.toUpperCase() } : undefined),
    },
    COPY: {
      expects: 'a number from 1 to 255',
      read: (value) => {
        const copies = Number(value);
        return /^\d+$/.test(value) && copies >= 1 && copies <= 255 ? { copies } : undefined;
      },
    },
  },
};

/** The older form `* $$ JOB name,disposition,priority,class`, whose class may be a partition. */
function withJobKeywords(operands: Operand[]): Operand[] {
  const positions = ['JNM', 'DISP', 'PRI', 'CLASS'];
  const firstKeyword = operands.findIndex((operand) => operand.keyword !== undefined);

  return operands.flatMap((operand, index) => {
    const keyword = firstKeyword < 0 || index < firstKeyword ? positions[index] : undefined;
    if (keyword === undefined) return [operand];
    if (operand.value === '') return [];

    const partitionClass = operand.value.replace(/^BG$/i, '0').replace(/^F([1-9AB])$/i, '$1');
    return [{ ...operand, keyword, value: keyword === 'CLASS' ? partitionClass : operand.value }];
  });
}

function readJob(field: OperandField, problems: Problems): Meaning {
  const operands = withJobKeywords(wellFormedOperands(field, problems) ?? []);
  warnOfLostOperand(jobOperands, field, problems);
  return { kind: 'power-job', attributes: readKeywords(jobOperands, operands, problems) };
}

function readList(field: OperandField, problems: Problems): Meaning {
  const operands = wellFormedOperands(field, problems) ?? [];
  warnOfLostOperand(listOperands, field, problems);
  return { kind: 'power-list', attributes: readKeywords(listOperands, operands, problems) };
}

export const jeclVerbs: Readonly<Record<string, Verb>> = {
  JOB: { help: 'Starts a queue entry and gives its name, class, disposition and priority', read: readJob },
  LST: { help: 'Starts a listing and gives its attributes', read: readList },
  PRT: { help: 'The same as LST', read: readList },
  EOJ: { help: 'Ends the queue entry', freeText: true, read: () => ({ kind: 'power-end' }) },
};
