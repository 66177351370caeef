// LIBR's directories as VSE prints them. An exec that links to LIBR reads them by line number and column.
import { wallClock } from '../../../../lib/calendar/index.ts';
import type { NamedMember } from '../../../../lib/client/library-calls.ts';

const rule = '-'.repeat(72);
const blockBytes = 1024;
const pairsInLine = 3;

export interface Moment {
  readonly now: number;
  readonly zone: string;
}

/** As 2027-01-04 14:00. */
function localTime(instant: number, zone: string): string {
  const { year, month, day, seconds } = wallClock(instant, zone);
  return new Date(Date.UTC(year, month - 1, day, 0, 0, seconds)).toISOString().slice(0, 16).replace('T', ' ');
}

function title(kind: string, place: string, { now, zone }: Moment): string[] {
  const [date, time] = localTime(now, zone).split(' ');
  return [`${`${kind.padEnd(21)}${place}`.padEnd(55)} DATE: ${date}`, `${''.padEnd(55)} TIME: ${time}`, rule];
}

const pairOf = ({ name }: NamedMember): string => `${name.name.padEnd(8)} ${name.type.padEnd(8)}`;

/** The creation date is in columns 19 to 26, the last update in 28 to 35, and the size follows. */
function memberLine(member: NamedMember, createdAt: number | undefined, zone: string): string {
  const date = (at: number | undefined): string => (at ? localTime(at, zone).slice(2, 10) : '  -  -  ');
  const updatedAt = member.revision > 1 ? member.updateTime?.getTime() : undefined;
  const size = `${String(member.lines ?? member.sizeBytes).padStart(8)} ${member.lines === undefined ? 'B' : 'R'}`;
  const blocks = String(Math.ceil(member.sizeBytes / blockBytes)).padStart(6);
  return `${pairOf(member)} ${date(createdAt)} ${date(updatedAt)} ${size} ${blocks}`;
}

/** Six lines of heading, and then the members in the order of their types. */
export function memberDirectory(
  sublibrary: string,
  members: readonly { member: NamedMember; createdAt: number | undefined }[],
  isShort: boolean,
  moment: Moment,
): string[] {
  const key = ({ name }: NamedMember): string => `${name.type.padEnd(16)}${name.name}`;
  const sorted = members.toSorted((one, other) => (key(one.member) < key(other.member) ? -1 : 1));
  const heading = title('DIRECTORY DISPLAY', `SUBLIBRARY=${sublibrary}`, moment);
  if (!isShort)
    return [
      ...heading,
      ' M E M B E R      CREATION   LAST      BYTES    LIBR',
      'NAME     TYPE       DATE    UPDATE    RECORDS   BLKS',
      rule,
      ...sorted.map(({ member, createdAt }) => memberLine(member, createdAt, moment.zone)),
    ];

  const row = (cells: string[]): string =>
    cells
      .map((cell) => cell.padEnd(23))
      .join(' ')
      .trimEnd();
  const rows = Array.from({ length: Math.ceil(sorted.length / pairsInLine) }, (_, index) =>
    row(sorted.slice(index * pairsInLine, (index + 1) * pairsInLine).map(({ member }) => pairOf(member))),
  );
  const repeated = (text: string): string => row(Array.from({ length: pairsInLine }, () => text));
  return [...heading, repeated(' M E M B E R'), repeated('NAME     TYPE'), rule, ...rows];
}

/** The sublibraries stand in columns 1 to 8, after the third rule. */
export function libraryStatus(
  library: string,
  sublibraries: readonly { name: string; members: readonly NamedMember[] }[],
  moment: Moment,
): string[] {
  const rows = sublibraries.map(({ name, members }) => {
    const blocks = members.reduce((sum, { sizeBytes }) => sum + Math.ceil(sizeBytes / blockBytes), 0);
    const own = name.slice(name.indexOf('.') + 1);
    return `${own.padEnd(8)} ${String(members.length).padStart(10)} ${String(blocks).padStart(10)}`;
  });
  return [
    ...title('STATUS DISPLAY', `LIBRARY=${library}`, moment),
    `SUBLIBRARIES: ${sublibraries.length}`,
    rule,
    'SUBLIBRARY  MEMBERS     BLOCKS',
    rule,
    ...rows,
  ];
}
