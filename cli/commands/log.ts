import { gapLine } from '../../lib/console-log/log-gaps.ts';
import {
  Filter,
  type Record as LogRecord,
  TextMode,
} from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import {
  type JsonOption,
  jsonText,
  localTime,
  printJsonList,
  printLines,
  progress,
} from '../../lib/terminal/output.ts';
import { LogReader } from '../client/log-reader.ts';
import { openSession } from '../client/session.ts';
import { logLines, messageJson } from '../console/layout.ts';
import { instant, jobNumber, wholeNumber } from '../values.ts';
import { gapJson, type ReportOptions, report } from './log-reports.ts';

interface LogOptions extends JsonOption, ReportOptions {
  job?: string;
  since?: string;
  until?: string;
  partition?: string;
  message?: string;
  text?: string;
  like?: string;
  regex?: string;
  case?: boolean;
  route?: string;
  where?: string;
  trace?: string;
  filter?: string;
  context?: string;
  backward?: boolean;
  last?: string;
  follow?: boolean;
}

const lastMax = 100_000;
const followContext = 20;
const tracesNamedMax = 10;

/** Of each list, at most one may be given. */
const rivals: (keyof LogOptions)[][] = [
  ['text', 'like', 'regex'],
  ['follow', 'until'],
  ['follow', 'context', 'count', 'print', 'statistics'],
  ['follow', 'backward', 'count', 'print', 'statistics'],
  ['last', 'count', 'print', 'statistics'],
];

export async function log(options: LogOptions): Promise<void> {
  for (const names of rivals) {
    const [one, other] = names.filter((name) => options[name] !== undefined);
    if (other) throw new Failure(`--${one} and --${other} do not go together, so leave one out.`);
  }
  const filter = filterOf(options);
  if (options.case && !filter.text) throw new Failure('--case needs --text, --like or --regex.');
  if (Number(filter.sinceTime) > Number(filter.untilTime))
    throw new Failure('--since is after --until. Exchange them.');
  if (options.count || options.print !== undefined || options.statistics || options.out)
    return report(filter, options);

  const context = options.context === undefined ? 0 : wholeNumber(options.context, '--context', 0, 20);
  const reader = new LogReader(await openSession(), filter, context);
  const past = options.backward ? reader.newestFirst(countOf(options)) : reader.past(countOf(options));
  if (options.json && !options.follow) return printJsonList('records', past, recordJson);

  const layout = new Layout(Boolean(options.backward), context > 0);
  const linesOf = (record: LogRecord): string[] =>
    options.json ? [jsonText(recordJson(record))] : layout.linesOf(record);
  for await (const records of past) await printLines(records.flatMap(linesOf));
  if (options.job) for (const trace of layout.traces) progress(`Trace: ${trace}`);
  if (!options.follow) return;
  for await (const records of reader.follow()) await printLines(records.flatMap(linesOf));
}

/** Shows each record once, however many matches have it as their context, with `--` where records are left out. */
class Layout {
  readonly traces = new Set<string>();
  private readonly isBackward: boolean;
  private readonly hasContext: boolean;
  private shown: number | undefined;

  constructor(isBackward: boolean, hasContext: boolean) {
    this.isBackward = isBackward;
    this.hasContext = hasContext;
  }

  linesOf(record: LogRecord): string[] {
    const trace = record.traceUrl ?? record.traceId;
    if (trace && this.traces.size < tracesNamedMax) this.traces.add(trace);
    const group = [...record.before, record, ...record.after];
    if (this.isBackward) group.reverse();

    const { shown } = this;
    const fresh = group.filter(
      ({ sequence }) => shown === undefined || (this.isBackward ? sequence < shown : sequence > shown),
    );
    const isApart =
      this.hasContext && shown !== undefined && Math.abs((fresh[0]?.sequence ?? shown) - shown) > 1;
    this.shown = fresh.at(-1)?.sequence ?? shown;
    const lines = fresh.flatMap(({ message, gap }) =>
      message ? logLines(message) : gap ? gapLine(gap, localTime) : [],
    );
    return isApart ? ['--', ...lines] : lines;
  }
}

function countOf({ last, follow, since, job }: LogOptions): number | undefined {
  if (last !== undefined) return wholeNumber(last, '--last', 0, lastMax);
  return follow && !since && !job ? followContext : undefined;
}

function filterOf(options: LogOptions): Filter {
  const { job = '', since, until, partition, message, text, like, regex, route } = options;
  return Filter.create({
    ...(/^\d+$/.test(job) ? { jobNumber: jobNumber(job) } : { jobName: job.toUpperCase() }),
    partition: partition?.toUpperCase(),
    messageId: message?.toUpperCase(),
    text: text ?? like ?? regex,
    textMode: regex ? TextMode.REGEX : like ? TextMode.WILDCARD : undefined,
    matchCase: options.case,
    routingCode: route === undefined ? undefined : wholeNumber(route, '--route', 1, 128),
    query: options.where,
    traceId: options.trace,
    filterName: options.filter,
    sinceTime: since === undefined ? undefined : instant(since, '--since', 'past'),
    untilTime: until === undefined ? undefined : instant(until, '--until', 'past'),
  });
}

function recordJson({ sequence, message, gap, traceId, traceUrl, before, after }: LogRecord): object {
  const context = before.length + after.length > 0 && {
    before: before.map(recordJson),
    after: after.map(recordJson),
  };
  return {
    sequence,
    ...(message && messageJson(message)),
    gap: gap && gapJson(gap),
    traceId,
    traceUrl,
    ...context,
  };
}
