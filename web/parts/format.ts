// Times are shown in the site's zone, as its listings and messages have them.

export const minuteMs = 60_000;
export const hourMs = 60 * minuteMs;
export const dayMs = 24 * hourMs;

let wallClock = formatFor('UTC');

function formatFor(timeZone: string): Intl.DateTimeFormat {
  // This locale writes 2027-01-04 22:00:00.
  return new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
}

export function setZone(zone: string): void {
  wallClock = formatFor(zone);
}

export const stamp = (time: Date | number | undefined): string =>
  time === undefined ? '' : wallClock.format(time);
export const dateOf = (time: Date | number): string => stamp(time).slice(0, 10);
export const clock = (time: Date | number | undefined): string => stamp(time).slice(11);

/** Without the date if it is today's. */
export function when(time: Date | undefined): string {
  return time && dateOf(time) === dateOf(Date.now()) ? clock(time) : stamp(time).slice(0, 16);
}

export function duration(durationMs: number): string {
  if (durationMs < 1000) return `${Math.max(Math.round(durationMs), 0)} ms`;
  if (durationMs < minuteMs) return `${(durationMs / 1000).toFixed(durationMs < 10_000 ? 1 : 0)} s`;
  const [large, small, largeUnit, smallUnit] =
    durationMs < hourMs ? [minuteMs, 1000, 'min', 's'] : [hourMs, minuteMs, 'h', 'min'];
  return `${Math.floor(durationMs / large)} ${largeUnit} ${Math.floor((durationMs % large) / small)} ${smallUnit}`;
}

export const since = (time: Date | undefined): string => (time ? duration(Date.now() - time.getTime()) : '');
export const count = (value: number): string => value.toLocaleString('en');
export const counted = (value: number, one: string, many = `${one}s`): string =>
  `${count(value)} ${value === 1 ? one : many}`;
export const jobNumber = (number: number): string => String(number).padStart(5, '0');

export function size(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), 4);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

/** `NEEDS_FORMS` as `Needs forms`. */
export function words(name: string | undefined = ''): string {
  return name.charAt(0) + name.slice(1).toLowerCase().replaceAll('_', ' ');
}

/** `PAY` finds the names that start so. */
export function startsOf(text: string): string {
  const name = text.trim().toUpperCase();
  return name && !name.endsWith('*') && name.length < 8 ? `${name}*` : name;
}
