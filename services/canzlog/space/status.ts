import { dataSpaceBytes } from '../../../lib/console-log/data-space.ts';
import type { GetStatusResponse } from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import type { Canzlog } from '../canzlog.ts';
import { megabytes } from '../messages.ts';
import { timeText } from '../print/layout.ts';
import { averageBytes } from './stress.ts';

export async function statusOf({
  monitor,
  log,
  archive,
  archiver,
  site,
  style,
}: Canzlog): Promise<GetStatusResponse> {
  const { extent, readers, messagesPerSecond } = await monitor.measure();
  const segments = (await log.bounds()).segments.filter(({ kind }) => kind === 'parquet');
  const sizes = await Promise.all(segments.map((segment) => archive.segments.bytesOf(segment)));
  const roomBytes = Math.max(Math.min(...readers.map((reader) => reader.roomBytes)), 0);
  const oldestAt = segments[0]?.earliest ?? (extent.bytes > 0 ? extent.firstAt : undefined);
  return {
    totalMessages: extent.last,
    messagesPerSecond,
    roomMessages: extent.bytes > 0 ? Math.floor(roomBytes / averageBytes(extent)) : undefined,
    storageBytesMax: dataSpaceBytes(site.canzlog).ceiling,
    storageBytes: extent.bytesMax,
    stressLevel: Math.max(...readers.map(({ level }) => level)),
    skipLevel: style.statements.skipLevel,
    skipGap: style.statements.skipGap,
    readers: readers.map(({ name, behind, level }) => ({ name, behind, stressLevel: level })),
    oldestTime: oldestAt === undefined ? undefined : new Date(oldestAt),
    archiveSegments: segments.length,
    archiveBytes: sizes.reduce((sum, size) => sum + size, 0),
    archiveFault: archiver.fault,
  };
}

export function statusLines(status: GetStatusResponse, { site, archive, log }: Canzlog): string[] {
  const { roomMessages, oldestTime, archiveFault } = status;
  return [
    'CNM600I Canzlog status: Active',
    `Total messages: ${status.totalMessages}`,
    `Average message rate, prior minute: ${Number(status.messagesPerSecond.toFixed(1))} a second`,
    ...(roomMessages === undefined
      ? []
      : [
          `Buffering available for about ${Number((roomMessages / 1000).toFixed(roomMessages < 10_000 ? 2 : 0))} thousand messages`,
        ]),
    `Max storage: ${megabytes(status.storageBytesMax)}`,
    `Current storage: ${megabytes(status.storageBytes)}`,
    `Stress level: ${status.stressLevel}`,
    ...status.readers.map(
      ({ name, behind, stressLevel }) => `  ${name}: level ${stressLevel}, ${behind} messages behind`,
    ),
    `Skip level: ${status.skipLevel}`,
    `Skip gap: ${status.skipGap}`,
    ...(oldestTime
      ? [
          `Data available from ${timeText(oldestTime.getTime(), site.zone)} at HLQ=${archive.segments.directory}`,
        ]
      : []),
    `For system ${site.system} archiving ${archiveFault ? `has stopped until its directory can be written: ${archiveFault}` : 'is running'}; ${status.archiveSegments} segments, ${megabytes(status.archiveBytes)}`,
    ...[...log.damaged].map((name) => `Found damaged: ${name}`),
  ];
}
