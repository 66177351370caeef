// `* $$ JOB`: how POWER queues a job, where it runs and when.

import type { Operand, OperandField } from '../operands/field.ts';
import {
  type OperandTable,
  readKeywords,
  warnOfLostOperand,
  wellFormedOperands,
} from '../operands/keywords.ts';
import type { Problems } from '../problems.ts';
import type { Destination, JeclMeaning, JobAttributes } from './attributes.ts';
import { type DueOperands, dueConflict, dueKeywords, scheduleOf } from './due.ts';
import {
  destinationOf,
  destinationRule,
  dispositionOf,
  dispositionRule,
  entryKeywords,
  keyword,
  matching,
  withKeywords,
  yesOrNo,
} from './values.ts';

type JobOperands = JobAttributes & DueOperands & { endMessage?: boolean };

function notifyOf(value: string): { notify?: Destination } | undefined {
  if (value === 'NO') return {};
  const notify = value === 'YES' ? {} : destinationOf(value.startsWith('(') ? value : `(,${value})`);
  return notify && { notify };
}

/** A user, or `node.user`. */
function originOf(value: string): string | undefined {
  const origin = destinationOf(value.includes(',') ? value : `(,${value.replace(/^\((.*)\)$/, '$1')})`);
  return origin && [origin.node, origin.user].filter(Boolean).join('.');
}

const table: OperandTable<JobOperands> = {
  statement: '* $$ JOB',
  keywords: {
    ...entryKeywords,
    DISP: keyword(dispositionRule, dispositionOf, (disposition) => ({ disposition })),
    RESTART: yesOrNo((restart) => ({ restart })),
    SYSID: keyword(
      "a system's name, or N for any",
      matching(/^[A-Z0-9$#@_-]{1,8}$/),
      (sysid): JobOperands => (sysid === 'N' ? {} : { sysid }),
    ),
    FROM: keyword('a user, or (node,user)', originOf, (from) => ({ from })),
    XDEST: keyword(destinationRule, destinationOf, (xdest) => ({ xdest })),
    LDEST: keyword(destinationRule, destinationOf, (ldest) => ({ ldest })),
    PDEST: keyword(destinationRule, destinationOf, (pdest) => ({ pdest })),
    NTFY: keyword('YES, NO, a user or (node,user)', notifyOf, (notify) => notify),
    EOJMSG: yesOrNo((endMessage) => ({ endMessage })),
    LOG: yesOrNo((log) => ({ log })),
    ...dueKeywords,
    RERUN: yesOrNo((rerun) => ({ rerun })),
  },
};

/** In `* $$ JOB name,disposition,priority,class`, the class may be a partition. */
function withPartitionAsClass(operand: Operand, index: number): Operand {
  if (index !== 3 || operand.keyword !== undefined) return operand;
  return { ...operand, value: operand.value.replace(/^BG$/i, '0').replace(/^F([1-9AB])$/i, '$1') };
}

export function readJob(field: OperandField, problems: Problems): JeclMeaning {
  const written = (wellFormedOperands(field, problems) ?? []).map(withPartitionAsClass);
  const operands = withKeywords(written, ['JNM', 'DISP', 'PRI', 'CLASS']);
  warnOfLostOperand(table, field, problems);

  const read = readKeywords(table, operands, problems);
  const { dueTime, dueDays, dueMonths, dueDate, dueFrequency, endMessage, ...attributes } = read;
  if (endMessage) attributes.notify ??= {};

  const due = operands.filter((operand) => Object.hasOwn(dueKeywords, operand.keyword ?? ''));
  const last = due.at(-1);
  if (!last) return { kind: 'power-job', attributes };

  const conflict = due.some((operand) => operand.keyword === 'DUETIME')
    ? dueConflict(read)
    : `${last.keyword} needs a time of day; add DUETIME=hhmm`;
  if (conflict) problems.error(last, conflict);
  else if (dueTime !== undefined) attributes.due = scheduleOf(dueTime, read);

  const isKept = attributes.disposition === 'K' || attributes.disposition === 'L';
  if (attributes.due && (dueDays || dueMonths || dueFrequency) && !isKept) {
    problems.warn(last, 'the job is deleted after its first run; add DISP=K to run it each time it is due');
  }
  return { kind: 'power-job', attributes };
}
