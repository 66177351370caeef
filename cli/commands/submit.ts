import { randomUUID } from 'node:crypto';
import { deckParts } from '../../lib/client/deck-parts.ts';
import { allOf } from '../../lib/client/pages.ts';
import { SubmitRequest, type SubmitResponse } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, type Job } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { SecretServiceService } from '../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import { chunkBytesMax } from '../../lib/contracts/limits.ts';
import { jobTitle } from '../../lib/displays/job-number.ts';
import { hasReason, isRefusal } from '../../lib/platform/refusal.ts';
import { exitStatus, Failure, messageOf, statusForError } from '../../lib/terminal/failure.ts';
import {
  hasReader,
  type JsonOption,
  outliveReader,
  printJson,
  printLines,
  progress,
  writeBytes,
} from '../../lib/terminal/output.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { deckLimit, labelOf, readBytes } from '../input.ts';
import { isShortName, type SpecOptions, specOf } from '../jobs/spec.ts';
import { explaining, Listing, openSpool, type Power, waitForEnd } from '../jobs/spool.ts';
import { ending, jobJson, statusFor } from '../jobs/view.ts';
import { wholeNumber } from '../values.ts';

interface SubmitOptions extends JsonOption, SpecOptions {
  wait?: boolean;
  class?: string;
  priority?: string;
  hold?: boolean;
  requestId?: string;
}

export async function submit(file: string, options: SubmitOptions): Promise<number> {
  const request = requestOf(options);
  const deck = await readBytes(file, deckLimit);
  const power = await openSpool();
  await warnOfMissingSecrets(request);

  let answer: SubmitResponse;
  try {
    answer = await send(power, { ...request, source: { $case: 'deck', value: deck } });
  } catch (error) {
    if (!hasReason(error, 'DECK_INVALID')) throw error;
    const lines = error.message.split('\n');
    const faults = lines.splice(0, lines.length - Number(error.isTruncated));
    progress([...faults.map((fault) => `${labelOf(file)}:${fault}`), ...lines].join('\n'));
    return exitStatus.refused;
  }
  return report(power, answer, options);
}

export async function run(command: string[], options: SubmitOptions): Promise<number> {
  // Node has replaced the bytes by now, so the command would name some other file.
  const garbled = command.findIndex((word) => word.includes('\ufffd'));
  if (garbled >= 0)
    throw new Failure(
      `word ${garbled + 1} of the command is not UTF-8. Convert it, or put the command in a script.`,
    );
  const request = requestOf(options);
  const power = await openSpool();
  await warnOfMissingSecrets(request);
  const answer = await send(power, {
    ...request,
    source: { $case: 'command', value: { arguments: command } },
  });
  return report(power, answer, options);
}

/** The secret may still be set or granted before the job starts, so the spool takes the job. */
async function warnOfMissingSecrets({ spec }: SubmitRequest): Promise<void> {
  if (!spec?.secrets.length) return;
  const client = (await openSession()).connect(SecretServiceService, 'security');
  const usable = await allOf(
    (pageToken) => client.listSecrets({ pageSize: 1000, pageToken }, retryOverRestart),
    (page) => page.secrets,
  );
  for (const { variable } of spec.secrets.filter(
    ({ name }) => !usable.some((secret) => secret.name === name),
  ))
    progress(
      `Warning: you may use no secret of the name given for ${variable}. The job is cancelled unless that changes before it starts.`,
    );
}

function requestOf(options: SubmitOptions): SubmitRequest {
  if (options.requestId === '') throw new Failure('--request-id is empty, so it would not prevent a repeat.');
  return SubmitRequest.create({
    requestId: options.requestId ?? randomUUID(),
    name: isShortName(options.name ?? '') ? options.name?.toUpperCase() : '',
    spec: specOf(options),
    attributes: {
      class: options.class?.toUpperCase(),
      priority:
        options.priority === undefined ? undefined : wholeNumber(options.priority, '--priority', 0, 9),
      disposition: options.hold ? Disposition.HOLD : undefined,
    },
  });
}

async function send(power: Power, request: SubmitRequest): Promise<SubmitResponse> {
  const deck = request.source?.$case === 'deck' ? request.source.value : undefined;
  const traced = {
    ...retryOverRestart,
    trace: process.env.TRACEPARENT
      ? { traceparent: process.env.TRACEPARENT.replace(/[^\w-]/g, '') }
      : undefined,
  };
  try {
    if (deck && deck.length > chunkBytesMax)
      return await power.submitStream(() => deckParts(request, deck), traced);
    // With the work inside the specification, a spool that is too old to apply it refuses the job.
    const { spec, source } = request;
    return await power.submit(
      spec ? { ...request, source: undefined, spec: { ...spec, work: source } } : request,
      traced,
    );
  } catch (error) {
    if (statusForError(error) !== exitStatus.unreachable) throw error;
    throw new Failure(
      `${messageOf(error)}\nThe job may be queued. To be sure of just one, repeat with --request-id ${request.requestId}`,
      exitStatus.unreachable,
    );
  }
}

async function report(
  power: Power,
  { jobs, repeat }: SubmitResponse,
  options: SubmitOptions,
): Promise<number> {
  // An id that we made up is repeated only by our own retry, which is no news.
  if (repeat && options.requestId !== undefined) {
    const warning = repeat.contentDiffers
      ? '\nWarning: that submission had other work or other settings, and these were not applied.'
      : '';
    progress(`Request id ${options.requestId} was used before, so nothing new is queued.${warning}`);
  }
  const lines = jobs.map((job) => `${jobTitle(job)} submitted`);
  if (!options.wait) {
    await (options.json ? printJson({ jobs, repeat }) : printLines(lines));
    return 0;
  }

  progress(lines.join('\n'));
  return followToEnd(power, jobs, options);
}

/** Prints each job's listing, or with --json its result, and gives the exit status for the worst. */
export async function followToEnd(
  power: Power,
  jobs: readonly { number: number }[],
  options: JsonOption,
): Promise<number> {
  outliveReader();
  const ended: Job[] = [];
  for (const { number } of jobs) {
    const job = await explaining(power, number, () =>
      (options.json ? waitForEnd : printToEnd)(power, number),
    );
    progress(ending(job));
    ended.push(job);
  }

  if (options.json) await printJson({ jobs: ended.map(jobJson) });
  return Math.max(0, ...ended.map(statusFor));
}

async function printToEnd(power: Power, number: number): Promise<Job> {
  const listing = new Listing(power, number);
  await copy(listing.read('followOutput'));
  const job = await waitForEnd(power, number);
  if (job.run === 0) return job;

  // With RESTART=YES, the run that was followed need not be the last.
  await copy(listing.read('readOutput')).catch((error: unknown) => {
    if (!isRefusal(error, 'NOT_FOUND')) throw error;
    progress(
      `The listing of ${jobTitle(job)} was purged, deleted or sent on, so some of it may be missing above.`,
    );
  });
  return job;
}

async function copy(parts: AsyncIterable<Buffer>): Promise<void> {
  for await (const data of parts) {
    if (!hasReader()) return;
    await writeBytes(data);
  }
}
