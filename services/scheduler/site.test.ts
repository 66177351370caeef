import { expect, test } from 'vitest';
import { parseSite } from '../../installation/site-schema.ts';
import { dayOfIso } from '../../lib/calendar/days.ts';
import { SiteFile } from './site.ts';

test('a calendar with an unknown country leaves the others usable', async () => {
  const site = parseSite('scheduler: { calendars: { bank: { country: zz } } }', 'site.yaml');
  const { calendars } = await new SiteFile(undefined, site, () => site).readyFor([{ calendar: 'US' }]);

  expect(calendars.businessDays('US').has(dayOfIso('2027-01-01'))).toBe(false);
  expect(() => calendars.businessDays('BANK')).toThrow('"ZZ" is not allowed as the country of calendar BANK');
});
