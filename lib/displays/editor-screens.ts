/** How the editor's answers read at a plain terminal and in a listing. */
import { ReturnCode, type Screen } from '../contracts/gen/opsframe/editor/v1/session.ts';

const statuses: Partial<Record<ReturnCode, number>> = {
  [ReturnCode.OK]: 0,
  [ReturnCode.NF]: 4,
  [ReturnCode.EF]: 4,
  [ReturnCode.ER]: 8,
};

/** As an exit status, a step's return code or REXX's RC. */
export function statusOf(code: ReturnCode): number {
  return statuses[code] ?? 12;
}

export function headingOf({ title, group, session, sessions, line, lines, changed }: Screen): string {
  return `${title}  SESS=${group} ${session}(${sessions})  LINE=${line}(${lines})${changed ? '  NOT SAVED' : ''}`;
}

export function numberedRows({ rows }: Screen): string[] {
  return rows.map(
    ({ line, text, marker, pending }) => `${(pending || (marker ? '' : String(line))).padStart(6)} ${text}`,
  );
}
