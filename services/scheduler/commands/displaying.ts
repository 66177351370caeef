/** QUERY, WHEN, HISTORY and CONFIG. */
import {
  type Day,
  instantOf,
  type Option,
  readDate,
  ScheduleError,
  wallClock,
} from '../../../lib/calendar/index.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { readNumber } from '../../../lib/request/options.ts';
import { messages } from '../messages.ts';
import { futureRunsMax } from '../requests/queries.ts';
import { checkedPattern, noSuchRequest } from '../requests/selection.ts';
import type { Verb } from './command.ts';
import { type DisplayOptions, deliver, displayOptions, flag, option } from './destinations.ts';
import { configLines, futureRunLines, historyLines, longLines, shortLines } from './layout.ts';

/** The console logs every line that it shows. */
const linesMax = { console: 500, terminal: 5000 };
const linesOfLongForm = 20;

type CalendarDate = Extract<Day, { kind: 'date' }>;

interface QueryOptions extends DisplayOptions {
  long?: boolean;
  pick?: 'LAST' | 'NEXT';
  system?: string;
}

const queryOptions: Option<QueryOptions>[] = [
  flag('Long', { long: true }),
  flag('Short', { long: false }),
  flag('LAst', { pick: 'LAST' }),
  flag('NExt', { pick: 'NEXT' }),
  option('SYSname', 'system|*', (words) => ({ system: words.next('a system after SYSNAME').toUpperCase() })),
  ...displayOptions('Print'),
];

export const query: Verb = {
  spelling: 'Query',
  syntax: 'QUERY [name|abc*|*] [(LONG LAST|NEXT SYSNAME s USER u|* TERM FILE name PRINT]',
  summary: 'Shows requests, with their status and their last and next runs.',
  readOnly: true,
  async run(command) {
    const pattern = command.optional() ?? '*';
    const options = command.options(queryOptions, {});
    const { long, pick, system } = options;
    const size = linesMax[command.terminal.hasFiles ? 'terminal' : 'console'] / (long ? linesOfLongForm : 1);
    const order = command.order(options);

    const { views, cursor } = await command.scheduler.queries.query({
      ...order,
      pattern,
      system,
      pick,
      size,
    });
    if (views.length === 0 && (pick || system))
      throw new Refusal('NOT_FOUND', 'No request meets these conditions.');
    if (views.length === 0) throw noSuchRequest(order.user ?? order.principal.name, checkedPattern(pattern));
    const lines = long ? views.flatMap((view) => [...longLines(view), '']).slice(0, -1) : shortLines(views);
    return deliver(command, options, {
      lines: cursor ? [...lines, messages.displayCut(views.length)] : lines,
      views,
    });
  },
};

interface WhenOptions extends DisplayOptions {
  from?: CalendarDate;
  until?: CalendarDate;
  next?: number;
  sort?: boolean;
}

const whenOptions: Option<WhenOptions>[] = [
  option('FRom', 'mm/dd/yy', (words) => ({ from: readDate(words.next('a date after FROM')) })),
  option('UNtil', 'mm/dd/yy', (words) => ({ until: readDate(words.next('a date after UNTIL')) })),
  option('NExt', 'number', (words) => ({ next: readNumber(words, 'NEXT') })),
  flag('SOrt', { sort: true }),
  ...displayOptions('PRInt'),
];

/** Without dates or NEXT, the rest of today. FROM alone is that one day. */
function spanOf(
  { from, until, next }: WhenOptions,
  now: number,
  zone: string,
): { from: number; until: number } {
  const today = wallClock(now, zone);
  const dayOf = (date: CalendarDate | undefined): typeof today => ({
    ...today,
    ...date,
    year: date?.year ?? today.year,
  });
  const open = !until && !from && next !== undefined;
  const span = {
    from: from ? instantOf(dayOf(from), 0, zone) : now,
    until: open ? Number.POSITIVE_INFINITY : instantOf(dayOf(until ?? from), 86_399, zone) + 999,
  };
  if (from && span.until < span.from) throw new ScheduleError('UNTIL is before FROM: give a later date');
  return span;
}

export const when: Verb = {
  spelling: 'When',
  syntax: 'WHEN name|abc*|* [(FROM date UNTIL date NEXT n SORT USER u TERM FILE name PRINT]',
  summary: "Lists future runs: today's, unless dates or NEXT are given.",
  readOnly: true,
  async run(command) {
    const { queries, clock } = command.scheduler;
    const pattern = command.required('the name of a request, or *');
    const options = command.options(whenOptions, {});
    const { next = futureRunsMax, sort } = options;
    if (next < 1 || next > futureRunsMax)
      throw new ScheduleError(`NEXT ${next} is out of range: give 1 to ${futureRunsMax}`);

    const now = clock.now();
    const runs = await queries.when(command.order(options), pattern, next, (zone) =>
      spanOf(options, now, zone),
    );
    if (!sort)
      runs.sort((one, other) => one.owner.localeCompare(other.owner) || one.name.localeCompare(other.name));
    const cut =
      options.next === undefined && runs.length === futureRunsMax ? [messages.displayCut(futureRunsMax)] : [];
    const none = messages.done('NO RUN FALLS IN THAT TIME. THE OPTION NEXT n LOOKS FURTHER');
    return deliver(command, options, {
      lines: runs.length > 0 ? [...futureRunLines(runs), ...cut] : [none],
      futureRuns: runs,
    });
  },
};

export const history: Verb = {
  spelling: 'HIstory',
  syntax: 'HISTORY name [(USER u TERM FILE name PRINT]',
  summary: "Lists a request's latest runs and skipped slots, newest first.",
  readOnly: true,
  async run(command) {
    const name = command.required('the name of a request');
    const options = command.options<DisplayOptions>(displayOptions('PRInt'), {});
    const { runs, zone } = await command.scheduler.queries.history(command.order(options), name);
    return deliver(command, options, {
      lines: runs.length > 0 ? historyLines(runs, zone) : [messages.done('IT HAS NOT RUN YET')],
      runs,
    });
  },
};

export const config: Verb = {
  spelling: 'CONfig',
  syntax: 'CONFIG [EXEC]',
  summary: "Shows the site's definitions, or the execs that you may schedule.",
  readOnly: true,
  async run(command) {
    const execsOnly = command.optional(/^EXECS?$/i);
    command.finish();
    const settings = await command.scheduler.configuration.get(command.terminal.principal);
    if (!execsOnly) return { lines: configLines(settings) };
    return {
      lines:
        settings.execs.length > 0 ? settings.execs : ['YOU MAY SCHEDULE NO EXEC: THAT NEEDS THE EXEC RIGHT'],
    };
  },
};
