/** Sysout archival: keeps a job's listing as a library member. */

import { putMember } from '../../../lib/client/library-calls.ts';
import { dataIn } from '../../../lib/client/tapes.ts';
import { ReadOutputRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Actor } from '../delegates.ts';
import type { ConsoleParts } from '../parts.ts';
import type { Task } from './tasks.ts';

type Parts = Pick<ConsoleParts, 'clock' | 'stopping' | 'services' | 'inForce'>;

const usualSublibrary = 'SYSOUT.JOBS';
const archivedBytesMax = 16 * 1024 * 1024;

/** An entry with several `// JOB`s asks once for each, and is archived once. */
export function archiveTask({ inForce, clock }: Parts, number: number): Task {
  const user = inForce.loaded('STARTUP')?.owner ?? '';
  const work = { kind: 'archive', number } as const;
  return {
    id: `archive ${number}`,
    work,
    action: 'SYSOUT ARCHIVAL',
    user,
    depth: 1,
    dueAt: clock.now(),
    order: 0,
    awaits: false,
  };
}

export async function archive(
  { services, stopping, inForce }: Parts,
  { token }: Actor,
  number: number,
  requestId: string,
): Promise<void> {
  const { power, editor } = services;
  const { job } = await power.waitJob(
    { number },
    { token, deadlineMs: Number.POSITIVE_INFINITY, signal: stopping },
  );

  // It is read twice, for its size and for its bytes, since many jobs may be archived at once.
  const listing = (): AsyncIterable<Buffer> =>
    dataIn(power.readOutput(ReadOutputRequest.create({ number }), { token }));
  let sizeBytes = 0;
  for await (const data of listing()) {
    sizeBytes += data.length;
    if (sizeBytes > archivedBytesMax)
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `The listing of job ${number} is over 16 MiB. Keep it with POFFLOAD.`,
      );
  }

  const sublibrary = inForce.startup.archiveSublibrary || usualSublibrary;
  const name = {
    sublibrary,
    name: `${job?.name.replace(/[^\w$#@-]/g, '_')}-${formatJobNumber(number)}`,
    type: 'LST',
  };
  const header = { requestId: `${requestId}-${job?.run}`, name, sizeBytes, replace: true, define: true };
  await putMember(editor, header, listing, { token });
}
