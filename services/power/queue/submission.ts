import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { deckBytesMax, deckJobsMax } from '../../../lib/contracts/limits.ts';
import { type DeckJob, jobNameFor, readDeck } from '../../../lib/jcl/index.ts';
import { hasRight, type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import type { Trace } from '../../../lib/platform/trace.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import {
  type Attributes,
  checkedAttributes,
  checkedLimits,
  checkedName,
  checkedOrigin,
  checkedSystem,
  type GivenAttributes,
  ifGiven,
} from './attributes.ts';
import { expectBlob } from './garbage.ts';
import type { Limits, SourceRecord } from './records.ts';
import { inlineBytesMax, type Spool } from './spool.ts';

/** Linux refuses a single argument of this size. */
const commandBytesMax = 128 * 1024;

export interface Submission {
  readonly requestId: string;
  readonly source: { kind: 'deck'; bytes: Uint8Array } | { kind: 'command'; arguments: string[] };
  readonly name: string | undefined;
  readonly attributes: GivenAttributes;
  readonly limits: Limits | undefined;
  readonly system: string | undefined;
  readonly origin: string | undefined;
  readonly validateOnly: boolean;
  readonly trace: Trace | undefined;
}

const submitted = z.array(z.object({ name: z.string(), number: z.number() }));
export type Submitted = z.infer<typeof submitted>;

type Heading = Pick<
  DeckJob,
  'name' | 'class' | 'priority' | 'disposition' | 'user' | 'restart' | 'runsPrograms'
>;

/** A job that has been read, and not yet stored. */
interface ReadJob extends Heading {
  readonly cards: number;
  readonly bytes: number;
  readonly source: Exclude<SourceRecord, { kind: 'stored' }>;
}

interface NewJob extends Required<Pick<Attributes, 'class' | 'priority' | 'disposition' | 'user'>> {
  readonly name: string;
  readonly restart: boolean;
  readonly records: number;
  readonly bytes: number;
  /** A `SourceRecord` as JSON, which Lua stores without reading. */
  readonly source: string;
  readonly blob: string | undefined;
}

type SubmitInput = {
  request: string;
  owner: string;
  hostRight: boolean;
  trace: Trace | undefined;
  limits: Limits | undefined;
  requiredSystem: string | undefined;
  origin: string | undefined;
  jobs: NewJob[];
};

export function requireDeckFits(bytes: number): void {
  if (bytes <= deckBytesMax) return;
  throw new Refusal(
    'INVALID_ARGUMENT',
    `The deck is over ${deckBytesMax / 2 ** 20} MiB. Split it, or keep its data in a file.`,
  );
}

function textOf(bytes: Uint8Array): string {
  requireDeckFits(bytes.length);
  try {
    return decodeText(bytes).text;
  } catch (error) {
    throw new Refusal('INVALID_ARGUMENT', `1:1: ${messageOf(error)}`);
  }
}

function jobsOfDeck(bytes: Uint8Array): ReadJob[] {
  const { jobs, problems } = readDeck(textOf(bytes));
  const errors = problems.filter(({ severity }) => severity === 'error');
  if (errors.length > 0) {
    const lines = errors.map(({ line, column, message }) => `${line}:${column}: ${message}`);
    throw new Refusal('INVALID_ARGUMENT', lines.join('\n'));
  }
  if (jobs.length === 0)
    throw new Refusal('INVALID_ARGUMENT', '1:1: The deck holds no job. Start one with // JOB NAME.');

  const surplus = jobs[deckJobsMax];
  if (surplus) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `${surplus.firstLine}:1: A deck holds at most ${deckJobsMax} jobs. Split it here.`,
    );
  }
  return jobs.map(({ text, firstLine, ...heading }) => ({
    ...heading,
    bytes: Buffer.byteLength(text),
    source: { kind: 'deck', firstLine, text },
  }));
}

function jobOfCommand(words: string[]): ReadJob {
  const bytes = words.reduce((sum, word) => sum + Buffer.byteLength(word) + 1, 0);
  if (!words[0]) throw new Refusal('INVALID_ARGUMENT', 'The command is empty. Name a program to run.');
  if (bytes > commandBytesMax) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `The command is over ${commandBytesMax / 1024} KiB. Put it in a deck.`,
    );
  }
  if (words.some((word) => word.includes('\0'))) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      'The command holds a NUL character, which Linux cannot pass. Remove it.',
    );
  }
  const source = { kind: 'command', arguments: words } as const;
  return { name: jobNameFor(words), restart: false, runsPrograms: true, cards: 1, bytes, source };
}

/** Takes jobs into the reader queue. */
export class Submissions {
  private readonly spool: Spool;
  private readonly enqueue: Script<SubmitInput, Submitted>;

  constructor(spool: Spool) {
    this.spool = spool;
    this.enqueue = spool.script([new URL('./scripts/submit.lua', import.meta.url)], submitted);
  }

  async submit(principal: Principal, submission: Submission): Promise<Submitted> {
    const { source, trace } = submission;
    const request = requestKey(principal, 'submit', submission.requestId);
    const name = ifGiven(submission.name, checkedName);
    const limits = ifGiven(submission.limits, checkedLimits);
    const requiredSystem = ifGiven(submission.system, checkedSystem);
    const origin = ifGiven(submission.origin, checkedOrigin);
    const overrides = checkedAttributes('RDR', submission.attributes);

    const read = source.kind === 'deck' ? jobsOfDeck(source.bytes) : [jobOfCommand(source.arguments)];
    const native = read.find((job) => job.runsPrograms);
    if (!hasRight(principal, 'SUBMIT') || (native && !hasRight(principal, 'HOST'))) {
      // A refusal says that nothing was queued, which would be untrue of a repeat.
      const earlier = submission.validateOnly ? undefined : await this.spool.store.load(request, submitted);
      if (earlier) return earlier;
      requireRight(principal, 'SUBMIT', 'to submit jobs');
      if (native) requireRight(principal, 'HOST', `to run the programs of job ${native.name}`);
    }
    if (submission.validateOnly) return read.map((job) => ({ name: name ?? job.name, number: 0 }));

    const jobs: NewJob[] = [];
    for (const job of read) {
      jobs.push({
        name: name ?? job.name,
        class: overrides.class ?? job.class ?? 'A',
        priority: overrides.priority ?? job.priority ?? 3,
        disposition: overrides.disposition ?? job.disposition ?? 'D',
        user: overrides.user ?? job.user ?? '',
        restart: job.restart,
        records: job.cards,
        bytes: job.bytes,
        ...(await this.storeSource(job)),
      });
    }
    return this.enqueue({
      request,
      owner: principal.name,
      hostRight: hasRight(principal, 'HOST'),
      trace,
      limits,
      requiredSystem,
      origin,
      jobs,
    });
  }

  private async storeSource({ source, bytes }: ReadJob): Promise<Pick<NewJob, 'source' | 'blob'>> {
    if (source.kind === 'command' || bytes <= inlineBytesMax)
      return { source: JSON.stringify(source), blob: undefined };

    const blob = `deck-${randomUUID()}`;
    await expectBlob(this.spool, blob);
    const chunks = await this.spool.blobs.append(blob, Buffer.from(source.text));
    const stored: SourceRecord = { kind: 'stored', firstLine: source.firstLine, chunks };
    return { source: JSON.stringify(stored), blob };
  }
}
