import {
  type Gap,
  GapCause,
  type Record as LogRecord,
} from '../contracts/gen/opsframe/canzlog/v1/canzlog.ts';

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

/** A gap is no match, so it counts towards no limit. */
export function messagesIn(records: readonly LogRecord[]): number {
  return records.filter(({ gap }) => !gap).length;
}

/** The records up to the `count`th message. */
export function firstMessages(records: readonly LogRecord[], count: number): LogRecord[] {
  let taken = 0;
  return records.filter(({ gap }) => (gap ? taken : taken++) < count);
}
