// Browsing the log, a screen of records at a time.
import { bareLines } from '../../../../lib/console-log/console-lines.ts';
import { gapLine } from '../../../../lib/console-log/log-gaps.ts';
import {
  Filter,
  type Record as LogRecord,
} from '../../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { done, fillIn, type Values } from '../dialogs/form.ts';
import { lookOf } from '../faqs/console-rows.ts';
import { type PanelField, wrapped } from '../panel.ts';
import type { Answer, Session } from '../session.ts';
import { askPrint, filterFields, operandsOf, print } from './filter-panel.ts';

const help = [
  'The command line takes conditions, such as JOBNAME=PAY* FOR=2H, or these:',
  '',
  'TOP, BOTTOM       The oldest and the newest records; Enter alone is BOTTOM',
  'FILTER            The filter panel, also on PF4',
  'ALL               Drops the filter',
  'PRINT [operands]  Prints what the filter lets through; PF10 asks how',
].join('\n');

class LogBrowser {
  private readonly session: Session;
  private filter = Filter.create();
  private values: Values = {};
  private records: LogRecord[] = [];

  constructor(session: Session) {
    this.session = session;
  }

  async run(firstCommand: string): Promise<void> {
    await this.narrow(firstCommand);
    for (;;) {
      const answer = await this.session.ask({
        title: `CANZLOG  ${this.filter.query || 'ALL RECORDS'}`,
        help,
        legend: 'PF1=Help PF3=Return PF4=Filter PF7=Back PF8=Forward PF9=End PF10=Print',
        body: this.records
          .flatMap((record) => this.rowsOf(record))
          .slice(0, this.session.bodyRows)
          .map((field, row) => ({ ...field, row })),
      });
      if (answer.key === 'PF3') return;
      await this.session.attempt(() => this.obey(answer));
    }
  }

  private obey({ key, command }: Answer): Promise<unknown> {
    const [, word = '', rest = ''] = /^(\S*)\s*(.*)$/.exec(key === 'ENTER' ? command : key) ?? [];
    const verb = word.toUpperCase();
    if (verb === 'PF7') return this.turn(true, this.records[0]?.sequence);
    if (verb === 'PF8') return this.turn(false, this.records.at(-1)?.sequence);
    if (verb === 'PF4' || verb === 'FILTER') return this.askFilter();
    if (verb === 'PF10') return askPrint(this.session, this.filter);
    if (verb === 'PRINT') return print(this.session, this.filter, rest);
    if (verb === 'TOP') return this.turn(false);
    if (key !== 'ENTER' || ['', 'BOT', 'BOTTOM'].includes(verb)) return this.turn(true);
    this.values = {};
    return this.narrow(verb === 'ALL' ? '' : command);
  }

  private askFilter(): Promise<boolean> {
    const apply = async (values: Values): Promise<void> => {
      await this.narrow(operandsOf(values));
      this.values = values;
    };
    return fillIn(this.session, {
      title: 'CANZLOG FILTERS',
      help: 'A record is shown if it meets every field that is filled in.',
      fields: filterFields,
      values: this.values,
      keys: { ENTER: done('Browse', apply) },
    });
  }

  /** With FROM it starts there, and otherwise at the end. */
  private async narrow(query: string): Promise<void> {
    const filter = Filter.create({ query: query || undefined });
    this.records = await this.screenful(filter, !/\bFROM=/i.test(query), 0);
    this.filter = filter;
    if (this.records.length === 0) this.session.say('No record meets the filter. PF4 changes it.');
  }

  private async turn(backward: boolean, from = 0): Promise<void> {
    const records = await this.screenful(this.filter, backward, from);
    if (records.length > 0) this.records = records;
    else this.session.say(`There is no ${backward ? 'older' : 'newer'} record.`);
  }

  private async screenful(filter: Filter, backward: boolean, from: number): Promise<LogRecord[]> {
    const pageSize = this.session.bodyRows;
    const nearestFirst: LogRecord[] = [];
    let fromSequence = from;
    do {
      const page = await this.session.call(({ canzlog }, calling) =>
        canzlog.search({ filter, pageSize, fromSequence, backward }, calling),
      );
      nearestFirst.push(...(backward ? page.records.toReversed() : page.records));
      fromSequence = page.nextSequence;
    } while (fromSequence > 0 && nearestFirst.length < pageSize);

    let rows = 0;
    const fitting = nearestFirst.filter((record, index) => {
      rows += this.rowsOf(record).length;
      return index === 0 || rows <= pageSize;
    });
    return backward ? fitting.reverse() : fitting;
  }

  private rowsOf({ message, gap }: LogRecord): Omit<PanelField, 'row'>[] {
    const { session } = this;
    const stamp = session.dateAndTime(message?.time).padEnd(15);
    const lines = message
      ? bareLines(message)
      : gap
        ? [gapLine(gap, (time) => session.dateAndTime(time))]
        : [];
    const help =
      message && `${stamp}${message.system} ${message.jobName} ${message.owner}\n\n${lines.join('\n')}`;
    return wrapped(lines.join('\n'), session.size.columns - 2 - stamp.length).map((line, index) => ({
      column: 1,
      text: (index === 0 ? stamp : ' '.repeat(stamp.length)) + line,
      help,
      ...(message ? lookOf(message) : { colour: 'red' }),
    }));
  }
}

export function browseLog(session: Session, firstCommand: string): Promise<void> {
  return new LogBrowser(session).run(firstCommand);
}
