// The basic filter syntax of BROWSE, PRINT and CZ.FILTER statements.

import { durationMs } from '../../../lib/automation/durations.ts';
import { dateExists } from '../../../lib/calendar/days.ts';
import { instantOf, wallClock } from '../../../lib/calendar/index.ts';
import { Filter, TextMode } from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { numberOf, unquoted, wrong } from '../../../lib/editing/operands.ts';

export interface Operand {
  /** In upper case. Empty for a word or a text by itself. */
  readonly keyword: string;
  readonly value: string;
  readonly isQuoted: boolean;
}

export interface Setting {
  readonly now: number;
  readonly zone: string;
  /** The text of each named filter. */
  readonly filters: Readonly<Record<string, string>>;
}

/** These take their value after a blank too. */
const spaced = ['FROM', 'TO', 'FOR', 'OUTPUT'];
const nestingMax = 8;

export function operandsOf(text: string): Operand[] {
  const words = [...text.matchAll(/(?:([A-Za-z]\w*)=)?('(?:[^']|'')*'|"(?:[^"]|"")*"|\([^)]*\)|\S+)/g)];
  const operands: Operand[] = [];
  for (const [, keyword = '', word = ''] of words) {
    if (/^['"(]/.test(word) && !/.['")]$/.test(word))
      throw wrong(`${word.slice(0, 40)} is not closed. Add its quote or parenthesis.`);
    const [isQuoted, before] = [/^['"]/.test(word), operands.at(-1)];
    const value = isQuoted
      ? unquoted(word)
      : word.replace(/^\(\s*(.*?)\s*\)$/, (_, list: string) => list.split(/[\s,]+/).join());
    const awaiting =
      before &&
      !before.keyword &&
      !before.isQuoted &&
      spaced.includes(before.value.toUpperCase()) &&
      operands.pop();
    operands.push({ keyword: (awaiting ? awaiting.value : keyword).toUpperCase(), value, isQuoted });
  }
  return operands;
}

function spanOf(given: string): number {
  const spanMs = [...given.matchAll(/[\d.]+ ?[a-z]|\S+/gi)].reduce(
    (sum, [part]) => sum + durationMs(part),
    0,
  );
  if (spanMs > 0) return spanMs;
  throw wrong(`"${given.slice(0, 40)}" is not a length of time. Write one such as 90S, 15M, 2H or 1D.`);
}

/** So long ago; or in the site's zone a date, as 2027-01-04 or 01/04/27, a time of today, or both. */
function instantIn(given: string, { now, zone }: Setting): number {
  if (/^[\d. ]+[smhd]/i.test(given)) return now - spanOf(given);
  const iso = given.trim().replace(/^(\d\d?)\/(\d\d?)\/(?:20)?(\d\d)\b/, '20$3-$1-$2');
  const [fits, year, month, day, hours = '0', minutes = '0', seconds = '0', utc] =
    /^(?:(\d{4})-(\d\d?)-(\d\d?))?[T ]?(?:([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?)?(Z)?$/i.exec(iso) ?? [];
  const ownZone = utc ? 'UTC' : zone;
  const date = year
    ? { year: Number(year), month: Number(month), day: Number(day) }
    : wallClock(now, ownZone);
  if (fits && dateExists(date))
    return instantOf(date, 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds), ownZone);
  throw wrong(
    `"${given.slice(0, 40)}" is not a time. Write one such as 2H, 22:00, '2027-01-04 22:00' or '01/04/27 22:00:30'.`,
  );
}

const keyspecs: Record<string, (value: string) => Partial<Filter>> = {
  TAG: (tag) => ({ tag }),
  MSGID: (messageId) => ({ messageId }),
  JOBNAME: (jobName) => ({ jobName }),
  JOBID: (value) => ({ jobNumber: numberOf(value.replace(/^JOB/i, ''), 1, 1e15) }),
  PARTITION: (partition) => ({ partition }),
  ASID: (partition) => ({ partition }),
  CONSOLE: (console) => ({ console }),
  ROUTECODE: (value) => ({ routingCode: numberOf(value, 1, 128) }),
  DESCCODE: (value) => ({ descriptorCode: numberOf(value, 1, 16) }),
  SYSTEM: (system) => ({ system }),
  SYSID: (system) => ({ system }),
  DOMAIN: (system) => ({ system }),
  OPID: (operator) => ({ operator }),
  AUTHUSER: (operator) => ({ operator }),
  TRACE: (traceId) => ({ traceId }),
  TEXT: (text) => ({ text }),
  CASETEXT: (text) => ({ text, matchCase: true }),
  LIKE: (text) => ({ text, textMode: TextMode.WILDCARD }),
  REGEX: (text) => ({ text, textMode: TextMode.REGEX, matchCase: true }),
};

function timesOf({ FROM, TO, FOR }: Record<string, string>, setting: Setting): Filter {
  if (FROM && TO && FOR) throw wrong('Give at most two of FROM, TO and FOR.');
  // A time that is given to the second includes that second.
  let [since, until] = [
    FROM ? instantIn(FROM, setting) : undefined,
    TO ? instantIn(TO, setting) + 999 : undefined,
  ];
  if (FOR && since !== undefined) until = since + spanOf(FOR) - 1;
  else if (FOR) since = (until ?? setting.now) + 1 - spanOf(FOR);
  if (since !== undefined && until !== undefined && since > until)
    throw wrong('FROM is after TO. Exchange them.');
  return Filter.create({
    sinceTime: since === undefined ? undefined : new Date(since),
    untilTime: until === undefined ? undefined : new Date(until),
  });
}

/** A record must pass them all. A word by itself is a named filter if there is one, and otherwise text to find. */
export function filtersOf(operands: readonly Operand[], setting: Setting, depth = 0): Filter[] {
  const times: Record<string, string> = {};
  const filters = operands.flatMap(({ keyword, value, isQuoted }): Filter | Filter[] => {
    const word = value.toUpperCase();
    if (['FROM', 'TO', 'FOR'].includes(keyword)) {
      times[keyword] = value;
      return [];
    }
    if (keyword === 'FILTER' || (!keyword && !isQuoted && Object.hasOwn(setting.filters, word))) {
      if (!Object.hasOwn(setting.filters, word))
        throw wrong(`There is no CZ.FILTER.${word.slice(0, 20)}. Add it to CNMSTYLE, and enter RESTYLE CZ.`);
      if (depth === nestingMax) throw wrong(`The filter ${word} names itself. Take that out.`);
      return filtersOf(operandsOf(setting.filters[word] ?? ''), setting, depth + 1);
    }
    if (!keyword && !isQuoted && (spaced.includes(word) || /^\w+=$/.test(word)))
      throw wrong(`${word} needs a value.`);
    if (!keyword) return !isQuoted && ['LOG', 'CANZLOG'].includes(word) ? [] : Filter.create({ text: value });
    if (/^(JOBID|ROUTECODE|DESCCODE)$/.test(keyword) && !/^(JOB)?\d+$/.test(word))
      throw wrong(`${keyword}= takes one number.`);
    if (Object.hasOwn(keyspecs, keyword)) return Filter.create(keyspecs[keyword]?.(value));
    throw wrong(
      `${keyword.slice(0, 20)}= is not a keyword here. Use FROM, TO, FOR, FILTER, ${Object.keys(keyspecs).join(', ')}; put text with = in quotes.`,
    );
  });
  return [...filters, timesOf(times, setting)];
}
