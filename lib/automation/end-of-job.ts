import { nameMatches } from '../text/generic-names.ts';

export const endings = ['ALL', 'LOG', 'ABEND', 'NONE'] as const;

/** Whether a start-up definition by partition, such as `summary`, asks for something of this job. */
export function appliesAtEnd(
  byPartition: Readonly<Record<string, string>> | undefined,
  usual: (typeof endings)[number],
  job: { partition: string; failed: boolean; logged: boolean },
): boolean {
  const exactness = (pattern: string): number => pattern.replace(/[*+]/g, '').length;
  const [, wanted = usual] =
    Object.entries(byPartition ?? {})
      .filter(([pattern]) => nameMatches(pattern, job.partition))
      .sort(([one], [other]) => exactness(other) - exactness(one))[0] ?? [];
  return wanted === 'ALL' || (wanted === 'LOG' && job.logged) || (wanted === 'ABEND' && job.failed);
}
