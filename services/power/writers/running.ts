/**
 * Runs the writers. A step sends the device the bytes that follow from the stored checkpoint, at their offset, and
 * then stores the next checkpoint. A repeat, after a crash or by another replica, puts the same bytes in the same
 * place: so no lease is needed, and no page comes twice.
 */

import { randomUUID } from 'node:crypto';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import type { Log } from '../../../lib/platform/log.ts';
import { isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import { startPosition } from '../../../lib/text/pages.ts';
import type { EntryPage } from '../queue/selection.ts';
import type { Spool } from '../queue/spool.ts';
import { entryKey } from '../store/keys.ts';
import type { EntryRecord } from '../store/records.ts';
import type { Task, Writer, WriterChange } from '../store/writer-records.ts';
import { notices } from './messages.ts';
import { nextFeed, pageLength, restarted } from './paper.ts';
import { needsForms, type Writers } from './writers.ts';

const entriesPerLook = 500;

/** Cards with DISP=I are for the reader queue, and PURGE may yet delete output whose job is running. */
async function isPrintable(store: Spool['store'], entry: EntryRecord): Promise<boolean> {
  if (entry.active || entry.submit || entry.toUser !== undefined || !'DK'.includes(entry.disposition))
    return false;
  return entry.purgeReturnCode === undefined || (await store.jobs([entry.number]))[0]?.state !== 'RUNNING';
}

async function nextEntry({ store }: Spool, { queue, classes }: Writer): Promise<EntryRecord | undefined> {
  for (const outputClass of classes) {
    for (let after: string | undefined = outputClass; after !== undefined; ) {
      const page: EntryPage = await store.page(queue, outputClass, after, entriesPerLook);
      for (const entry of page.entries) if (await isPrintable(store, entry)) return entry;
      after = page.cursor;
    }
  }
  return undefined;
}

function taking(writer: Writer, entry: EntryRecord): WriterChange {
  const name = [
    formatJobNumber(entry.number),
    entry.name.replace(/[^\w$#@]/g, '_'),
    entry.segment,
    randomUUID().slice(0, 8),
  ].join('-');
  const task: Task = {
    entry,
    name,
    stage: 'separator',
    copy: 1,
    read: 0,
    written: 0,
    position: startPosition,
  };
  return {
    writer: { ...writer, task },
    event: { type: 'TAKEN', writer: { ...writer, task } },
    take: { key: entryKey(entry), class: entry.class, form: entry.form, copies: entry.copies },
    notices: needsForms({ ...writer, task }) ? [notices.forms(writer, task)] : [],
  };
}

/** Lets go of the entry, which was printed if there is a file. */
function leaving(writer: Writer, task: Task, file?: string): WriterChange {
  return {
    writer: { ...writer, task: undefined, fault: undefined, restartAt: undefined },
    event: { type: file === undefined ? 'RETURNED' : 'FINISHED', writer, file },
    settle: { key: entryKey(task.entry), printed: file !== undefined },
    notices: file === undefined ? [] : [notices.finished(writer, task, file)],
  };
}

async function feeding(
  spool: Spool,
  { devices }: Writers,
  writer: Writer,
  task: Task,
): Promise<WriterChange> {
  const { address, queue, pdf, restartAt } = writer;
  const { data, after } = await nextFeed(spool, writer, task);
  const last = task.stage === 'end';
  const linesPerPage = pageLength(task.entry);
  const { file } = await devices.feed(
    {
      address,
      punch: queue === 'PUN',
      name: task.name,
      offset: task.written,
      data,
      last,
      pdf,
      linesPerPage,
      source: { owner: task.entry.owner, jobName: task.entry.name, class: task.entry.class },
    },
    { deadlineMs: 600_000 },
  );
  if (last) return leaving(writer, task, file);

  const next =
    restartAt === undefined ? after : await restarted(spool, { ...after, copy: task.copy }, restartAt);
  return { writer: { ...writer, task: next, fault: undefined, restartAt: undefined } };
}

/** The writer's next change, or nothing while it must wait. */
async function step(spool: Spool, writers: Writers, writer: Writer): Promise<WriterChange | undefined> {
  const { task, stop } = writer;
  if (!task) {
    if (stop)
      return { writer: undefined, event: { type: 'STOPPED', writer }, notices: [notices.stopped(writer)] };
    const entry = await nextEntry(spool, writer);
    return entry && taking(writer, entry);
  }
  // At the end the file may have appeared already, so only the device can say that it has not.
  if (stop === 'NOW' && task.stage !== 'end') return leaving(writer, task);
  if (needsForms(writer)) return undefined;

  try {
    return await feeding(spool, writers, writer, task);
  } catch (error) {
    if (isRefusal(error, 'ABORTED')) return leaving(writer, task);
    if (stop === 'NOW' && isRefusal(error, 'FAILED_PRECONDITION')) return leaving(writer, task);
    if (isRefusal(error, 'OUT_OF_RANGE')) return leaving(writer, task);

    const fault = messageOf(error);
    if (fault === writer.fault) return undefined;
    const halted = { ...writer, fault };
    return {
      writer: halted,
      event: { type: 'INTERVENTION', writer: halted },
      notices: [notices.intervention(writer, fault)],
    };
  }
}

export async function runWriters(
  spool: Spool,
  writers: Writers,
  log: Log,
  stopping: AbortSignal,
): Promise<void> {
  const watch = spool.store.notifications.watch(['writers'], stopping);
  /** By address, the writers at work, and whether there is news that they have not seen. */
  const busy = new Map<string, boolean>();
  const logged = (error: unknown): void => {
    if (!stopping.aborted && !isRefusal(error, 'UNAVAILABLE')) log.error({ err: error }, 'a writer failed');
  };

  const work = async (address: string): Promise<void> => {
    do {
      busy.set(address, false);
      const writer = await writers.at(address);
      const change = writer && (await step(spool, writers, writer));
      if (!change) continue;
      await writers.commit(address, writer.etag, change);
      busy.set(address, true);
    } while (busy.get(address) && !stopping.aborted);
  };

  while (!stopping.aborted) {
    for (const { address } of (await writers.list().catch(logged)) ?? []) {
      if (busy.has(address)) busy.set(address, true);
      else
        void work(address)
          .catch(logged)
          .finally(() => busy.delete(address));
    }
    await watch.changed().catch(logged);
  }
  watch.close();
}
