import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import {
  type Calendars,
  checkCountries,
  createCalendars,
  loadPublicHolidays,
  needsPublicHolidays,
  type PublicHolidays,
  type Schedule,
} from '../../lib/calendar/index.ts';
import type { SiteReader } from '../../lib/platform/config/site.ts';
import type { SchedulerSettings } from '../../lib/request/settings.ts';
import type { Site } from './site-settings.ts';

/** The site's definitions at one moment. */
export interface SiteDefinitions {
  readonly zone: string;
  readonly settings: SchedulerSettings;
  readonly calendars: Calendars;
  /** Changes when anything changes that a request's times depend on. */
  readonly calendarsVersion: string;
}

/** Counts the releases that changed what a schedule means, so that stored next slots are worked out again. */
const rulesVersion = 2;

function definitionsOf(
  { zone, scheduler: settings }: Site,
  holidays: PublicHolidays | undefined,
): SiteDefinitions {
  const { businessDays, quarters, shifts, ranges, calendars } = settings;
  const inputs = JSON.stringify([rulesVersion, zone, businessDays, quarters, shifts, ranges, calendars]);
  const calendarsVersion = createHash('sha256').update(inputs).digest('base64url').slice(0, 12);
  return { zone, settings, calendars: createCalendars(settings, zone, holidays), calendarsVersion };
}

/** The site file, read again whenever it changes. */
export class SiteFile {
  current: SiteDefinitions;
  /** The whole file, as it was last read without a fault. */
  latest: Site;
  private readonly path: string | undefined;
  private readonly read: SiteReader<Site>;
  private stamp = '';
  private holidays: PublicHolidays | undefined;

  constructor(path: string | undefined, site: Site, read: SiteReader<Site>) {
    this.path = path;
    this.read = read;
    this.latest = site;
    this.current = definitionsOf(site, undefined);
  }

  /** Returns whether the definitions changed. A wrong file throws, once, and leaves them as they were. */
  reload(): boolean {
    const file = this.path === undefined ? undefined : statSync(this.path, { throwIfNoEntry: false });
    // An editor that saves in place leaves the file empty for a moment.
    const stamp = file?.size ? `${file.ino} ${file.size} ${file.mtimeMs}` : this.stamp;
    if (stamp === this.stamp) return false;
    this.stamp = stamp;

    const site = this.read();
    if (
      JSON.stringify([site.zone, site.scheduler]) ===
      JSON.stringify([this.latest.zone, this.latest.scheduler])
    ) {
      this.latest = site;
      return false;
    }
    const definitions = definitionsOf(site, this.holidays);
    if (this.holidays) checkCountries(definitions.calendars);
    this.current = definitions;
    this.latest = site;
    return true;
  }

  /** The definitions, able to work out these schedules. The public holidays are large, so they load on first need. */
  async readyFor(schedules: readonly Schedule[]): Promise<SiteDefinitions> {
    if (
      !this.holidays &&
      schedules.some((schedule) => needsPublicHolidays(schedule, this.current.settings))
    ) {
      this.holidays = await loadPublicHolidays();
      this.current = definitionsOf(this.latest, this.holidays);
    }
    return this.current;
  }
}
