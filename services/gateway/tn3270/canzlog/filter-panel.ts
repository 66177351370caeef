// Canzlog's filter panel and its PRINT. Each field is a condition of BROWSE.

import { randomUUID } from 'node:crypto';
import type { Filter } from '../../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { done, type FormField, fillIn, formField, type Values } from '../dialogs/form.ts';
import type { Session } from '../session.ts';

const time = '2H ago, 22:00, or 2027-01-04 22:00.';
const names = 'A name, or (PAY*,TAX?).';
const texts = ['TEXT', 'CASETEXT', 'LIKE', 'REGEX'];

export const filterFields: FormField[] = [
  formField('FROM', 'From', 17, time),
  formField('TO', 'To', 17, time),
  formField('FOR', 'For', 8, 'A span such as 2H.'),
  formField('TEXT', 'Text', 54, 'Anywhere in a line, in either case.'),
  formField('MSGID', 'Message id', 28, names),
  formField('JOBNAME', 'Job name', 28, names),
  formField('JOBID', 'Job number', 12, 'The messages of one job.'),
  formField('PARTITION', 'Partition', 28, names),
  formField('TAG', 'Tag', 6, 'MVSMSG, NVMSG or DOM.'),
  formField('OPID', 'Operator', 28, names),
  formField('CONSOLE', 'Console', 28, 'Who typed it or was sent it.'),
  formField('SYSTEM', 'System', 28, names),
  formField('ROUTECODE', 'Route code', 3, 'A number.'),
  formField('DESCCODE', 'Descriptor code', 3, 'A number.'),
  formField('CASETEXT', 'Text in its case', 54, 'Anywhere in a line, in exactly this case.'),
  formField('REGEX', 'Expression', 54, "A regular expression in RE2's syntax."),
  formField('FILTER', 'Named filter', 16, "One of the site's CZ.FILTER names."),
];

const printFields = [
  formField('count', 'Records', 7, 'At most so many, up to 4000000.'),
  formField('OUTPUT', 'Output', 54, 'LST for the list queue, LIBRARY(MEMBER), or a data set.'),
  formField('PREFIX', 'Prefix', 34, '*NONE*, ALL, or a list such as (DATE,TIME).'),
  formField('DETAIL', 'Detail', 8, '*NONE*, or a class.'),
];

export function operandsOf(values: Values): string {
  return Object.entries(values)
    .filter(([, value]) => value.trim())
    .map(([name, value]) => {
      const isQuoted = texts.includes(name) || /[\s']/.test(value.trim());
      return `${name}=${isQuoted ? `'${value.trim().replaceAll("'", "''")}'` : value.trim()}`;
    })
    .join(' ');
}

export async function print(session: Session, filter: Filter, given: string): Promise<void> {
  const operands = /\bOUTPUT=/i.test(given) ? given : `${given} OUTPUT=LST`;
  await session.call(async ({ canzlog }, calling) => {
    for await (const { summary } of canzlog.print(
      { requestId: randomUUID(), operands, filter, fromSequence: 0 },
      calling,
    ))
      if (summary) session.say(summary);
  });
}

export function askPrint(session: Session, filter: Filter): Promise<boolean> {
  return fillIn(session, {
    title: 'CANZLOG PRINT',
    help: 'Prints the records that the filter lets through, oldest first.',
    fields: printFields,
    values: { OUTPUT: 'LST' },
    keys: {
      ENTER: done('Print', ({ count = '', ...values }) =>
        print(session, filter, `${count} ${operandsOf(values)}`),
      ),
    },
  });
}
