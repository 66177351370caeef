import { dayOfIso, isoDate } from '../../lib/calendar/days.ts';
import { describeCalendars, ScheduleError } from '../../lib/calendar/index.ts';
import { type Principal, requireRight } from '../../lib/platform/auth/principal.ts';
import { requestKey } from '../../lib/platform/store/request-key.ts';
import type { RunOptions } from '../../lib/request/definition.ts';
import type { EngineParts } from './initiation/engine.ts';
import { allowedExecs } from './initiation/execs.ts';
import { withinSecondsDefault } from './requests/timetable.ts';

const closedDaysMax = 366;

export const displayLevels = ['NOVICE', 'FLUENT', 'EXPERT'] as const;
export type DisplayLevel = (typeof displayLevels)[number];

export interface Config {
  readonly zone: string;
  readonly purgeDays: number;
  readonly retrySeconds: number;
  readonly defaults: RunOptions;
  readonly classes: {
    name: string;
    started: boolean;
    limit: number;
    running: number;
    waiting: number;
    limits: RunOptions;
  }[];
  readonly execs: string[];
  readonly calendarLines: string[];
  readonly display: DisplayLevel;
}

/** The site's definitions as users see them, and the two settings that commands change. */
export class Configuration {
  private readonly parts: EngineParts;

  constructor(parts: EngineParts) {
    this.parts = parts;
  }

  async closedDays(
    calendar: string | undefined,
    firstDate: string,
    count: number,
  ): Promise<{ date: string; holiday: boolean }[]> {
    const first = /^(19[7-9]|[2-8]\d\d)\d-\d\d-\d\d$/.test(firstDate) ? dayOfIso(firstDate) : Number.NaN;
    if (Number.isNaN(first) || count > closedDaysMax)
      throw new ScheduleError(`give a first date such as 2027-01-04, and at most ${closedDaysMax} days`);
    const { calendars } = await this.parts.siteFile.readyFor([{ calendar: calendar?.toUpperCase() }]);
    const [open, usual] = [calendars.businessDays(calendar), calendars.businessDays(undefined)];
    return Array.from({ length: count }, (_, index) => first + index)
      .filter((day) => !open.has(day))
      .map((day) => ({ date: isoDate(day), holiday: usual.has(day) }));
  }

  async get(principal: Principal): Promise<Config> {
    const { requests, siteFile } = this.parts;
    const { zone, settings, calendars } = siteFile.current;
    const classes = Object.entries(settings.classes).map(async ([name, { limit, limits, started }]) => {
      const state = await requests.setting('classes', name);
      return {
        name,
        limit,
        limits,
        started: state ? state === 'started' : started,
        ...(await requests.classLoad(name)),
      };
    });
    const level = await requests.setting('displays', principal.name);

    return {
      zone,
      purgeDays: settings.purgeDays,
      retrySeconds: settings.retrySeconds,
      defaults: { within: withinSecondsDefault, log: 'EXCEPT', ...settings.defaults },
      classes: await Promise.all(classes),
      execs: allowedExecs(principal, settings),
      calendarLines: describeCalendars(calendars),
      display: displayLevels.find((known) => known === level) ?? 'NOVICE',
    };
  }

  async setClass(principal: Principal, requestId: string, given: string, started: boolean): Promise<void> {
    const { requests, siteFile } = this.parts;
    const names = Object.keys(siteFile.current.settings.classes);
    const name = given.toUpperCase();
    requireRight(principal, 'OPERATOR', 'to start or stop a class');
    if (!names.includes(name)) {
      throw new ScheduleError(
        `"${given.slice(0, 40)}" is not one of this site's classes, which are: ${names.join(', ') || 'none'}`,
      );
    }
    await requests.set(
      requestKey(principal, 'set class', requestId),
      'classes',
      name,
      started ? 'started' : 'stopped',
    );
  }

  setDisplay(principal: Principal, requestId: string, level: DisplayLevel): Promise<void> {
    return this.parts.requests.set(
      requestKey(principal, 'set display', requestId),
      'displays',
      principal.name,
      level,
    );
  }
}
