// Finds the GOTOs that have nowhere to go.
import { excerpt, type Problem } from '../problems.ts';
import type { Statement } from '../statement.ts';

/** A GOTO does not look past these. */
const boundaries = new Set<Statement['kind']>([
  'job',
  'end-of-job',
  'end-of-procedure',
  'power-job',
  'power-end',
]);

export function missingLabels(statements: readonly Statement[]): Problem[] {
  const problems: Problem[] = [];
  const later = new Set<string>();
  let includesMember = false;

  for (const statement of statements.toReversed()) {
    if (boundaries.has(statement.kind)) {
      later.clear();
      includesMember = false;
    }
    // The label may be in the member, which only the site can read.
    if (statement.kind === 'power-sli') includesMember = true;
    if (statement.kind === 'label') later.add(statement.name);
    if (statement.kind !== 'goto' && statement.kind !== 'on') continue;

    const { label, line, cards } = statement;
    if (!label || label === '$EOJ' || label.includes('&') || later.has(label) || includesMember) continue;
    problems.push({
      line,
      column: Math.max((cards[0] ?? '').search(/(?<=GOTO\s+)\S/i), 0) + 1,
      severity: 'warning',
      message: `no label ${excerpt(label)} follows, so this GOTO skips the rest of the job; add /. ${excerpt(label)} below it, or write GOTO $EOJ`,
    });
  }
  return problems.reverse();
}
