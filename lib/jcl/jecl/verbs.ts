// JECL: the `* $$` statements, which tell POWER how to queue a job and its output.

import type { OperandField } from '../operands/field.ts';
import { readKeywords, wellFormedOperands } from '../operands/keywords.ts';
import type { Problems } from '../problems.ts';
import type { Verb } from '../verb.ts';
import type { JeclMeaning } from './attributes.ts';
import { readData, readInclusion } from './inclusion.ts';
import { readJob } from './job.ts';
import { readList, readPunch } from './output.ts';
import { classKeyword } from './values.ts';

function readControl(field: OperandField, problems: Problems): JeclMeaning {
  const table = { statement: '* $$ CTL', keywords: { CLASS: classKeyword } };
  return { kind: 'power-ctl', ...readKeywords(table, wellFormedOperands(field, problems) ?? [], problems) };
}

export const jeclVerbs: Readonly<Record<string, Verb>> = {
  JOB: { help: 'Starts a queue entry and gives its name, class, disposition and priority', read: readJob },
  LST: { help: 'Starts a listing and gives its attributes', read: readList },
  PRT: { help: 'The same as LST', read: readList },
  PUN: { help: 'Starts punch output and gives its attributes', read: readPunch },
  SLI: { help: 'Includes a library member when the job runs', read: readInclusion },
  DATA: { help: 'Names data that goes into an included member, and the place where it goes', read: readData },
  CTL: { help: 'Gives the class of the later jobs of the deck that name none', read: readControl },
  NOTE: { help: 'A comment for the console', freeText: true, read: () => ({ kind: 'comment' }) },
  EOJ: { help: 'Ends the queue entry', freeText: true, read: () => ({ kind: 'power-end' }) },
};
