/** Submits the jobs of the units that are in the phase `submitting`. After a crash the same calls are made again. */
import { ScheduleError } from '../../../../lib/calendar/index.ts';
import { SubmitRequest } from '../../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { faultOfDeck } from '../../../../lib/flow/checks.ts';
import { readDeck } from '../../../../lib/jcl/index.ts';
import { decodeText } from '../../../../lib/text/decode.ts';
import { deckOfMember } from '../../initiation/members.ts';
import { type Delegate, repeatableMsMax } from '../../initiation/spool.ts';
import type { Run } from '../engine/run.ts';
import { TaskFault } from '../engine/values.ts';
import type { FlowParts } from '../parts.ts';
import type { Input } from './inputs.ts';
import { jobRequest } from './job-request.ts';

type Parts = Pick<FlowParts, 'power' | 'editor' | 'delegateOf' | 'clock'>;
type Submission = { key: string; request: SubmitRequest };

/** One call to the spool carries at most 4 MiB. */
const batchBytesMax = 3 * 1024 * 1024;

async function deckOf(
  { editor }: Parts,
  owner: Delegate,
  run: Run,
  key: string,
): Promise<Buffer | undefined> {
  const { kind, text } = run.task(key);
  if (kind !== 'member') return kind === 'deck' ? Buffer.from(text) : undefined;
  const deck = await deckOfMember(editor, owner, text);
  const fault = faultOfDeck(decodeText(deck).text);
  if (fault) throw new TaskFault(`member ${text} cannot run: ${fault}`);
  return deck;
}

async function submissionOf(parts: Parts, owner: Delegate, run: Run, key: string): Promise<Submission> {
  if (parts.clock.now() - (run.unit(key).readyAt ?? 0) > repeatableMsMax)
    throw new TaskFault(
      'the outage was too long to learn whether its job was queued. Look for the job, then rerun or mark the task',
    );
  const deck = await deckOf(parts, owner, run, key);
  if (deck && deck.length > batchBytesMax)
    throw new TaskFault(
      `its deck is over ${batchBytesMax / 2 ** 20} MiB: keep its data in a data set, or include it with * $$ SLI`,
    );
  const request = jobRequest(run, key, deck);
  // Rules and operators know a deck by its own name.
  const [job] = deck ? readDeck(decodeText(deck).text).jobs : [];
  return { key, request: { ...request, name: job?.name || request.name } };
}

/** Gives what has become of each unit that it dealt with. Units that do not fit one call are left for the next. */
export async function submitJobs(parts: Parts, run: Run): Promise<Input[]> {
  const keys = [...run.inPhase.submitting];
  const owner = await parts.delegateOf(run.head.owner);
  if (!owner)
    return keys.map((key) => ({
      kind: 'refused',
      key,
      reason: `its owner, ${run.head.owner}, is no longer a user`,
    }));

  const inputs: Input[] = [];
  const batch: Submission[] = [];
  let bytes = 0;
  for (const key of keys) {
    try {
      const submission = await submissionOf(parts, owner, run, key);
      bytes += SubmitRequest.encode(submission.request).finish().length;
      if (bytes > batchBytesMax && batch.length > 0) break;
      batch.push(submission);
    } catch (error) {
      if (!(error instanceof TaskFault || error instanceof ScheduleError)) throw error;
      inputs.push({ kind: 'refused', key, reason: error.message });
    }
  }
  if (batch.length === 0) return inputs;

  const { results } = await parts.power.batchSubmit(
    { requests: batch.map(({ request }) => request) },
    owner.calling,
  );
  for (const [index, { key }] of batch.entries()) {
    const { jobs: [job] = [], message = '', repeat } = results[index] ?? {};
    if (!job) inputs.push({ kind: 'refused', key, reason: `its job was refused: ${message.slice(0, 1000)}` });
    else inputs.push({ kind: 'queued', key, job: job.number });
    // The job's events may have passed while its number was unknown.
    if (job && repeat) inputs.push({ kind: 'look', key, job: job.number });
  }
  return inputs;
}
