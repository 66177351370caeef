import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { firstMessages, messagesIn } from '../../../lib/console-log/log-gaps.ts';
import { Filter } from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { wrong } from '../../../lib/editing/operands.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { type Query, queryOf, settingOf } from '../browse/query.ts';
import { filtersOf, type Operand, operandsOf } from '../browse/syntax.ts';
import type { Canzlog } from '../canzlog.ts';
import { printedMax } from '../style/statements.ts';
import { headerLines, type Layout, prefixesOf, recordLines, timeText } from './layout.ts';
import { type Destination, destinationOf, store } from './outputs.ts';

const storingMax = 4;
let storingCount = 0;

/** Takes a leading number off the operands. */
export function takeCount(operands: Operand[], most: number): number | undefined {
  const [first] = operands;
  if (!first || first.keyword || first.isQuoted || !/^\d+$/.test(first.value)) return undefined;
  const count = Number(operands.shift()?.value);
  if (count < 1 || count > most) throw wrong(`The count must be from 1 to ${most}.`);
  return count;
}

const keywords: Record<string, string> = {
  messageId: 'MSGID',
  jobNumber: 'JOBID',
  sinceTime: 'FROM',
  untilTime: 'TO',
  routingCode: 'ROUTECODE',
  descriptorCode: 'DESCCODE',
  traceId: 'TRACE',
  operator: 'OPID',
};

function described(filter: Filter | undefined): string {
  return Object.entries(Filter.toJSON(filter ?? Filter.create()) ?? {})
    .map(([name, value]) => `${keywords[name] ?? name.toUpperCase()}=${value}`)
    .join(' ');
}

/** One PRINT. Its operands are checked when it is made, and what they leave out comes from the CZ statements. */
export class Printing {
  /** From the operands alone. */
  readonly destination: Destination | undefined;
  private readonly canzlog: Canzlog;
  private readonly user: string;
  private readonly query: Query;
  private readonly layout: Layout;
  private readonly countMax: number;
  private readonly filterText: string;
  private count = 0;
  private hasMore = false;

  constructor(canzlog: Canzlog, principal: Principal, text: string, filter?: Filter) {
    const { statements } = canzlog.style;
    const operands = operandsOf(text);
    const take = (keyword: string): string | undefined => {
      const index = operands.findIndex((operand) => operand.keyword === keyword);
      return index < 0 ? undefined : operands.splice(index, 1)[0]?.value;
    };
    this.countMax = takeCount(operands, printedMax) ?? statements.printMax;
    const [output, prefix, detail = 'DEFAULT'] = [
      take('OUTPUT'),
      take('PREFIX'),
      take('DETAIL')?.toUpperCase(),
    ];
    const details =
      detail === '*NONE*' ? {} : Object.hasOwn(statements.details, detail) && statements.details[detail];
    if (!details)
      throw wrong(
        `There is no detail class ${detail.slice(0, 20)}. Use *NONE* or ${Object.keys(statements.details).join(', ')}.`,
      );

    this.canzlog = canzlog;
    this.user = principal.name;
    this.destination = output === undefined ? undefined : destinationOf(output);
    this.layout = {
      prefixes: prefix === undefined ? statements.prefixes : prefixesOf(prefix),
      details: { MSG: details.MSG ?? [], NVMSG: details.NVMSG ?? [] },
    };
    this.query = queryOf(canzlog, principal, [
      ...filtersOf(operands, settingOf(canzlog)),
      ...(filter ? [filter] : []),
    ]);
    const words = operands.map(
      ({ keyword, value }) => `${keyword && `${keyword}=`}${/\s/.test(value) ? `'${value}'` : value}`,
    );
    this.filterText = [...words, described(filter)]
      .join(' ')
      .replace(/\p{Cc}/gu, ' ')
      .trim();
  }

  get summary(): string {
    return `${this.count} RECORDS PRINTED${this.hasMore ? ', AND MORE MATCH' : ''}`;
  }

  async *text(after: number, signal: AbortSignal): AsyncGenerator<Buffer> {
    const { log, site, clock } = this.canzlog;
    const bytesOf = (lines: string[]): Buffer => Buffer.from(lines.map((line) => `${line}\n`).join(''));
    let known = { second: Number.NaN, text: '' };
    const localTime = (time: Date): string => {
      const second = Math.floor(time.getTime() / 1000);
      if (second !== known.second) known = { second, text: timeText(time.getTime(), site.zone) };
      return known.text;
    };

    const bounds = await log.bounds();
    yield bytesOf(
      headerLines(this.layout, {
        system: site.system,
        time: timeText(clock.now(), site.zone),
        filter: this.filterText,
      }),
    );
    const range = {
      low: after + 1,
      high: Math.max(bounds.extent.last, bounds.archived),
      backward: false,
      wanted: this.countMax,
    };
    for await (const { records } of log.walk({ query: this.query, ...range, signal }, bounds)) {
      const taken = firstMessages(records, this.countMax - this.count);
      this.count += messagesIn(taken);
      yield bytesOf(taken.flatMap((record) => recordLines(record, this.layout, localTime)));
      this.hasMore = messagesIn(taken) < messagesIn(records);
      if (this.hasMore) return;
    }
  }

  /** Gives the summary. */
  async storeIn(
    destination: Destination,
    requestId: string,
    after: number,
    signal: AbortSignal,
  ): Promise<string> {
    if (storingCount >= storingMax)
      throw new Refusal('RESOURCE_EXHAUSTED', `${storingMax} PRINTs are going on. Wait until one has ended.`);
    storingCount++;
    try {
      return await this.canzlog.archive.withDraft(async (path) => {
        await pipeline(this.text(after, signal), createWriteStream(path));
        return `${await store(this.canzlog, { user: this.user, requestId }, path, destination)}: ${this.summary}`;
      });
    } finally {
      storingCount--;
    }
  }
}
