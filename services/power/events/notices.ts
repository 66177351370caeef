import { z } from 'zod';
import { type ConsoleServiceService, Draft } from '../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { JobTokens } from '../../../lib/platform/auth/job-tokens.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import type { OutboxRow } from '../../../lib/platform/store/relay.ts';
import { jobRunOf } from '../encoding.ts';
import { messages } from '../messages.ts';
import { jobRecord } from '../queue/records.ts';

const spoolReplyId = 1;

/** An interrupted run, as runs.lua adds it to the outbox. */
export const noticeRow = z.object({ job: jobRecord, at: z.number() });

/** Tells the operator of interrupted runs, and closes the prompts that nobody waits on any more. */
export async function deliverNotices(
  console: Client<typeof ConsoleServiceService>,
  jobTokens: JobTokens,
  rows: readonly OutboxRow<z.infer<typeof noticeRow>>[],
): Promise<void> {
  const drafts = rows.map(({ id, row: { job, at } }) => {
    const restarted = job.state === 'QUEUED';
    return Draft.create({
      id: `power-${id}`,
      time: new Date(at),
      system: job.system,
      partition: job.partition,
      replyId: spoolReplyId,
      lines: restarted ? messages.restarted(job) : messages.interrupted(job),
      level: restarted ? Level.WARNING : Level.ACTION,
      jobToken: jobTokens.issue(jobRunOf(job)),
    });
  });

  const once = { outageMsMax: 0 };
  await Promise.all(drafts.map(({ jobToken }) => console.withdrawPrompts({ jobToken }, once)));
  await console.write({ drafts }, once);
}
