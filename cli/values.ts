// Turns what people type into typed values.

import { Failure } from '../lib/terminal/failure.ts';
import { secondsOf } from '../lib/text/durations.ts';

const unitMs: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };
const isoTime = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/i;

export function wholeNumber(text: string, what: string, least = 1, most = Number.MAX_SAFE_INTEGER): number {
  const value = /^\d+$/.test(text.trim()) ? Number(text) : Number.NaN;
  if (value >= least && value <= most) return value;

  const range = most === Number.MAX_SAFE_INTEGER ? `from ${least} up` : `from ${least} to ${most}`;
  throw new Failure(`${what} is a whole number ${range}, not '${text}'.`);
}

export function jobNumber(text: string): number {
  return wholeNumber(text, 'a job number, as `opsframe jobs` lists it,');
}

/** `90`, `90s`, `15m` or `1h30m`, in whole seconds. */
export function seconds(text: string, flag: string, least = 1): number {
  const value = secondsOf(text);
  if (value !== undefined && value >= least) return value;
  if (value !== undefined) throw new Failure(`${flag} takes a length of at least ${least}s, not '${text}'.`);
  throw new Failure(`${flag} takes a length such as 90s, 15m or 2h, not '${text}'.`);
}

/** The values of a repeatable flag, each as `name=value`. A value is never shown, since it may be a password. */
export function pairs(texts: readonly string[] | undefined, flag: string, form: string): [string, string][] {
  return (texts ?? []).map((text) => {
    const equals = text.indexOf('=');
    if (equals < 1) throw new Failure(`${flag} takes ${form}.`);
    return [text.slice(0, equals), text.slice(equals + 1)];
  });
}

/** A length of time before or after now, or an ISO 8601 time, which is local unless it names its offset. */
export function instant(text: string, flag: string, direction: 'past' | 'future', now = Date.now()): Date {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([smhdw])$/i.exec(text) ?? [];
  const spanMs = Number(amount) * (unitMs[unit.toLowerCase()] ?? Number.NaN);
  const time = amount ? new Date(direction === 'past' ? now - spanMs : now + spanMs) : parseIso(text);

  if (time !== undefined && time.getUTCFullYear() >= 1 && time.getUTCFullYear() <= 9999) return time;
  throw new Failure(
    `${flag} takes a length such as 90s, 15m, 2h or 7d, or a time such as 2027-01-04T14:00, not '${text}'.`,
  );
}

function parseIso(text: string): Date | undefined {
  const [, day, clock = '00:00', offset = ''] = isoTime.exec(text) ?? [];
  // Date takes 30 February for a day in March.
  if (day === undefined || !new Date(day).toJSON()?.startsWith(day)) return undefined;
  return new Date(`${day}T${clock}${offset.toUpperCase()}`);
}

/** The member of a contract's enum with this name, in either case. */
export function member<Value extends number>(
  members: Record<string, Value | string>,
  text: string,
  what: string,
): Value {
  const value = members[text.trim().toUpperCase()];
  if (typeof value === 'number' && value > 0) return value;

  const names = Object.entries(members).filter(([, each]) => typeof each === 'number' && each > 0);
  throw new Failure(`there is no ${what} '${text}'. Choose from ${names.map(([name]) => name).join(', ')}.`);
}
