/** PDISPLAY's lines for queue entries. */
import { describe, formatInstant } from '../../../lib/calendar/index.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { messages } from '../messages.ts';
import { dueRecord } from '../queue/due-times.ts';
import { type Selection, selectAll } from '../queue/selection.ts';
import { type EntryRecord, type QueueName, queueNames, queueOf } from '../store/records.ts';
import type { Command } from './verb.ts';

const displayedEntriesMax = 500;

const headings: Record<QueueName, { title: string; columns: string }> = {
  RDR: { title: 'READER QUEUE', columns: 'P D C S  CARDS' },
  LST: { title: 'LIST QUEUE', columns: 'P D C S  PAGES  CC FORM' },
  PUN: { title: 'PUNCH QUEUE', columns: 'P D C S  CARDS  CC FORM' },
  XMT: { title: 'XMIT QUEUE', columns: 'P D C I  LINES' },
};

function address(node: string | undefined, user: string | undefined): string {
  return `${node ?? ''}${user ? `(${user})` : ''}`;
}

function entryLine(entry: EntryRecord, zone: string): string {
  const queue = queueOf(entry);
  const content = queue === 'XMT' ? entry.queue.charAt(0) : ' ';
  const state = `${entry.priority} ${entry.active ? '*' : entry.disposition} ${entry.class} ${content}`;
  const size = String(queue === 'LST' ? (entry.pages ?? 0) : entry.records).padStart(6);
  const output =
    queue === 'LST' || queue === 'PUN'
      ? ` ${String(entry.copies).padStart(3)} ${(entry.form ?? '').padEnd(4)}`
      : '';
  const [, date = '', time = ''] = entry.dueAt ? formatInstant(entry.dueAt, zone).split(' ') : [];

  const notes = [
    entry.partition && `PART=${entry.partition}`,
    date && `RUN=${time.slice(0, 5)},${date.slice(0, 5)}`,
    entry.segment > 1 && `S=${String(entry.segment).padStart(3, '0')}`,
    entry.requiredSystem && `SYSID=${entry.requiredSystem}`,
    (entry.node || entry.toUser) && `TO=${address(entry.node, entry.toUser)}`,
    `FROM=${address(entry.fromNode, entry.fromNode ? entry.fromUser : entry.owner)}`,
    entry.user && `U='${entry.user}'`,
  ];
  return `${entry.name.padEnd(8)} ${formatJobNumber(entry.number)} ${state} ${size}${output}   ${notes.filter(Boolean).join(' ')}`;
}

/** FULL=YES. */
function detailLines(entry: EntryRecord, zone: string): string[] {
  const due = entry.due === undefined ? undefined : dueRecord.parse(JSON.parse(entry.due));
  const facts = [
    `CREATED=${formatInstant(entry.createdAt, zone)} OWNER=${entry.owner} LINES=${entry.records} BYTES=${entry.bytes}`,
    entry.fromUser && !entry.fromNode && `FROM=${entry.fromUser}`,
    entry.expiresAt && `EXPIRES=${formatInstant(entry.expiresAt, zone)}`,
    due && `${describe(due.plan)} RERUN=${due.rerun ? 'YES' : 'NO'}`,
  ];
  return facts.flatMap((fact) => (fact ? [`       ${fact}`] : []));
}

export async function queueLines(
  { power, principal }: Command,
  selection: Selection,
  full: boolean,
): Promise<string[]> {
  const { title, columns } = headings[selection.queue];
  const { zone } = power.spool.site;
  const lines = [messages.display(`${title.padEnd(14)} ${columns}`)];

  let shown = 0;
  for await (const entry of selectAll(power.spool, principal, selection)) {
    if (shown++ === displayedEntriesMax) return [...lines, messages.displayCut(displayedEntriesMax)];
    lines.push(messages.display(entryLine(entry, zone)), ...(full ? detailLines(entry, zone) : []));
  }
  return shown > 0 ? lines : [messages.display(`${title} NOTHING TO DISPLAY`)];
}

export async function biggestLines({ power, principal }: Command, limit: number): Promise<string[]> {
  const count = Math.min(limit, displayedEntriesMax);
  let biggest: EntryRecord[] = [];
  for (const queue of queueNames) {
    for await (const entry of selectAll(power.spool, principal, { queue })) {
      if (entry.bytes <= (biggest[count - 1]?.bytes ?? -1)) continue;
      biggest = [...biggest, entry].sort((one, other) => other.bytes - one.bytes).slice(0, count);
    }
  }
  const lines = biggest.map(
    (entry) =>
      `${queueOf(entry)} ${String(entry.bytes).padStart(12)} BYTES  ${entryLine(entry, power.spool.site.zone)}`,
  );
  return (lines.length > 0 ? lines : ['NOTHING TO DISPLAY']).map(messages.display);
}
