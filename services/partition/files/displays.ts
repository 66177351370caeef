// What LISTIO and LSERV show of a job.
import type { Assign } from '../../../lib/jcl/device-types.ts';
import type { JobState, Label } from '../../../lib/jcl/index.ts';
import { assignmentOf, labelInForce, labelNames } from './labels.ts';

function targetText({ target, volume }: Assign): string {
  if (target.kind === 'addresses') return target.addresses.join(',');
  if (target.kind === 'generic') return `${target.device}${volume ? `,VOL=${volume}` : ''}`;
  return target.kind === 'ignored' ? 'IGN' : 'UA';
}

function isShown(subject: string, unit: string, target: string): boolean {
  if (subject === 'SYS' || subject === 'PROG') return /\d$/.test(unit) === (subject === 'PROG');
  if (subject.startsWith('SYS')) return unit === subject;
  return /^(UA|[0-9A-F]{3,4})$/.test(subject) ? target.split(',').includes(subject) : true;
}

/** `subject` is LISTIO's operand. */
export function assignmentLines({ assignments }: JobState, subject: string): string[] {
  const lines = [...new Set(assignments.map(({ unit }) => unit))].sort().flatMap((unit) => {
    const own = assignments.findLast((each) => each.unit === unit && !each.alternate);
    const final = assignmentOf(assignments, unit);
    const target = final ? targetText(final) : 'UA';
    return isShown(subject, unit, target) ? [`${unit}  ${target}  ${own?.permanent ? 'PERM' : 'TEMP'}`] : [];
  });
  return [`OFJ24I ${lines.length} OF THIS JOB'S ASSIGNMENTS MATCH ${subject}`, ...lines];
}

function labelText(label: Label): string[] {
  if (label.kind === 'tape-label')
    return [
      `${label.file.padEnd(8)} TAPE '${label.fileId ?? label.file}' ${label.volume ?? 'NO VOLUME'} ${label.area}`,
    ];
  if (label.kind !== 'disk-label') return [];
  return [
    `${label.file.padEnd(8)} ${label.organization.padEnd(4)} '${label.fileId ?? label.file}' ${label.area}`,
    ...label.extents.map(
      ({ unit = '', volume = '', first = '', size = '' }) =>
        `    EXTENT ${unit},${volume},,,${first},${size}`,
    ),
  ];
}

export function labelLines(state: JobState): string[] {
  const lines = labelNames(state)
    .flatMap((name) => labelInForce(state, name) ?? [])
    .flatMap(labelText);
  return lines.length > 0 ? lines : ['THE JOB HAS NO LABELS'];
}
