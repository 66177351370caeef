import { type Gap, GapCause } from './gen/opsframe/canzlog/v1/canzlog.ts';

/** The line that stands in a search's results for messages that the log does not have. */
export function gapLine(
  { cause, count, startTime, endTime, segment }: Gap,
  timeText: (time: Date) => string,
): string {
  const causes: Partial<Record<GapCause, string>> = {
    [GapCause.DAMAGED]: `are in the damaged segment ${segment}`,
    [GapCause.MISSING]: 'were taken out of the archive',
  };
  const span = `${startTime ? `from ${timeText(startTime)} ` : ''}${endTime ? `up to ${timeText(endTime)}` : ''}`;
  return `*** GAP: ${count} messages ${span} ${causes[cause] ?? 'were overwritten before they were archived'}`;
}
