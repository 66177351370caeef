import type { CommandStatistic } from '../../../lib/contracts/gen/opsframe/canzlog/v1/statistics.ts';
import { table } from '../../../lib/text/table.ts';
import { timeText } from '../print/layout.ts';

const shownMax = 200;

type Usage = Pick<CommandStatistic, 'cpuUs' | 'storageBytes' | 'ioCount'>;

const usageHeadings = ['CPU MS', 'MAX STORAGE K', 'I/O COUNT'];
const usageCells = ({ cpuUs, storageBytes, ioCount }: Usage): string[] => [
  (cpuUs / 1000).toFixed(2),
  (storageBytes / 1024).toFixed(2),
  String(ioCount),
];

export function statisticLines(all: readonly CommandStatistic[], zone: string): string[] {
  const rows = all
    .slice(-shownMax)
    .map((each) => [
      each.name,
      each.alternateName || 'N/A',
      each.parent || 'N/A',
      each.task.toUpperCase(),
      timeText(Number(each.startTime), zone),
      timeText(Number(each.endTime), zone),
      ...usageCells(each),
      each.user,
    ]);
  const rest =
    all.length > rows.length ? `, THE NEWEST OF ${all.length}. opsframe log --statistics GIVES ALL` : '';
  return [
    `BNH920I ${rows.length} COMMAND STATISTICS RECORDS DISPLAYED${rest}`,
    ...table([
      ['COMMAND', 'ALTERNATE', 'PARENT', 'TASK', 'START TIME', 'END TIME', ...usageHeadings, 'USER'],
      ...rows,
    ]),
  ];
}

/** A line for each command, the most CPU first. */
export function summaryLines(all: readonly CommandStatistic[]): string[] {
  const totals = new Map<string, Usage & { count: number }>();
  for (const { name, cpuUs, storageBytes, ioCount } of all) {
    const old = totals.get(name) ?? { cpuUs: 0, storageBytes: 0, ioCount: 0, count: 0 };
    totals.set(name, {
      cpuUs: old.cpuUs + cpuUs,
      storageBytes: Math.max(old.storageBytes, storageBytes),
      ioCount: old.ioCount + ioCount,
      count: old.count + 1,
    });
  }
  const rows = [...totals]
    .sort(([, one], [, other]) => other.cpuUs - one.cpuUs)
    .slice(0, shownMax)
    .map(([name, total]) => [name, ...usageCells(total), String(total.count)]);
  return table([['COMMAND', ...usageHeadings, 'COUNT'], ...rows]);
}
