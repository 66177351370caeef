import { formatJobNumber } from '../../../lib/contracts/job-number.ts';
import { listPartitions, visibleJobs } from '../dispatch/partitions.ts';
import { messages } from '../messages.ts';
import { jobTitle } from '../queue/jobs.ts';
import { type EntryRecord, type QueueName, queueNames } from '../queue/records.ts';
import { type Selection, selectAll } from '../queue/selection.ts';
import { selectionSyntax, takeQueue, takeSelection } from './selection.ts';
import type { Answer, Command, Verb } from './verb.ts';

const displayedEntriesMax = 500;

const headings: Record<QueueName, { title: string; columns: string }> = {
  RDR: { title: 'READER QUEUE', columns: 'P D C S  CARDS' },
  LST: { title: 'LIST QUEUE', columns: 'P D C S  LINES  CC FORM' },
};

function entryLine(entry: EntryRecord): string {
  const state = `${entry.priority} ${entry.active ? '*' : entry.disposition} ${entry.class}`;
  const output =
    entry.queue === 'RDR' ? '' : ` ${String(entry.copies).padStart(3)} ${(entry.form ?? '').padEnd(4)}`;
  const notes = [
    entry.partition && `PART=${entry.partition}`,
    entry.segment > 1 && `S=${String(entry.segment).padStart(3, '0')}`,
    `FROM=(${entry.owner})`,
    entry.user && `U='${entry.user}'`,
  ];
  const identity = `${entry.name.padEnd(8)} ${formatJobNumber(entry.number)}`;
  return `${identity} ${state} ${String(entry.records).padStart(8)}${output}   ${notes.filter(Boolean).join(' ')}`;
}

async function displayQueue({ power, principal }: Command, selection: Selection): Promise<Answer> {
  const { title, columns } = headings[selection.queue];
  const lines = [messages.display(`${title.padEnd(14)} ${columns}`)];

  for await (const entry of selectAll(power.spool, principal, selection)) {
    if (lines.length > displayedEntriesMax) {
      lines.push(messages.displayCut(displayedEntriesMax));
      break;
    }
    lines.push(messages.display(entryLine(entry)));
  }
  return {
    lines: lines.length > 1 ? lines : [messages.display(`${title} NOTHING TO DISPLAY`)],
    returnCode: 0,
  };
}

async function displayActivity({ power, principal }: Command): Promise<Answer> {
  const partitions = await listPartitions(power.spool);
  const jobs = await visibleJobs(power.spool, principal, partitions);
  const lines = partitions.map(({ name, classes, system, process, number }) => {
    const job = jobs.get(number);
    const state = job ? jobTitle(job) : number === undefined ? 'INACTIVE' : 'ACTIVE';
    return `${`${name},${classes}`.padEnd(7)} ${state.padEnd(14)} ON ${system} ${process}`;
  });
  return {
    lines: (lines.length > 0 ? lines : ['NO PARTITION IS ATTACHED']).map(messages.activity),
    returnCode: 0,
  };
}

export const display: Verb = {
  name: 'PDISPLAY',
  shortForms: ['D'],
  syntax: ['PDISPLAY queue[,which]', 'PDISPLAY ALL', 'PDISPLAY A', ...selectionSyntax],
  summary: 'Lists queue entries in the order of dispatch, or with A the partitions and their jobs.',
  example: 'D RDR,PAY*',
  async run(command) {
    const { operands } = command;
    if (operands.next(/^A$/)) {
      operands.next(/^PART$/);
      operands.finish();
      return displayActivity(command);
    }
    if (operands.next(/^ALL$/)) {
      operands.finish();
      const answers = await Promise.all(queueNames.map((queue) => displayQueue(command, { queue })));
      return { lines: answers.flatMap(({ lines }) => lines), returnCode: 0 };
    }

    const selection = takeSelection(operands, takeQueue(operands));
    operands.finish();
    return displayQueue(command, selection);
  },
};
