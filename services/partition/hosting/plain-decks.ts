// Tells the jobs that can never run a built-in program, which are spared the cost of a job host.

import type { Assignment } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { readStatements } from '../../../lib/jcl/index.ts';
import type { Statement } from '../../../lib/jcl/statement.ts';

/** None of these brings in further statements, or lets an operator enter one. */
const plainKinds = new Set<Statement['kind']>([
  'power-job',
  'power-list',
  'power-punch',
  'power-end',
  'job',
  'end-of-job',
  'end-of-data',
  'comment',
  'upsi',
  'label',
  'goto',
  'on',
  'if',
]);

function isPlain(statement: Statement): boolean {
  // A symbol's value could make the statement into another, or into one that needs correcting.
  if (statement.kind !== 'end-of-job' && statement.cards.some((card) => card.includes('&'))) return false;
  if (statement.kind === 'exec') return statement.program.toUpperCase() === 'SHELL';
  return plainKinds.has(statement.kind) && !('fault' in statement && statement.fault);
}

export function needsJobHost({ source }: Assignment): boolean {
  if (source?.$case !== 'deck') return source?.$case !== 'command';
  const deck = source.value.toString();
  // In-stream data can hold an SLI card too.
  if (/\$\$\s*SLI/i.test(deck)) return true;
  for (const statement of readStatements(deck)) if (!isPlain(statement)) return true;
  return false;
}
