import { formatInstant } from '../../../lib/calendar/index.ts';
import { jobTitle } from '../../../lib/displays/job-number.ts';
import { mayAccess } from '../../../lib/platform/auth/principal.ts';
import { listPartitions, visibleJobs } from '../dispatch/partitions.ts';
import { messages } from '../messages.ts';
import { locate, readSegment } from '../output/segments.ts';
import { ifGiven, wrongValue } from '../queue/attributes.ts';
import type { Selection } from '../queue/selection.ts';
import { spoolStatus } from '../queue/status.ts';
import { queueNames } from '../store/records.ts';
import { writerLine } from '../writers/messages.ts';
import { biggestLines, queueLines } from './queue-display.ts';
import { takeRunningJob } from './running-job.ts';
import { remoteUser, type Scope, scopeOf, selectionSyntax, takeSelection } from './selection.ts';
import type { Command, Verb } from './verb.ts';

const activeLinesShown = 20;
const activeBytesMax = 64 * 1024;

async function activity({ power, principal, operands }: Command): Promise<string[]> {
  const only = operands.next(/^(PART|LST|PUN)$/);
  operands.finish();
  const all = await listPartitions(power.spool);
  const jobs = await visibleJobs(power.spool, principal, all);
  const shown = all.filter(
    ({ number, stopped, shutDown, dynamic }) => number !== undefined || (!dynamic && (!stopped || shutDown)),
  );

  const lines = shown.map(({ name, classes, system, process, number, stopped }) => {
    const job = jobs.get(number);
    const state = job ? jobTitle(job) : number !== undefined ? 'ACTIVE' : stopped ? 'STOPPED' : 'INACTIVE';
    return messages.activity(`${`${name},${classes}`.padEnd(7)} ${state.padEnd(14)} ON ${system} ${process}`);
  });
  const writers = (await power.writers.list())
    .filter(({ queue }) => (only ?? queue) === queue)
    .map((writer) =>
      messages.activity(writerLine(writer, mayAccess(principal, writer.task?.entry.owner ?? ''))),
    );
  if (only && only !== 'PART')
    return writers.length > 0 ? writers : [messages.activity(`NO ${only} WRITER IS STARTED`)];
  const ending = all.some(({ shutDown }) => shutDown) ? [messages.shuttingDown] : [];
  return [
    ...(lines.length > 0 ? lines : [messages.activity('NO PARTITION IS STARTED')]),
    ...writers,
    ...ending,
  ];
}

/** The last lines that a running job has printed. */
async function activeOutput(command: Command): Promise<string[]> {
  const { power, principal, operands } = command;
  const find = takeRunningJob(command);
  operands.finish();
  const job = await power.jobs.get(principal, await find());
  const entry = (await power.output.segments(principal, { number: job.number, queue: 'LST' })).at(-1);

  const pieces: Buffer[] = [];
  if (entry) {
    const start = await locate(power.spool, entry, {
      line: Math.max(entry.records - activeLinesShown + 1, 1),
    });
    for await (const data of readSegment(power.spool, entry, Math.max(start, entry.bytes - activeBytesMax)))
      pieces.push(data);
  }
  const lines = Buffer.concat(pieces).toString().split('\n').filter(Boolean);
  const heading = `${job.partition} ${jobTitle(job)}: ${entry?.records ?? 0} LINES, ${entry?.pages ?? 0} PAGES SO FAR`;
  return [messages.activity(heading), ...lines.map((line) => `       ${line}`)];
}

async function status({ power, principal, operands }: Command): Promise<string[]> {
  operands.finish();
  const { queues, usedBytes, limitBytes, node, nodes } = await spoolStatus(power.spool, principal);
  return [
    `QUEUE ENTRIES: ${queues.map(({ queue, entries }) => `${queue}=${entries}`).join(' ')}`,
    `SPOOL ${Math.floor((100 * usedBytes) / limitBytes)}% FULL: ${usedBytes} OF ${limitBytes} BYTES`,
    `THIS IS NODE ${node}`,
    ...nodes.map(({ name, waitingEntries, fault }) => `NODE ${name}: ${waitingEntries} WAITING. ${fault}`),
  ].map(messages.status);
}

async function dynamicClasses({ power, operands }: Command): Promise<string[]> {
  operands.finish();
  const places = (await listPartitions(power.spool)).filter(({ dynamic }) => dynamic);
  const lines = [...new Set(places.map(({ classes }) => classes))].map((name) => {
    const own = places.filter(({ classes }) => classes === name);
    return `DYNAMIC CLASS ${name}: ${own.filter(({ number }) => number).length} OF AT MOST ${own.length} PARTITIONS IN USE`;
  });
  return (lines.length > 0 ? lines : ['THE SITE HAS NO DYNAMIC CLASS']).map(messages.activity);
}

async function entries(command: Command, selections: Selection[]): Promise<string[]> {
  const full = command.operands.keyword('FULL') ?? 'NO';
  if (full !== 'YES' && full !== 'NO') throw wrongValue('a value of FULL=', full, 'use YES or NO');
  command.operands.finish();
  return (
    await Promise.all(selections.map((selection) => queueLines(command, selection, full === 'YES')))
  ).flat();
}

/** LOCAL and RJE select in displays only. In a command that changes entries they are names of jobs. */
function takeShown({ operands, power }: Command, scope: Scope): Selection {
  const place = operands.next(/^(LOCAL|RJE)$/);
  const user =
    place === 'RJE'
      ? ifGiven(operands.next(/^R?\d{1,3}$/), (id) => remoteUser(Number(id.replace('R', ''))))
      : undefined;
  if (place === 'RJE' && user === undefined && operands.hasNext)
    throw wrongValue('a remote station', operands.next(/^/), 'use 0 to 250');
  const selection = takeSelection(operands, scope, power.spool);
  return place ? { ...selection, remote: place === 'RJE', user: user || selection.user } : selection;
}

function inEveryQueue(command: Command): Promise<string[]> {
  const selection = takeShown(command, { queue: 'RDR' });
  return entries(
    command,
    queueNames.map((queue) => ({ ...selection, queue })),
  );
}

/** What may follow PDISPLAY in the place of a queue. */
const topics = new Map<string, (command: Command) => Promise<string[]>>([
  ['A', activity],
  ['ACT', activeOutput],
  ['Q', status],
  ['QP', status],
  ['PNET', status],
  ['DYNC', dynamicClasses],
  ['WRUN', (command) => entries(command, [{ queue: 'RDR', waitsForTime: true }])],
  ['ALL', inEveryQueue],
  [
    'BIGGEST',
    (command) => {
      const limit = command.operands.numeric('LIMIT') ?? 16;
      command.operands.finish();
      return biggestLines(command, limit);
    },
  ],
  [
    'T',
    async ({ power: { spool }, operands }) => {
      operands.finish();
      return [
        messages.status(`TIME IS ${formatInstant(spool.clock.now(), spool.site.zone)} ${spool.site.zone}`),
      ];
    },
  ],
]);

export const display: Verb = {
  name: 'PDISPLAY',
  shortForms: ['D'],
  syntax: [
    'PDISPLAY queue|ALL[,which][,FULL=YES]',
    'PDISPLAY [queue,]HOLD|FREE|LOCAL|RJE[,station]',
    'PDISPLAY A[,PART|LST|PUN], for partitions and writers; ACT,partition for the last lines that one has printed',
    'PDISPLAY Q, for how full the spool is, and its nodes; BIGGEST[,LIMIT=n] for its largest entries',
    'PDISPLAY WRUN, for the jobs that wait for a time; DYNC for the dynamic classes; T for the time',
    ...selectionSyntax,
  ],
  summary: 'Lists queue entries in the order of dispatch, or shows the state of the spool.',
  example: 'D RDR,PAY*',
  readOnly: true,
  async run(command) {
    const { operands } = command;
    // One of these stays, to be read as a selection from all queues.
    const word = operands.next(/^(?!(HOLD|FREE|LOCAL|RJE)$)./) ?? (operands.hasNext ? 'ALL' : undefined);
    const topic = topics.get(word ?? '');
    const lines = topic ? topic(command) : entries(command, [takeShown(command, scopeOf(word))]);
    return { lines: await lines, returnCode: 0 };
  },
};
