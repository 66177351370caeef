/** What the spool tells the console by itself. */

import { type ConsoleServiceService, Draft } from '../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { JobTokens } from '../../../lib/platform/auth/job-tokens.ts';
import { userNamePattern } from '../../../lib/platform/auth/principal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import type { OutboxRow } from '../../../lib/platform/store/relay.ts';
import { jobRunOf } from '../encoding.ts';
import { messages } from '../messages.ts';
import { notificationUser } from '../output/listings.ts';
import type { Power } from '../power.ts';
import type { Notice } from '../store/outbox-rows.ts';
import type { JobRecord } from '../store/records.ts';

export type Console = Client<typeof ConsoleServiceService>;

const once = { outageMsMax: 0 };

/** A line of the spool's own. With a job, its owner sees it too. */
export function spoolDraft(
  id: string,
  lines: string[],
  level: Level,
  jobTokens: JobTokens,
  job?: JobRecord,
): Draft {
  return Draft.create({
    id,
    partition: 'F1',
    replyId: 1,
    lines,
    level,
    jobToken: job && jobTokens.issue(jobRunOf(job)),
  });
}

function recipientOf(user: string | undefined): string {
  return user !== undefined && userNamePattern.test(user) ? user : '';
}

function draftOf({ id, row }: OutboxRow<Notice>, jobTokens: JobTokens): Draft {
  if (row.kind === 'spool')
    return spoolDraft(id, [messages.spoolFilling(row.percent)], Level.ACTION, jobTokens);

  if (row.kind === 'unreadable')
    return spoolDraft(id, [messages.unreadable(row.key, row.cause)], Level.ACTION, jobTokens);

  if (row.kind === 'restored')
    return spoolDraft(id, [messages.restored(row.takenAt, row.held)], Level.ACTION, jobTokens);

  if (row.kind === 'writer')
    return spoolDraft(id, row.lines, row.action ? Level.ACTION : Level.INFORMATION, jobTokens);

  if (row.kind === 'astray') return spoolDraft(id, messages.astray(row.entry), Level.ACTION, jobTokens);

  if (row.kind === 'pause') {
    const text = row.isPaused ? messages.paused(row.actor, row.untilAt) : messages.resumed(row.actor);
    return spoolDraft(id, [text], Level.WARNING, jobTokens);
  }

  const { job } = row;
  if (row.kind === 'unstarted')
    return spoolDraft(id, [messages.unstarted(job)], Level.WARNING, jobTokens, job);
  if (row.kind === 'told') {
    const draft = spoolDraft(id, [messages.told(row.entry, row.text)], Level.INFORMATION, jobTokens, job);
    return { ...draft, recipient: recipientOf(row.entry.toUser) };
  }
  if (row.kind === 'sent') {
    const { entry, number = 0, refusal } = row;
    const lines = refusal === undefined ? [messages.sent(entry, number)] : messages.notSent(entry, refusal);
    return spoolDraft(id, lines, refusal === undefined ? Level.INFORMATION : Level.ACTION, jobTokens, job);
  }
  if (row.kind === 'ended') {
    const user = job.notify && job.notify.node === undefined ? (job.notify.user ?? job.owner) : undefined;
    const recipient = recipientOf(user);
    return { ...spoolDraft(id, [messages.notified(job)], Level.INFORMATION, jobTokens, job), recipient };
  }

  const restarted = job.state === 'QUEUED';
  const draft = spoolDraft(
    id,
    restarted ? messages.restarted(job) : messages.interrupted(job),
    restarted ? Level.WARNING : Level.ACTION,
    jobTokens,
    job,
  );
  return { ...draft, system: job.system ?? '', partition: job.partition ?? draft.partition };
}

export async function deliverNotices(
  { listings }: Power,
  console: Console,
  jobTokens: JobTokens,
  rows: readonly OutboxRow<Notice>[],
): Promise<void> {
  for (const { id, row } of rows) {
    // Nobody waits on the prompts of an interrupted run any more.
    if (row.kind === 'interrupted')
      await console.withdrawPrompts({ jobToken: jobTokens.issue(jobRunOf(row.job)), draftId: '' }, once);
    if (row.kind !== 'ended' || row.job.notify?.node === undefined) continue;

    // A notification for another node travels as a listing, so that it too is kept while the node is away.
    const { name, owner, notify } = row.job;
    const output = {
      queue: 'LST',
      name,
      owner,
      attributes: { user: notificationUser, node: notify.node, toUser: notify.user },
    } as const;
    await listings.add(`request:${id}`, output, [Buffer.from(`${messages.notified(row.job)}\n`)], false);
  }
  await console.write(
    { drafts: rows.map((row) => ({ ...draftOf(row, jobTokens), time: new Date(row.row.at) })) },
    once,
  );
}
