/** Delivers console messages, failures, log files, console copies and dumps. */

import { type ConsoleServiceService, Draft } from '../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { FailureServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/failures.ts';
import { CreateListingRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import type { Log } from '../../../lib/platform/log.ts';
import { isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import type { OutboxRow } from '../../../lib/platform/store/relay.ts';
import { Delegates, type Power, type Security } from '../initiation/spool.ts';
import type { NoticeRow } from '../requests/records.ts';
import { consoleCopy, dump } from './job-files.ts';

const once = { outageMsMax: 0 };
/** Only a file that can never be delivered is given up, lest it block all that follows. */
const lastingCodes = ['INVALID_ARGUMENT', 'FAILED_PRECONDITION', 'DATA_LOSS'] as const;
const listingNames = { log: 'VMSLOG', copy: 'VMSCONS', dump: 'VMSDUMP' };

export interface Recipients {
  readonly console: Client<typeof ConsoleServiceService>;
  readonly power: Power;
  readonly failures: Client<typeof FailureServiceService>;
  readonly security: Security;
  readonly log: Log;
}

export function draftOf(
  id: string,
  { user, at, level, lines, job }: Extract<NoticeRow, { kind: 'console' }>,
): Draft {
  return Draft.create({
    id,
    time: new Date(at),
    partition: 'VS',
    replyId: 15,
    lines,
    level: Level[level],
    recipient: user,
    jobName: job?.name,
    jobNumber: job?.number,
  });
}

async function contentOf(
  power: Power,
  delegates: Delegates,
  row: Exclude<NoticeRow, { kind: 'console' | 'failure' }>,
): Promise<Buffer> {
  if (row.kind === 'log') return Buffer.from(`${row.lines.join('\n')}\n`);
  try {
    const owner = await delegates.of(row.owner);
    if (owner)
      return await (row.kind === 'copy' ? consoleCopy : dump)(power, owner.calling, row.name, row.jobNumber);
  } catch (error) {
    if (!isRefusal(error, 'NOT_FOUND') && !isRefusal(error, 'ABORTED')) throw error;
  }
  return Buffer.from(`The job of request ${row.name} was deleted before this file could be made.\n`);
}

export async function deliverNotices(
  { console, power, failures, security, log }: Recipients,
  rows: readonly OutboxRow<NoticeRow>[],
): Promise<void> {
  const drafts = rows.flatMap(({ id, row }) => (row.kind === 'console' ? [draftOf(id, row)] : []));
  if (drafts.length > 0) await console.write({ drafts }, once);

  const delegates = new Delegates(security, once);
  for (const { id, row } of rows) {
    if (row.kind === 'console') continue;
    if (row.kind === 'failure') {
      const { user: owner, name: request, isLate: late, cause } = row;
      await failures.reportFailure({ requestId: id, owner, request, late, cause }, once);
      continue;
    }
    try {
      const listing = {
        requestId: id,
        name: listingNames[row.kind],
        owner: row.user,
        attributes: { user: row.name },
      };
      await power.createListing(
        CreateListingRequest.create({ ...listing, data: await contentOf(power, delegates, row) }),
        once,
      );
    } catch (error) {
      if (!lastingCodes.some((code) => isRefusal(error, code))) throw error;
      log.error({ request: row.name, kind: row.kind, cause: messageOf(error) }, 'a file was not delivered');
    }
  }
}
