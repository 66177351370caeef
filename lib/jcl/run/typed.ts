// Reads a statement that an operator, or a running exec, gives to a job.

import { isJecl } from '../cards.ts';
import { readLoneStatement } from '../reader/one-statement.ts';
import type { Fault, Statement } from '../statement.ts';
import { resolve } from './resolve.ts';
import type { Scope } from './symbols.ts';

/** `replaced` is the invalid statement whose place it takes. */
export function readTyped(
  text: string,
  scopes: Scope[],
  replaced: Statement | undefined,
): { statement: Statement } | { fault: Fault } {
  if (isJecl(text))
    return { fault: { field: 1, message: 'JECL cannot be entered here; type a job control statement' } };

  const { statement } = resolve({ ...readLoneStatement(text), start: replaced?.start ?? 0 }, scopes);
  if (statement.fault) return { fault: statement.fault };
  if (statement.kind === 'job' && replaced?.kind !== 'job')
    return { fault: { field: 2, message: 'a job is already running; reply CANCEL to end it' } };
  return { statement };
}
