/** `* $$ PUN DISP=I`: what a job punches becomes a job. */

import { buffer } from 'node:stream/consumers';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { JobSpec } from '../../../lib/contracts/gen/opsframe/job/v1/job.ts';
import {
  Right,
  type SecurityServiceService,
} from '../../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { JobTokens } from '../../../lib/platform/auth/job-tokens.ts';
import { type Principal, rightNames } from '../../../lib/platform/auth/principal.ts';
import { isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import type { OutboxRow } from '../../../lib/platform/store/relay.ts';
import { messages } from '../messages.ts';
import { readSegment } from '../output/segments.ts';
import type { Power } from '../power.ts';
import { requireDeckFits } from '../queue/deck-jobs.ts';
import type { SubmitAnswer } from '../queue/repeats.ts';
import { submittingFor } from '../queue/submission.ts';
import type { TaskRow } from '../store/outbox-rows.ts';
import type { EntryRecord } from '../store/records.ts';
import { type Console, spoolDraft } from './notices.ts';

/** After these the cards stay held in the punch queue, since trying again would not help. */
const finalCodes = [
  'INVALID_ARGUMENT',
  'PERMISSION_DENIED',
  'NOT_FOUND',
  'RESOURCE_EXHAUSTED',
  'DATA_LOSS',
] as const;
const once = { outageMsMax: 0 };

export interface Peers {
  readonly console: Console;
  readonly security: Client<typeof SecurityServiceService>;
  readonly jobTokens: JobTokens;
}

async function submit(
  { spool, submissions }: Power,
  { security }: Peers,
  id: string,
  entry: EntryRecord,
  hostRight: boolean,
  businessDate: string | undefined,
): Promise<SubmitAnswer> {
  const { user } = await security.delegate({ user: entry.owner, siteWork: false }, once);
  const owner: Principal = {
    kind: 'user',
    name: entry.owner,
    rights: rightNames.filter((right) => user?.rights.includes(Right[right])),
  };

  requireDeckFits(entry.bytes);
  const bytes = await buffer(readSegment(spool, entry));
  return submissions.submit(submittingFor(owner, hostRight), {
    requestId: id,
    source: { kind: 'deck', bytes },
    attributes: { disposition: entry.jobDisposition },
    spec: businessDate ? JobSpec.create({ businessDate }) : undefined,
  });
}

export async function submitPunchedJobs(
  power: Power,
  peers: Peers,
  rows: readonly OutboxRow<TaskRow>[],
): Promise<void> {
  const { store } = power.spool;
  for (const { id, row } of rows) {
    const [entry] = await store.entriesByKey([row.key]);
    if (!entry) continue;
    const [job] = await store.jobs([entry.number]);

    const result = await submit(power, peers, id, entry, row.hostRight, job?.businessDate).catch(
      (error: unknown) => {
        if (finalCodes.some((code) => isRefusal(error, code))) return messageOf(error);
        throw error;
      },
    );
    const refused = typeof result === 'string';
    const lines = refused
      ? messages.punchRefused(entry, result)
      : result.jobs.map((made) => messages.punchSubmitted(entry, made));
    await peers.console.write(
      { drafts: [spoolDraft(id, lines, refused ? Level.ACTION : Level.INFORMATION, peers.jobTokens, job)] },
      once,
    );
    if (!refused)
      await power.changes.applyTo(
        [row.key],
        { kind: 'delete' },
        { request: `request:${id}`, actor: undefined, explicit: true },
      );
  }
}
