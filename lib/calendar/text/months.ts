/** Months drawn as on a wall calendar. */
import { mondayOf, monthNames, monthOf, monthStart, weekdayNames } from '../days.ts';
import { zoneNamed } from '../zone.ts';

function drawMonth(month: number, marked: ReadonlySet<number>): string[] {
  const [first, end] = [monthStart(month), monthStart(month + 1)];
  const cell = (day: number): string => {
    const number = day >= first && day < end ? String(day - first + 1).padStart(2) : '';
    return number && marked.has(day) ? `[${number}]` : ` ${number}`.padEnd(4);
  };

  const lines = [
    `${monthNames[month % 12]} ${Math.floor(month / 12)}`,
    ` ${weekdayNames.map((name) => name.slice(0, 2)).join('  ')}`,
  ];
  for (let monday = mondayOf(first); monday < end; monday += 7) {
    lines.push(
      weekdayNames
        .map((_, index) => cell(monday + index))
        .join('')
        .trimEnd(),
    );
  }
  return lines;
}

/** Each month that holds one of the instants, with their days in brackets. */
export function drawMonths(instants: readonly number[], zone: string): string[] {
  const days = new Set(instants.map((instant) => zoneNamed(zone).day(Math.floor(instant / 1000))));
  return [...new Set([...days].map(monthOf))].flatMap((month) => ['', ...drawMonth(month, days)]).slice(1);
}
