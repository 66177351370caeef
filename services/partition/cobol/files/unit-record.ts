// The files of a program that have no label: its listing, its in-stream data and the punch.
import type { JobState } from '../../../../lib/jcl/index.ts';
import { targetText } from '../../../../lib/jcl/run/standards.ts';
import { punchFileName } from '../../steps/punch.ts';
import type { Opening } from './opening.ts';

const paths = new Map([
  ['SYSLST', '/dev/stdout'],
  ['PRINTER', '/dev/stdout'],
  ['SYSIPT', '/dev/stdin'],
  ['SYSRDR', '/dev/stdin'],
  ['READER', '/dev/stdin'],
  ['SYSPCH', punchFileName],
  ['PUNCH', punchFileName],
  ['IGN', '/dev/null'],
]);

export function unitRecordPathOf(state: JobState, { name, usualUnit }: Opening): string | undefined {
  const target = state.assignments.findLast(({ unit }) => unit === name)?.target;
  return paths.get(name) ?? paths.get(target ? targetText(target) : '') ?? paths.get(usualUnit ?? '');
}
