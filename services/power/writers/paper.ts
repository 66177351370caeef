/** What a writer sends to its device next. */

import { formatInstant } from '../../../lib/calendar/index.ts';
import { jobTitle } from '../../../lib/displays/job-number.ts';
import { advance, defaultLinesPerPage, type PagePosition, startPosition } from '../../../lib/text/pages.ts';
import { locate, readSegment } from '../output/segments.ts';
import type { Spool } from '../queue/spool.ts';
import type { EntryRecord } from '../store/records.ts';
import type { Task, Writer } from '../store/writer-records.ts';

const feedBytesMax = 128 * 1024;
const [lineFeed, formFeed] = [0x0a, 0x0c];

export const pageLength = (entry: EntryRecord): number => entry.linesPerPage ?? defaultLinesPerPage;

function separatorPage(entry: EntryRecord, zone: string): string {
  const rule = '*'.repeat(72);
  const facts = [
    `JOB      ${jobTitle(entry)}, SEGMENT ${entry.segment}`,
    `OWNER    ${entry.owner}`,
    `USER     ${entry.user}`,
    `CLASS    ${entry.class}`,
    `FORM     ${entry.form || 'STANDARD'}`,
    `PAGES    ${entry.pages ?? 0}`,
    `COPIES   ${entry.copies ?? 1}`,
    `WRITTEN  ${formatInstant(entry.createdAt, zone)} ${zone}`,
  ];
  return `${[rule, ...facts.map((fact) => `*  ${fact}`.trimEnd()), rule].join('\n')}\n`;
}

/** Puts one form feed before each page but the printout's first, where the spool counts that it begins. */
function paginated(bytes: Buffer, from: PagePosition, linesPerPage: number, fresh: boolean): Buffer {
  const paper = Buffer.allocUnsafe(2 * bytes.length);
  let length = 0;
  let linesLeft = from.pages === 0 ? 0 : linesPerPage - from.lineOnPage;
  for (const byte of bytes) {
    if (byte === formFeed) {
      linesLeft = 0;
      continue;
    }
    if (linesLeft <= 0) {
      if (length > 0 || !fresh) paper[length++] = formFeed;
      linesLeft = linesPerPage;
    }
    paper[length++] = byte;
    if (byte === lineFeed) linesLeft--;
  }
  return paper.subarray(0, length);
}

export async function nextFeed(
  spool: Spool,
  writer: Writer,
  task: Task,
): Promise<{ data: Buffer; after: Task }> {
  const { entry } = task;
  const fed = (data: Buffer, changes: Partial<Task>) => ({
    data,
    after: { ...task, ...changes, written: task.written + data.length },
  });
  if (task.stage === 'end') return fed(Buffer.alloc(0), {});
  if (task.stage === 'separator') {
    const pages = Array.from({ length: writer.separators }, () => separatorPage(entry, spool.site.zone));
    return fed(Buffer.from(pages.join('\f')), { stage: 'body' });
  }

  const read = Math.min(task.read + feedBytesMax, entry.bytes);
  const pieces: Buffer[] = [];
  for await (const piece of readSegment(spool, entry, task.read, read)) pieces.push(piece);
  const bytes = Buffer.concat(pieces);
  const data =
    entry.queue === 'PUN' ? bytes : paginated(bytes, task.position, pageLength(entry), task.written === 0);

  if (read < entry.bytes)
    return fed(data, { read, position: advance(task.position, bytes, pageLength(entry)) });
  if (task.copy < (entry.copies ?? 1))
    return fed(data, { copy: task.copy + 1, read: 0, position: startPosition });
  return fed(data, { stage: 'end' });
}

/** The task, set to go on from a page of its present copy. */
export async function restarted(spool: Spool, task: Task, page: number): Promise<Task> {
  const read = page <= 1 ? 0 : await locate(spool, task.entry, { page });
  const position = { ...startPosition, pages: page - 1, lineOnPage: pageLength(task.entry) };
  return { ...task, stage: 'body', read, position };
}
