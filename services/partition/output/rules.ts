// What RBM and RBF do to a run.
import { jobTitle } from '../../../lib/displays/job-number.ts';
import { cancellation, type RunWith } from '../job/run.ts';
import { powerReplyId } from '../partition.ts';
import type { OutputQueue } from './stream.ts';

type RunParts = RunWith<'job' | 'partition' | 'stop' | 'consoleLine', 'console'>;

const units = { LST: 'lines', PUN: 'cards' };

export function warnOfOutput(run: RunParts, queue: OutputQueue, records: number): void {
  const { job, partition, runtime } = run;
  const name = jobTitle(job);
  const text = `1Q52I  OUTPUT LIMIT EXCEEDED FOR ${name} ${partition.name}, ${queue} OVER ${records} RECORDS`;
  runtime.console.write({ ...run.consoleLine([text]), replyId: powerReplyId });
}

export function cancelForOutput(run: RunParts, queue: OutputQueue, recordsMax: number): void {
  const reason = `it wrote more than the ${recordsMax} ${units[queue]} that RBF allows; raise RBF on its * $$ ${queue} card, or write less`;
  run.stop({ ...cancellation('EXCEEDED LIMIT', reason), graceMsMax: 0 });
}
