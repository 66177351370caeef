/** A plan in a plain sentence. */

import { counted } from '../../text/counted.ts';
import { readCron } from '../cron.ts';
import { dateOf, dayOfIso, monthNames, weekdayNames, weekdayOf } from '../days.ts';
import {
  calendarUse,
  type DescribedDay,
  type Interval,
  monthsOfUnit,
  type Plan,
  recurringDay,
  recursByQuarter,
  repeatOf,
  type Weekday,
} from '../schedule.ts';
import { formatTime } from './format.ts';

const unitNouns = { day: 'day', weekend: 'weekend day', week: 'Monday', business: 'business day' };
const ordinalSuffixes = ['th', 'st', 'nd', 'rd'];

function clock(seconds: number): string {
  return formatTime(seconds).replace(/:00$/, '');
}

function nth(number: number): string {
  const isTeen = Math.floor(number / 10) % 10 === 1;
  return `${number}${(!isTeen && ordinalSuffixes[number % 10]) || 'th'}`;
}

function each(count: number, noun: string): string {
  if (count <= 2) return count === 1 ? `every ${noun}` : `every other ${noun}`;
  return `every ${nth(count)} ${noun}`;
}

function dayList(days: readonly Weekday[], conjunction: string): string {
  const names = days.map((day) => weekdayNames[day - 1]);
  if (days.length > 2 && days.every((day, index) => day - index === days[0]))
    return `${names[0]} to ${names.at(-1)}`;
  return names.length === 1
    ? `${names[0]}`
    : `${names.slice(0, -1).join(', ')} ${conjunction} ${names.at(-1)}`;
}

function everyPhrase(seconds: number): string {
  const parts = {
    hour: Math.floor(seconds / 3600),
    minute: Math.floor(seconds / 60) % 60,
    second: seconds % 60,
  };
  const length = Object.entries(parts).flatMap(([noun, count]) => (count > 0 ? counted(count, noun) : []));
  return `every ${length.join(' ').replace(/^1 (\w+)$/, '$1')}`;
}

function timesPhrase({ schedule: { every, again, toTime }, time }: Plan): string {
  if (every === undefined && again?.unit !== 'HOURLY') return `at ${clock(time)}`;
  const start = `${everyPhrase(every ?? 3600)} from ${clock(time)}`;
  if (toTime !== undefined) return `${start} to ${clock(toTime)}${toTime < time ? ' the next day' : ''}`;
  return every === undefined ? start : `${start} to the end of the day`;
}

function placePhrase({ ordinal, unit, weekday = 1 }: DescribedDay): string {
  return `the ${ordinal === -1 ? 'last' : nth(ordinal)} ${unit === 'weekday' ? weekdayNames[weekday - 1] : unitNouns[unit]}`;
}

function monthlyPhrase({ schedule, anchor }: Plan, { unit, count }: Interval): string {
  const { month, day } = dateOf(dayOfIso(anchor));
  const described = recurringDay(schedule);
  const place = described ? placePhrase(described) : `the ${nth(day)}`;
  if (recursByQuarter(schedule)) {
    return `${place} of ${unit === 'YEARLY' ? 'the same quarter every year' : each(count, 'quarter')}`;
  }
  if (unit === 'YEARLY') return `${place} of every ${monthNames[month - 1]}`;
  return `${place} of ${each(count * (monthsOfUnit[unit] ?? 1), 'month')}`;
}

function daysPhrase(plan: Plan, repeat: Interval): string {
  const { on } = plan.schedule;
  const { unit, count } = repeat;
  const moved = on ? `, or the next ${dayList(on, 'or')}` : '';
  switch (unit) {
    case 'HOURLY':
      return on ? dayList(on, 'and') : 'every day';
    case 'WEEKLY':
      return `${dayList(on ?? [weekdayOf(dayOfIso(plan.anchor))], 'and')} of ${each(count, 'week')}`;
    case 'WEEKEND':
      return `Saturday and Sunday of ${each(count, 'week')}`;
    case 'DAILY':
    case 'DAYS':
      return each(count, 'day') + moved;
    case 'BDAILY':
    case 'BDAYS':
      return each(count, 'business day') + moved;
    case 'MONTHEND':
    case 'QTREND':
      return `the last day of ${each(count, unit === 'QTREND' ? 'quarter' : 'month')}`;
    default:
      return monthlyPhrase(plan, repeat) + moved;
  }
}

function mainClause(plan: Plan, repeat: Interval | undefined): string {
  const { cron, every, on, toTime } = plan.schedule;
  if (cron !== undefined) {
    const either = readCron(cron).needsEitherDay
      ? ', on each day that matches its day of the month OR its weekday'
      : '';
    return `at the times of cron '${cron}'${either}`;
  }
  if (!repeat) return `${every === undefined ? 'once ' : ''}${timesPhrase(plan)} on ${plan.anchor}`;
  if (repeat.unit === 'HOURLY' && toTime === undefined && !on) return timesPhrase(plan);
  return `${timesPhrase(plan)} on ${daysPhrase(plan, repeat)}`;
}

export function describe(plan: Plan): string {
  const { during, runs, inside, outside, roll, calendar, cron } = plan.schedule;
  const repeat = repeatOf(plan.schedule);
  const use = calendarUse(plan.schedule);
  const clauses = [
    mainClause(plan, repeat),
    during?.kind === 'weeks' && `in ${each(during.count, 'week')}`,
    plan.from && (repeat || cron) && `from ${plan.from}`,
    plan.until && `until ${plan.until}`,
    inside && `only inside ${inside}`,
    outside && `only outside ${outside}`,
    roll && `moved to the ${roll === 'NEXT' ? 'next' : 'previous'} business day when it is not one`,
    use === 'business days' && `with business days by calendar ${calendar}`,
    use === 'skips holidays' && `except on the holidays of calendar ${calendar}`,
    use === 'nothing' && `also on the holidays of calendar ${calendar}`,
    runs && `for ${counted(runs, 'run')}`,
  ];
  return `Runs ${clauses.filter(Boolean).join(', ')}${plan.zone ? ` (${plan.zone})` : ''}.`;
}
