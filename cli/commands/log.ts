import { Filter, type Record as LogRecord } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { LogReader } from '../client/log-reader.ts';
import { openSession } from '../client/session.ts';
import { logLines, messageJson } from '../console-layout.ts';
import { Failure } from '../failure.ts';
import { type JsonOption, jsonText, printJsonList, printLines } from '../terminal.ts';
import { instant, jobNumber, wholeNumber } from '../values.ts';

interface LogOptions extends JsonOption {
  job?: string;
  since?: string;
  until?: string;
  partition?: string;
  message?: string;
  text?: string;
  route?: string;
  filter?: string;
  last?: string;
  follow?: boolean;
}

const lastMax = 100_000;
const followContext = 20;

export async function log(options: LogOptions): Promise<void> {
  if (options.follow && options.until) throw new Failure('--follow has no end, so leave out --until.');
  const filter = filterOf(options);
  const count = countOf(options);
  const reader = new LogReader(await openSession(), filter);
  if (options.json && !options.follow) return printJsonList('records', reader.past(count), recordJson);

  const linesOf = (record: LogRecord): string[] => {
    if (options.json) return [jsonText(recordJson(record))];
    return record.message ? logLines(record.message) : [];
  };
  for await (const records of reader.past(count)) await printLines(records.flatMap(linesOf));
  if (!options.follow) return;
  for await (const records of reader.follow()) await printLines(records.flatMap(linesOf));
}

function countOf({ last, follow, since, job }: LogOptions): number | undefined {
  if (last !== undefined) return wholeNumber(last, '--last', 0, lastMax);
  return follow && !since && !job ? followContext : undefined;
}

function filterOf({ job = '', since, until, partition, message, text, route, filter }: LogOptions): Filter {
  return Filter.create({
    ...(/^\d+$/.test(job) ? { jobNumber: jobNumber(job) } : { jobName: job.toUpperCase() }),
    partition: partition?.toUpperCase(),
    messageId: message?.toUpperCase(),
    text,
    routingCode: route === undefined ? undefined : wholeNumber(route, '--route', 1, 128),
    filterName: filter,
    sinceTime: since === undefined ? undefined : instant(since, '--since', 'past'),
    untilTime: until === undefined ? undefined : instant(until, '--until', 'past'),
  });
}

function recordJson({ sequence, message }: LogRecord): object {
  return { sequence, ...(message && messageJson(message)) };
}
