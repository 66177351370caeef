/** How LISTIO shows assignments, in a job and on the console alike. */

export interface AssignmentRow {
  readonly partition: string;
  readonly unit: string;
  /** As ASSGN gave it. */
  readonly target: string;
  /** The device that it took, if known. */
  readonly address: string;
  readonly permanent: boolean;
}

/** `subject` is LISTIO's operand. */
function isShown({ partition, unit, target, address }: AssignmentRow, subject: string): boolean {
  if (['ALL', 'ASSGN', 'NPGR'].includes(subject)) return true;
  if (subject === 'SYS' || subject === 'PROG') return /\d$/.test(unit) === (subject === 'PROG');
  return [partition, unit, target, address].includes(subject);
}

export function assignmentLines(rows: readonly AssignmentRow[], subject: string): string[] {
  const lines = rows
    .filter((row) => isShown(row, subject))
    .map(({ partition, unit, target, address, permanent }) => {
      const device = address && address !== target ? `${address}  (${target})` : target;
      return `${partition.padEnd(2)}  ${unit}  ${device}  ${permanent ? 'PERM' : 'TEMP'}`;
    });
  return [`OFJ24I ${lines.length} ASSIGNMENTS MATCH ${subject}`, ...lines.sort()];
}
