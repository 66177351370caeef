// Gets a job's secrets before its first statement, and has its output masked from then on.
import { isUtf8 } from 'node:buffer';
import type { SecretUse } from '../../../lib/contracts/gen/opsframe/job/v1/job.ts';
import { cancellation, type Failure, type RunWith } from '../job/run.ts';
import { failureOfCall } from '../job/service-calls.ts';
import { outageMsMax } from '../partition.ts';

type RunParts = RunWith<
  'job' | 'assignment' | 'keepSecrets' | 'stopped' | 'signal' | 'stop' | 'token',
  'work' | 'site' | 'services'
>;

/** Gives the reason why the job cannot run, if there is one. */
export async function fetchSecrets(run: RunParts, uses: readonly SecretUse[]): Promise<Failure | undefined> {
  let values: Map<string, Buffer>;
  try {
    const request = { number: run.job.number, fencingToken: run.assignment.fencingToken };
    const answer = await run.runtime.work.getSecrets(request, { signal: run.signal, outageMsMax });
    values = new Map(Object.entries(answer.values));
  } catch (error) {
    return failureOfCall(run, error, 'MISSING AUTHORITY', 'its secrets cannot be had');
  }

  run.keepSecrets(values);
  const unfit = uses.find(({ name, asFile }) => {
    const value = values.get(name);
    return !value || (!asFile && (value.includes(0) || !isUtf8(value)));
  });
  if (!unfit) return undefined;
  const reason = `secret ${unfit.name} is not text, so no variable can hold it; give it as a file, with --secret-file`;
  return cancellation('PROGRAM NOT STARTED', reason);
}
