/** Schedules and business calendars: no I/O and no clock. Instants are epoch milliseconds. docs/schedules.md has the rules. */

export { spreadCron } from './cron-forms.ts';
export { type CrontabEntry, commandOfEntry, readCrontab } from './crontab.ts';
export { weekdays } from './days.ts';
export { planSchedule, withTimeOfDay } from './plan.ts';
export { saidByCron, unitsWithoutOn } from './rules.ts';
export { nextRun } from './runs.ts';
export {
  calendarUse,
  type Day,
  dayUnits,
  forbid,
  type Interval,
  intervalUnits,
  type Period,
  type Plan,
  type Schedule,
  ScheduleError,
  type Weekday,
} from './schedule.ts';
export {
  ambiguityOf,
  type Calendars,
  checkCountries,
  createCalendars,
  defaultCalendars,
  describeCalendars,
} from './site/calendars.ts';
export { loadPublicHolidays, needsPublicHolidays, type PublicHolidays } from './site/public-holidays.ts';
export { describe } from './text/describe.ts';
export { formatInstant, formatTime } from './text/format.ts';
export { drawMonths } from './text/months.ts';
export { formatSchedule, scheduleOptions } from './text/options.ts';
export { readDate, readTime } from './text/values.ts';
export { abbreviates, type Option, readOptions, spelled, Words } from './text/words.ts';
export { instantOf, wallClock } from './zone.ts';
