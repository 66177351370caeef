// `opsframe when`: the run times of a request on a default site, with no installation.
import {
  type Calendars,
  defaultCalendars,
  describe,
  drawMonths,
  instantOf,
  loadPublicHolidays,
  needsPublicHolidays,
  nextRun,
  type Plan,
  wallClock,
} from '../../lib/calendar/index.ts';
import { readRequestOptions } from '../../lib/request/options.ts';
import { checkOptions, planRequest } from '../../lib/request/rules.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, printLines, progress } from '../../lib/terminal/output.ts';
import { instant, wholeNumber } from '../values.ts';

const runsMax = 100_000;

interface WhenOptions extends JsonOption {
  now?: string;
  zone?: string;
  next?: string;
  calendar?: boolean;
}

/** A time without an offset is on the site's clock. */
function entryTime(text: string | undefined, zone: string): number {
  if (text === undefined) return Date.now();
  let time = instant(text, '--now', 'future').getTime();

  const [, date, clock = '00:00'] = /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+))?$/i.exec(text) ?? [];
  if (date) {
    const wall = wallClock(Date.parse(`${date}T${clock}Z`), 'UTC');
    time = instantOf(wall, wall.seconds, zone);
  }
  if (time >= 0 && !/^0/.test(date ?? '')) return time;
  throw new Failure(`--now takes a time from 1970 on, not '${text}'.`);
}

function firstRuns(plan: Plan, count: number, calendars: Calendars): number[] {
  const runs: number[] = [];
  while (runs.length < count) {
    const run = nextRun(plan, runs.at(-1) ?? plan.enteredAt, calendars);
    if (run === undefined) break;
    runs.push(run);
  }
  return runs;
}

export async function when(words: string[], flags: WhenOptions): Promise<void> {
  const count = wholeNumber(flags.next ?? '10', '--next', 1, runsMax);
  // The shell has taken the quotes off a cron expression that came as an argument of its own.
  const text = words
    .map((word, index) =>
      /^cro?n?$/i.test(words[index - 1] ?? '') && !/^['"]/.test(word) ? `'${word}'` : word,
    )
    .join(' ');
  const { schedule, options, clear } = readRequestOptions(text);
  if (clear.length > 0) throw new Failure('CLEAR is an option of CHANGE only: leave it out.');
  checkOptions(schedule, options);

  const siteZone = flags.zone ?? 'UTC';
  const calendars = defaultCalendars(
    siteZone,
    needsPublicHolidays(schedule) ? await loadPublicHolidays() : undefined,
  );
  const plan = planRequest(schedule, options, entryTime(flags.now, siteZone), calendars);
  const runs = plan ? firstRuns(plan, Math.min(count, schedule.runs ?? count), calendars) : [];

  const zone = schedule.zone ?? siteZone;
  const sentences = [
    plan
      ? describe({ ...plan, zone })
      : `Has no times of its own: it waits for ${options.after?.join(', ') ?? 'a RELEASE command'}.`,
    ...(plan && options.class
      ? [`That is the latest time: it starts earlier that day if class ${options.class} is started.`]
      : []),
  ];
  const meaning = sentences.join(' ');
  const instants = runs.map((run) => new Date(run).toISOString().replace('.000', ''));
  if (flags.json) return printJson({ meaning, zone, runs: instants });

  progress(meaning);
  await printLines(flags.calendar ? drawMonths(runs, zone) : instants);
}
