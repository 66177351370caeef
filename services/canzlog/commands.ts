// Canzlog's commands on the console.

import { bareLines } from '../../lib/console-log/console-lines.ts';
import { gapLine } from '../../lib/console-log/log-gaps.ts';
import type { CommandServiceService, Verb } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { Level } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { choiceOf, verbOf, wrong } from '../../lib/editing/operands.ts';
import { requireRight } from '../../lib/platform/auth/principal.ts';
import { refusalToAnswer } from '../../lib/platform/auth/refusal-reports.ts';
import { isVerb, returnCodeOfRefusal } from '../../lib/platform/commands.ts';
import { messageOf, Refusal } from '../../lib/platform/refusal.ts';
import type { Call, Handlers } from '../../lib/platform/rpc/handlers.ts';
import { pause } from '../../lib/platform/waiting.ts';
import type { Row } from './archive/rows.ts';
import { searchPage } from './browse/pages.ts';
import { type Query, queryOf, settingOf } from './browse/query.ts';
import { filtersOf, operandsOf } from './browse/syntax.ts';
import type { Canzlog } from './canzlog.ts';
import { explanations, messages } from './messages.ts';
import { timeText } from './print/layout.ts';
import { destinationOf } from './print/outputs.ts';
import { Printing, takeCount } from './print/print.ts';
import { statusLines, statusOf } from './space/status.ts';
import { statisticLines, summaryLines } from './statistics/displays.ts';

const browsed = { usual: 20, most: 200 };
/** A longer PRINT goes on by itself. */
const printWaitMs = 5000;

interface Command extends Verb {
  readonly readOnly?: true;
  run(canzlog: Canzlog, operands: string, call: Call, requestId: string): Promise<string[]>;
}

/** BROWSE and its answers are logged too, and hold whatever text was looked for. */
function withoutBrowsing(query: Query): Query {
  const isOwn = ({ kind, text }: Row): boolean =>
    (kind === 'COMMAND' && /^\s*BR(OWSE)?\b/i.test(text)) ||
    (kind === 'RESPONSE' && /^(\d\d\/\d\d\/\d\d \d\d:\d\d:\d\d |\*\*\* GAP)/.test(text));
  return {
    ...query,
    isExact: false,
    lens: () => query.lens().then((lens) => (row) => (isOwn(row) ? undefined : lens(row))),
  };
}

async function browse(canzlog: Canzlog, text: string, { principal, signal }: Call): Promise<string[]> {
  const operands = operandsOf(text);
  const size = takeCount(operands, browsed.most) ?? browsed.usual;
  const filters = filtersOf(operands, settingOf(canzlog));
  const backward = !operands.some(({ keyword }) => keyword === 'FROM');
  const { records, nextSequence } = await searchPage(
    canzlog.log,
    withoutBrowsing(queryOf(canzlog, principal, filters)),
    { size, fromSequence: 0, backward },
    signal,
  );
  if (records.length === 0)
    throw new Refusal(
      'NOT_FOUND',
      nextSequence
        ? 'Nothing was found in time. Give FROM and TO, or use opsframe log.'
        : 'No record matches.',
    );

  const local = (time: Date | undefined): string => timeText(Number(time), canzlog.site.zone);
  return records.flatMap(({ message, gap }) => {
    if (message) return bareLines(message).map((line) => `${local(message.time)} ${line}`);
    return gap ? gapLine(gap, local) : [];
  });
}

async function print(
  canzlog: Canzlog,
  operands: string,
  { principal }: Call,
  requestId: string,
): Promise<string[]> {
  const { style, stopping, announcer } = canzlog;
  const printing = new Printing(canzlog, principal, operands);
  const storing = printing.storeIn(
    printing.destination ?? destinationOf(style.statements.output),
    requestId,
    0,
    stopping,
  );
  const summary = await Promise.race([storing, pause(printWaitMs)]);
  if (summary) return [messages.printed(summary)];

  storing.then(
    (text) => announcer.say(messages.printed(text), Level.INFORMATION, principal.name),
    (error: unknown) =>
      announcer.say(messages.refused(`PRINT FAILED: ${messageOf(error)}`), Level.ERROR, principal.name),
  );
  return [messages.printed('PRINT GOES ON, AND WILL SAY WHEN IT HAS ENDED')];
}

async function commandMonitor(
  { style, statistics, site }: Canzlog,
  given: string,
  { principal }: Call,
): Promise<string[]> {
  requireRight(principal, 'OPERATOR', 'for CMDMON');
  const operands = given.trim().toUpperCase();
  const is = (word: string, least: number): boolean => operands.length >= least && word.startsWith(operands);
  if (is('DISPLAY', 4)) return statisticLines(await statistics.list(), site.zone);
  if (is('SUMMARY', 3)) return summaryLines(await statistics.list());
  if (is('CAPTURE', 3))
    return [
      (await statistics.capture(principal.name)) ?? messages.styled('THERE ARE NO NEW RECORDS TO CAPTURE'),
    ];
  if (operands === '') return [messages.styled(`CMDMON STATS=${style.statements.stats}`)];
  if (!operands.startsWith('STATS='))
    throw wrong('Write CMDMON STATS=ALL|PRIONLY|OFF, CAPTURE, DISPLAY or SUMMARY.');

  const stats = is('STATS=PRIONLY', 9)
    ? 'PRIONLY'
    : choiceOf(operands.slice('STATS='.length), ['ALL', 'PRIONLY', 'OFF']);
  await style.set({ stats, starter: principal.name });
  return [messages.styled(`CMDMON STATS=${stats}`)];
}

const filterSyntax = "[filter name] ['text'] [FROM=time] [TO=time] [FOR=2H] [keyword=value]";

const commands: Command[] = [
  {
    name: 'LIST',
    shortForms: [],
    syntax: ['LIST STATUS=CANZLOG'],
    summary: "Shows the log's data space, its readers and its archive",
    example: 'LIST STATUS=CANZLOG',
    readOnly: true,
    async run(canzlog, operands) {
      if (operands.trim().toUpperCase() !== 'STATUS=CANZLOG') throw wrong('Write LIST STATUS=CANZLOG.');
      return statusLines(await statusOf(canzlog), canzlog);
    },
  },
  {
    name: 'BROWSE',
    shortForms: ['BR'],
    syntax: [`BROWSE [count] ${filterSyntax}`],
    summary: "Shows the log's newest matching records, or the first from FROM",
    example: 'BROWSE JOBNAME=PAY* FOR=2H',
    readOnly: true,
    run: browse,
  },
  {
    name: 'PRINT',
    shortForms: [],
    syntax: [
      `PRINT [count] [OUTPUT=LST|data set|library(member)] [PREFIX=(DATE,TIME,...)] [DETAIL=class] ${filterSyntax}`,
    ],
    summary: 'Prints matching records of the log',
    example: 'PRINT 500 PREFIX=ALL DETAIL=*NONE* JOBNAME=PAYROLL',
    run: print,
  },
  {
    name: 'RESTYLE',
    shortForms: [],
    syntax: ['RESTYLE CZ|MVSPARM|CMDMON|ALL'],
    summary: 'Puts those statements of IJSYSRS.CNMSTYLE in force',
    example: 'RESTYLE CZ',
    async run({ style }, operands, call) {
      requireRight(call.principal, 'OPERATOR', 'for RESTYLE');
      const group = choiceOf(operands, ['CZ', 'MVSPARM', 'CMDMON', 'ALL']);
      return [
        messages.styled(await style.restyle(group === 'ALL' ? ['CZ', 'MVSPARM', 'CMDMON'] : [group], call)),
      ];
    },
  },
  {
    name: 'CMDMON',
    shortForms: [],
    syntax: ['CMDMON STATS=ALL|PRIONLY|OFF', 'CMDMON DISPLAY|SUMMARY|CAPTURE'],
    summary: 'Measures commands and execs, and shows or captures the records',
    example: 'CMDMON STATS=PRIONLY',
    run: commandMonitor,
  },
];

export function commandHandlers(canzlog: Canzlog): Handlers<typeof CommandServiceService> {
  return {
    describe: async () => ({
      verbs: commands,
      messages: Object.entries(explanations).map(([id, explanation]) => ({ id, explanation })),
    }),

    async execute({ requestId, text }, call) {
      const { verb, rest } = verbOf(text);
      const command = commands.find((each) => isVerb(each, verb));
      try {
        if (!command) throw wrong(`${verb.slice(0, 16)} is not a command of the log. HELP lists them.`);
        return {
          lines: await command.run(canzlog, rest, call, requestId),
          returnCode: 0,
          readOnly: command.readOnly ?? false,
        };
      } catch (error) {
        const refusal = refusalToAnswer(call.principal, 'Execute', error);
        return {
          lines: [messages.refused(refusal.message)],
          returnCode: returnCodeOfRefusal(refusal),
          readOnly: true,
        };
      }
    },
  };
}
