// What LISTIO and LSERV show of a job.

import type { AssignmentRow } from '../../../lib/displays/assignments.ts';
import type { JobState } from '../../../lib/jcl/index.ts';
import { assignmentOf, labelStatements, targetText } from '../../../lib/jcl/run/standards.ts';
import { labelInForce, labelNames } from './labels.ts';

export function assignmentRows({ assignments, partition }: JobState): AssignmentRow[] {
  const inForce = new Map(assignments.filter(({ alternate }) => !alternate).map((each) => [each.unit, each]));
  return [...inForce.values()].map(({ unit, target, permanent }) => {
    const address = assignmentOf(assignments, unit)?.address ?? '';
    return { partition, unit, target: targetText(target), address, permanent };
  });
}

export function labelLines(state: JobState): string[] {
  const labels = labelNames(state).flatMap((name) => labelInForce(state, name) ?? []);
  if (labels.length === 0) return ['THE JOB HAS NO LABELS'];
  return [...new Set(labels.map(({ area }) => area))].flatMap((area) => [
    area,
    ...labels
      .flatMap((label) => (label.area === area ? labelStatements(label) : []))
      .map((text) => `  ${text}`),
  ]);
}
