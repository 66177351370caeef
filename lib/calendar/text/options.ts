/** The table of calendar options. */
import { weekdays } from '../days.ts';
import { type Interval, intervalUnits, type Schedule } from '../schedule.ts';
import { formatDay, formatInterval, formatPeriod, formatTime, formatWeekdays } from './format.ts';
import { numberOf, periodOf, readDay, readTime, readWeekdays } from './values.ts';
import { abbreviates, type Option, spelled, take, takeIf, type Words } from './words.ts';

const countedUnits = ['DAYS', 'BDAYS'] as const;
const namedUnits = intervalUnits.filter((unit) => unit !== 'DAYS' && unit !== 'BDAYS');

function readInterval(words: Words): Interval {
  const count = takeIf(words, numberOf);
  if (count !== undefined) {
    const counted = (word: string): Interval['unit'] | undefined =>
      countedUnits.find((unit) => abbreviates(word, unit, unit.length - 1));
    return { unit: take(words, `AGAIN ${count}`, 'DAYS or BDAYS', counted), count };
  }

  const everyOther = takeIf(words, (word) => word === 'BI' || undefined);
  const units = namedUnits.filter((unit) => !everyOther || (unit !== 'HOURLY' && unit !== 'YEARLY'));
  const allowed = everyOther ? units.join(', ') : `${units.join(', ')}, n DAYS or n BDAYS`;
  const unit = take(words, everyOther ? 'AGAIN BI' : 'AGAIN', `one of ${allowed}`, (word) =>
    word === 'QUARTERLY' ? 'QTRLY' : units.find((each) => abbreviates(word, each, 1)),
  );
  return { unit, count: everyOther ? 2 : 1 };
}

function readName(words: Words, option: string): string {
  return words.next(`a name after ${option}`).toUpperCase();
}

function readRoll(words: Words): 'NEXT' | 'PREV' {
  return take(words, 'ROLL', 'NEXT or PREV', (word) => {
    if (abbreviates(word, 'NEXT', 1)) return 'NEXT';
    return abbreviates(word, 'PREVIOUS', 1) ? 'PREV' : undefined;
  });
}

interface ScheduleOption extends Option<Schedule> {
  readonly field: keyof Schedule;
  format(schedule: Schedule): string | undefined;
}

function option<K extends keyof Schedule>(
  spelling: string,
  field: K,
  operand: string,
  read: (words: Words, name: string) => NonNullable<Schedule[K]>,
  show: (value: NonNullable<Schedule[K]>) => string = String,
): ScheduleOption {
  const name = spelling.toUpperCase();
  return {
    ...spelled(spelling, operand),
    field,
    read(words, into) {
      into[field] = read(words, name);
    },
    format(schedule) {
      const value = schedule[field];
      return value === undefined ? undefined : `${name} ${show(value)}`;
    },
  };
}

const dayOperand = 'date|dayname|{n|F|L} [dayname|WE|W|B] [nnn|M|monthname|Q|nQ]';

export const scheduleOptions: ScheduleOption[] = [
  option('AT', 'at', 'hh:mm:ss', readTime, formatTime),
  option('FROMTime', 'fromTime', 'hh:mm:ss', readTime, formatTime),
  option('Totime', 'toTime', 'hh:mm:ss', readTime, formatTime),
  option('Every', 'every', 'hh:mm:ss', readTime, formatTime),
  option(
    'CRon',
    'cron',
    "'minute hour day month weekday'",
    (words) => words.next('five fields in quotes after CRON'),
    (cron) => `'${cron}'`,
  ),
  {
    ...option('On', 'on', 'day[-day]', readWeekdays, formatWeekdays),
    // The one option that adds to its earlier uses.
    read(words, into) {
      const days = [...(into.on ?? []), ...readWeekdays(words)];
      into.on = weekdays.filter((day) => days.includes(day));
    },
  },
  option('FRom', 'from', dayOperand, readDay, formatDay),
  option('AGain', 'again', '[BI] interval', readInterval, formatInterval),
  option(
    'DURing',
    'during',
    'nnn|M|monthname|Q|nQ',
    (words, name) => take(words, name, 'a number of weeks, M, a month, Q, or 1Q to 4Q', periodOf),
    formatPeriod,
  ),
  option('UNtil', 'until', dayOperand, readDay, formatDay),
  option('For', 'runs', 'number', (words, name) => take(words, name, 'a number of runs', numberOf)),
  option('Inside', 'inside', 'shift|range', readName),
  option('OUtside', 'outside', 'shift|range', readName),
  option('Zone', 'zone', 'name', (words) => words.next('a name such as Europe/Berlin after ZONE')),
  option('CALendar', 'calendar', 'name', readName),
  option('ROll', 'roll', 'NEXT|PREV', readRoll),
];

/** Text that reads back to an equal schedule. */
export function formatSchedule(schedule: Schedule): string {
  return scheduleOptions.flatMap((each) => each.format(schedule) ?? []).join(' ');
}
