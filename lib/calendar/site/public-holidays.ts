/** Public holidays from date-holidays, which is too big to load unless a schedule needs it. */
import { dayOfIso } from '../days.ts';
import { memo } from '../memo.ts';
import type { Schedule } from '../schedule.ts';
import type { CalendarSettings } from './definitions.ts';

const cachedPlacesMax = 1000;
const cachedYearsMax = 400;

/** The day numbers of the holidays that begin in a year. */
export type HolidaysOfYear = (year: number) => readonly number[];

/** Takes a country, state or region such as `US`, `DE-BY` or `DE-BY-A`. Undefined if there is no such place. */
export type PublicHolidays = (place: string) => HolidaysOfYear | undefined;

function wholeDays({ date, start, end }: { date: string; start: Date; end: Date }): number[] {
  // A day with a clock change can be short. An afternoon off is still a business day.
  const length = Math.floor(((end.getTime() - start.getTime()) / 3_600_000 + 2) / 24);
  return Array.from({ length }, (_, index) => dayOfIso(date.slice(0, 10)) + index);
}

export async function loadPublicHolidays(): Promise<PublicHolidays> {
  const { default: Holidays } = await import('date-holidays');
  const catalog = new Holidays();

  return memo(cachedPlacesMax, (place: string) => {
    const codes: string[] = [];
    for (const part of place.toUpperCase().split(/[-./]/)) {
      const [country, state] = codes;
      const choices = country
        ? state
          ? catalog.getRegions(country, state)
          : catalog.getStates(country)
        : catalog.getCountries();
      const code = Object.keys(choices ?? {}).find((each) => each.toUpperCase() === part);
      // date-holidays would fall back to the whole country in silence.
      if (code === undefined || codes.length === 3) return undefined;
      codes.push(code);
    }

    const [country = '', state, region] = codes;
    const holidays = new Holidays({ country, state, region }, { types: ['public'] });
    return memo(cachedYearsMax, (year: number) => holidays.getHolidays(year).flatMap(wholeDays));
  });
}

export function needsPublicHolidays(
  { calendar }: Schedule,
  settings?: Pick<CalendarSettings, 'calendars'>,
): boolean {
  if (calendar === undefined) return false;
  const own = settings?.calendars[calendar.toUpperCase()];
  return own === undefined || own.country !== undefined;
}
