// What RBM and RBF do to a run.
import { jobTitle } from '../../../lib/contracts/job-number.ts';
import { cancellation, type Run } from '../job/run.ts';
import { powerReplyId } from '../partition.ts';
import type { OutputQueue } from './stream.ts';

const units = { LST: 'lines', PUN: 'cards' };

export function warnOfOutput(run: Run, queue: OutputQueue, records: number): void {
  const { job, partition, surroundings } = run;
  const name = jobTitle(job);
  const text = `1Q52I  OUTPUT LIMIT EXCEEDED FOR ${name} ${partition.name}, ${queue} OVER ${records} RECORDS`;
  surroundings.console.write({ ...run.consoleLine([text]), replyId: powerReplyId });
}

export function cancelForOutput(run: Run, queue: OutputQueue, recordsMax: number): void {
  const reason = `it wrote more than the ${recordsMax} ${units[queue]} that RBF allows; raise RBF on its * $$ ${queue} card, or write less`;
  run.stop(cancellation('EXCEEDED LIMIT', reason));
}
