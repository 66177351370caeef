// `opsframe log --count`, `--print` and `--statistics`.
import { randomUUID } from 'node:crypto';
import { statisticsCsv } from '../../lib/console-log/command-statistics.ts';
import { gapLine } from '../../lib/console-log/log-gaps.ts';
import {
  CanzlogServiceService,
  CountBy,
  Filter,
  type Gap,
  GapCause,
} from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { StatisticsServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/statistics.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import {
  type JsonOption,
  localTime,
  printJson,
  printTable,
  progress,
  writeBytes,
} from '../../lib/terminal/output.ts';
import { openSession, retryOverRestart, type Session } from '../client/session.ts';
import { replaceFile } from '../replace-file.ts';
import { member } from '../values.ts';

export interface ReportOptions extends JsonOption {
  count?: string;
  print?: string | true;
  statistics?: boolean;
  out?: string;
}

export function gapJson(gap: Gap): object {
  return { ...gap, cause: GapCause[gap.cause] };
}

async function count(filter: Filter, given: string, { json }: JsonOption): Promise<void> {
  const by = member(CountBy, given.replace(/^id$/i, 'message'), 'way to count');
  const isTime = by >= CountBy.MINUTE;
  const canzlog = (await openSession()).connect(CanzlogServiceService, 'canzlog');
  const { counts, total, gaps } = await canzlog.count(
    { filter, by, countsMax: isTime ? 10_000 : 0 },
    { ...retryOverRestart, deadlineMs: Number.POSITIVE_INFINITY },
  );
  if (json) return printJson({ counts, total, gaps: gaps.map(gapJson) });

  await printTable(
    ['COUNT', CountBy[by]],
    counts.map(({ key, count }) => [String(count), isTime ? localTime(new Date(key)) : key || '-']),
  );
  const rest = total - counts.reduce((sum, each) => sum + each.count, 0);
  for (const line of [
    ...gaps.map((gap) => gapLine(gap, localTime)),
    `${total} records${rest > 0 ? `, of which ${rest} have smaller counts` : ''}.`,
  ])
    progress(line);
}

async function* printed(session: Session, filter: Filter, operands: string): AsyncGenerator<Buffer> {
  const request = { requestId: randomUUID(), operands, filter, fromSequence: 0 };
  for await (const { data, summary } of session.connect(CanzlogServiceService, 'canzlog').print(request)) {
    yield data;
    if (summary) progress(summary);
  }
}

async function* statistics(session: Session): AsyncGenerator<string> {
  yield statisticsCsv([], true);
  for await (const part of session.connect(StatisticsServiceService, 'canzlog').listStatistics({}))
    yield statisticsCsv(part.statistics, false);
}

export async function report(filter: Filter, options: ReportOptions): Promise<void> {
  const { print, out, json } = options;
  if (print === undefined && !options.statistics) {
    if (out || !options.count)
      throw new Failure('--out goes with --print or --statistics. For other output, use > FILE.');
    return count(filter, options.count, options);
  }
  if (json) throw new Failure('--print and --statistics give text, so leave out --json.');
  if (options.statistics && Filter.encode(filter).finish().length > 0)
    throw new Failure('--statistics gives every record, so leave out the conditions.');

  const session = await openSession();
  const text =
    print === undefined ? statistics(session) : printed(session, filter, print === true ? '' : print);
  if (out) return replaceFile(out, (write) => write(text));
  for await (const piece of text) await writeBytes(piece);
}
