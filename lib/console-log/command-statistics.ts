import type { CommandStatistic } from '../contracts/gen/opsframe/canzlog/v1/statistics.ts';
import { csvRow } from '../text/csv.ts';

const heading = [
  'command',
  'alternate',
  'parent',
  'task',
  'start',
  'end',
  'cpu_us',
  'storage_bytes',
  'io_count',
  'user',
];

export function statisticsCsv(statistics: readonly CommandStatistic[], hasHeading: boolean): string {
  const rows = statistics.map(
    ({ name, alternateName, parent, task, startTime, endTime, cpuUs, storageBytes, ioCount, user }) =>
      csvRow([
        name,
        alternateName,
        parent,
        task,
        startTime?.toISOString(),
        endTime?.toISOString(),
        cpuUs,
        storageBytes,
        ioCount,
        user,
      ]),
  );
  return (hasHeading ? csvRow(heading) : '') + rows.join('');
}
