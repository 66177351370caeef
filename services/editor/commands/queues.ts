// POWER's queues, with the user's rights there.

import { allOf } from '../../../lib/client/pages.ts';
import {
  ListEntriesRequest,
  ReadOutputRequest,
  Selection,
} from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, type Entry, Queue } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { pageSizeMax } from '../../../lib/contracts/limits.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { choiceOf, numberOf } from '../../../lib/editing/operands.ts';
import { textOf } from '../../../lib/members/files.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import { linesOf } from '../../../lib/text/lines.ts';
import { table } from '../../../lib/text/table.ts';
import { display } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { notFound, refused, type Verb } from './verb.ts';

const queues = ['RDR', 'LST', 'PUN', 'XMT'] as const;
const outputWaitMs = 10_000;
const entriesMax = 20_000;
const listedBytesMax = 16 * 1024 * 1024;

function selectionOf([queue = '', name = '', number]: readonly string[]): Selection {
  const [byName, byNumber] = /^\d+$/.test(name) ? ['', name] : [name, number];
  return Selection.create({
    queue: Queue[choiceOf(queue, queues)],
    name: byName,
    number: byNumber ? numberOf(byNumber, 1, 1e15) : 0,
  });
}

async function entriesOf(terminal: Terminal, selection: Selection): Promise<Entry[]> {
  const request = ListEntriesRequest.create({ selection, pageSize: pageSizeMax });
  const entries = await allOf(
    (pageToken) => terminal.editor.services.power.listEntries({ ...request, pageToken }, terminal.calling),
    (page) => page.entries,
    entriesMax + 1,
  );
  if (entries.length > entriesMax)
    throw refused(`Over ${entriesMax} entries match. Give a queue and a name.`);
  return entries;
}

async function newestEntry(terminal: Terminal, words: readonly string[]): Promise<Entry> {
  const [newest] = (await entriesOf(terminal, selectionOf(words))).sort(
    (one, other) => other.number - one.number,
  );
  if (newest) return newest;
  throw notFound(`No entry of yours matches ${words.join(',')}. DQ lists them.`);
}

/** The output of the job that was submitted last is waited for, so that an older job of its name is not taken for it. */
async function wantedEntry(
  { record: { job }, editor, calling }: Terminal,
  words: readonly string[],
): Promise<readonly string[]> {
  const [queue = 'LST', name = job?.name, number] = words.map((word) => word.toUpperCase());
  if (!job || number || name !== job.name || queue === 'RDR') return words;
  await editor.services.power
    .waitJob(job, { ...calling, deadlineMs: outputWaitMs, outageMsMax: 0 })
    .catch((error: unknown) => {
      if (isRefusal(error, 'NOT_FOUND')) return;
      throw isRefusal(error, 'DEADLINE_EXCEEDED')
        ? notFound(`${job.name} has not ended yet. \`opsframe output ${job.number} --follow\` follows it.`)
        : error;
    });
  return words.length > 0 ? words : [queue, String(job.number)];
}

function rowOf(entry: Entry): string[] {
  const { queue, disposition, active, destination } = entry;
  const isOutput = queue === Queue.LST || queue === Queue.PUN;
  return [
    Queue[queue],
    entry.name,
    formatJobNumber(entry.number),
    String(entry.priority),
    active ? '*' : disposition === Disposition.INTERRUPTED ? 'X' : Disposition[disposition].charAt(0),
    entry.class,
    String(queue === Queue.LST ? entry.pages : entry.records),
    isOutput ? String(entry.copies) : '',
    entry.form,
    destination?.node || destination?.user || entry.owner,
    entry.user,
  ];
}

function changer(
  name: string,
  summary: string,
  call: 'holdEntries' | 'releaseEntries' | 'deleteEntries',
  done: string,
): Verb {
  return {
    name,
    syntax: 'queue,name[,number]',
    summary,
    words: [2, 3],
    level: 'EXTU',
    async run(terminal, { words }) {
      const request = { requestId: terminal.requestId(), selection: selectionOf(words) };
      const { summary: result } = await terminal.editor.services.power[call](request, terminal.calling);
      if (!result?.changed)
        throw notFound(`Nothing was ${done}: no entry matches that is yours, is idle and needs it.`);
      return `${result.changed} ${done}`;
    },
  };
}

export const queueVerbs: Verb[] = [
  {
    name: 'DQ',
    syntax: '[RDR|LST|PUN|XMT|ALL[,name]]',
    summary: "Lists POWER's queues.",
    words: [0, 2],
    level: 'EXTU',
    async run(terminal, { words: [given, name = ''], rest }) {
      const wanted = !given || given.toUpperCase() === 'ALL' ? queues : [given];
      const entries = await Promise.all(
        wanted.map((queue) => entriesOf(terminal, selectionOf([queue, name]))),
      );
      const heading = [
        'QUE',
        'NAME',
        'NUMBER',
        'P',
        'D',
        'C',
        'CARDS/PAGES',
        'CPY',
        'FORM',
        'ORIGIN/DEST',
        'USER INFO',
      ];
      return display(
        terminal,
        `DISP -> DQ ${rest}`.trimEnd(),
        table([heading, ...entries.flat().map(rowOf)]),
      );
    },
  },
  {
    name: 'LISTP',
    syntax: '[queue,name[,number]]',
    summary:
      'Lists a deck or output: the newest of that name, or the listing of the job that you submitted last.',
    words: [0, 3],
    level: 'EXTU',
    async run(terminal, { words }) {
      const entry = await newestEntry(terminal, await wantedEntry(terminal, words));
      const { queue, content, name, number } = entry;
      const kind = queue === Queue.XMT ? content : queue;
      const { power } = terminal.editor.services;
      const parts =
        kind === Queue.RDR
          ? power.readCards({ number }, terminal.calling)
          : power.readOutput(
              ReadOutputRequest.create({ number, punch: kind === Queue.PUN }),
              terminal.calling,
            );

      const pieces: Buffer[] = [];
      let size = 0;
      for await (const { data } of parts) {
        pieces.push(data);
        size += data.length;
        if (size > listedBytesMax) break;
      }
      const bytes = Buffer.concat(pieces);
      const all = linesOf((textOf(bytes) ?? bytes.toString()).replaceAll('\f', ''));
      const lines = all.slice(0, terminal.parts.user.sizeLimit);
      await display(terminal, `LISTP ${Queue[queue]},${name},${formatJobNumber(number)}`, lines, {
        kind: 'LIST',
        subject: 'JOB',
      });
      return size > listedBytesMax || lines.length < all.length
        ? `Only the start is shown; \`opsframe output ${number}\` gives all`
        : undefined;
    },
  },
  changer('HOLDP', 'Holds queue entries.', 'holdEntries', 'held'),
  changer('RELEASEP', 'Releases queue entries.', 'releaseEntries', 'released'),
  changer('PURGEP', 'Deletes queue entries.', 'deleteEntries', 'deleted'),
];
