import { randomUUID } from 'node:crypto';
import type { JobSpec } from '../../../lib/contracts/gen/opsframe/job/v1/job.ts';
import { shortNameOf } from '../../../lib/jcl/index.ts';
import { changesTheRun, checkSpec, encodeSettings } from '../../../lib/job/spec.ts';
import { hasRight, type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { requireInQueue } from '../../../lib/platform/auth/scope.ts';
import { merged } from '../../../lib/platform/merged.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { startSpan } from '../../../lib/platform/telemetry/spans.ts';
import type { Trace } from '../../../lib/platform/trace.ts';
import { noSuchPool } from '../dispatch/admission.ts';
import type { Destination, Limits, SourceRecord } from '../store/records.ts';
import type { NewJob } from '../store/script-types.ts';
import { submitted } from '../store/script-types.ts';
import {
  type Attributes,
  checkedAttributes,
  checkedLimits,
  checkedName,
  checkedNode,
  checkedOrigin,
  checkedSystem,
  type GivenAttributes,
  ifGiven,
} from './attributes.ts';
import { jobOfCommand, jobsOfDeck, type ReadJob } from './deck-jobs.ts';
import type { DueTimes } from './due-times.ts';
import {
  noLongerWaiting,
  type Original,
  readOriginal,
  specOfCopy,
  withAttributesOf,
} from './edited-copies.ts';
import { expectBlob } from './garbage.ts';
import { answerOf, digestOf, type SubmitAnswer } from './repeats.ts';
import { inlineBytesMax, type Spool, spoolFull } from './spool.ts';

export interface Submission {
  readonly requestId: string;
  readonly source: { kind: 'deck'; bytes: Uint8Array } | { kind: 'command'; arguments: string[] };
  readonly attributes: GivenAttributes;
  readonly name?: string | undefined;
  readonly limits?: Limits | undefined;
  readonly system?: string | undefined;
  /** The settings that the fields above do not hold. */
  readonly spec?: JobSpec | undefined;
  readonly origin?: string | undefined;
  readonly validateOnly?: boolean;
  readonly trace?: Trace | undefined;
  /** The job of which this is an edited copy. */
  readonly original?: { number: number; replace: boolean } | undefined;
  /** For a job that has been in a spool before: where it came from, and who is to own it. */
  readonly parcel?: { readonly from: Destination; readonly owner: string };
}

/** The fields of a job's two records that depend on its deck and its submission. */
interface Described {
  readonly entry: NewJob['entry'] & { name: string; class: string };
  readonly job: NewJob['job'];
}

/** What displays and events show of a specification, and what dispatch needs of it. */
function shownFieldsOf(spec: JobSpec): NewJob['job'] {
  return {
    title: spec.title || undefined,
    labels: Object.keys(spec.labels).length > 0 ? spec.labels : undefined,
    businessDate: spec.businessDate || undefined,
    pool: spec.pool || undefined,
    needsSpec: changesTheRun(spec) || undefined,
  };
}

/** The system that a SYSID stands for. An unknown one is taken as a name, so that the job waits and says why. */
export function systemOfSysid({ site }: Spool, sysid: string): string {
  return (site.sysids ?? { 1: site.system })[sysid] ?? sysid;
}

/** Takes jobs into the reader queue, or the transmit queue. */
export class Submissions {
  private readonly spool: Spool;
  private readonly dueTimes: DueTimes;

  constructor(spool: Spool, dueTimes: DueTimes) {
    this.spool = spool;
    this.dueTimes = dueTimes;
  }

  async submit(principal: Principal, submission: Submission): Promise<SubmitAnswer> {
    const span = startSpan('submit', submission.trace, { 'opsframe.user': principal.name });
    if (!span) return this.queue(principal, submission);
    try {
      const answer = await this.queue(principal, { ...submission, trace: span.trace });
      span.end({ 'opsframe.job.numbers': answer.jobs.map(({ number }) => number) });
      return answer;
    } catch (error) {
      span.end({}, 'refused');
      throw error;
    }
  }

  private async queue(principal: Principal, submission: Submission): Promise<SubmitAnswer> {
    const { source, validateOnly } = submission;
    const request = requestKey(principal, 'submit', submission.requestId);

    const digest = digestOf(submission);

    let { spec } = submission;
    let described: (Described & { read: ReadJob })[];
    let original: Original | undefined;
    try {
      original = submission.original && (await readOriginal(this.spool, principal, submission.original));
      spec ??= original && specOfCopy(principal, original);
      if (spec) checkSpec(spec);
      const overrides = checkedAttributes('RDR', submission.attributes, this.spool.node);
      const read = source.kind === 'deck' ? jobsOfDeck(source.bytes) : [jobOfCommand(source.arguments)];
      const native = read.find((job) => job.runsPrograms);
      requireRight(principal, 'SUBMIT', 'to submit jobs');
      if (native) requireRight(principal, 'HOST', `to run the programs of job ${native.name}`);
      if (native && original?.isReplaced && !original.job.hostRight)
        throw new Refusal(
          'PERMISSION_DENIED',
          `${original.job.owner} submitted the original without the HOST right, so its replacement may run no programs.`,
          { reason: 'RIGHT_MISSING' },
        );
      described = read.map((job) => ({
        read: job,
        ...(original
          ? this.describeCopy(job, { ...submission, spec }, overrides, original)
          : this.describe(job, submission, overrides)),
      }));
      for (const { entry } of described) requireInQueue(principal, 'EDIT', merged(entry, { queue: 'RDR' }));
    } catch (error) {
      // A refusal says that nothing was queued, which is untrue of a repeat whose rights or time have gone since.
      const earlier = validateOnly ? undefined : await this.spool.store.answerTo(request, submitted);
      if (earlier) return answerOf(earlier, undefined, digest);
      throw error;
    }
    if (validateOnly) return { jobs: described.map(({ entry }) => ({ name: entry.name, number: 0 })) };

    const replaced = original?.isReplaced ? original : undefined;
    const isTrusted = hasRight(principal, 'ADMIN') && (!replaced || replaced.job.byAdministrator);
    const settings = spec && encodeSettings(spec).toString('base64');
    const jobs: NewJob[] = [];
    for (const { read, entry, job } of described) {
      const { stored, blob } = await this.storeSource(read);
      jobs.push({
        entry: merged(entry, { blob }),
        job: merged(job, { byAdministrator: isTrusted || undefined }),
        source: JSON.stringify(merged(stored, { spec: settings || undefined })),
      });
    }
    const call = randomUUID().slice(0, 8);
    const owner = replaced?.job.owner ?? submission.parcel?.owner ?? principal.name;
    const answer = await this.spool.store.scripts.submit({
      request,
      call,
      digest,
      owner,
      hostRight: hasRight(principal, 'HOST') && (replaced?.job.hostRight ?? true),
      jobs,
      replaces: replaced && { ...replaced.entry, actor: principal.name },
    });
    if (answer === 'changed') throw noLongerWaiting(replaced?.job.number ?? 0);
    if (answer === 'full') throw spoolFull(this.spool);
    if (answer === 'no pool') throw noSuchPool(spec?.pool ?? '');
    return answerOf(answer, call, digest);
  }

  private describeCopy(
    copy: ReadJob,
    submission: Submission,
    overrides: Attributes,
    original: Original,
  ): Described {
    const system = copy.sysid === original.heading.sysid ? original.entry.requiredSystem : undefined;
    const limits = submission.limits ?? original.job.limits;
    return this.describe(
      withAttributesOf(original, copy),
      { ...submission, limits },
      { ...overrides, requiredSystem: overrides.requiredSystem ?? system },
    );
  }

  private describe(job: ReadJob, submission: Submission, overrides: Attributes): Described {
    const { spool } = this;
    const { spec } = submission;
    const from = submission.parcel?.from;
    const node = (overrides.node ?? checkedNode(job.xdest?.node ?? '', spool.node)) || undefined;
    const system = ifGiven(submission.system, checkedSystem) ?? overrides.requiredSystem;
    // What a job from another node prints goes back there, if there is a way back.
    const home = from?.node && from.node in spool.site.nodes ? from : undefined;
    const place = (
      given: Destination | undefined,
      usual: Destination | undefined,
    ): Destination | undefined =>
      given?.node === undefined && usual
        ? { ...usual, ...given }
        : given && { ...given, node: checkedNode(given.node ?? '', spool.node) || undefined };

    const entry = {
      name: ifGiven(submission.name, checkedName) ?? (spec?.title ? shortNameOf(spec.title) : job.name),
      pool: spec?.pool || undefined,
      class: overrides.class ?? job.class ?? 'A',
      priority: overrides.priority ?? job.priority ?? 3,
      disposition: overrides.disposition ?? job.disposition ?? 'D',
      user: overrides.user ?? job.user ?? '',
      records: job.cards,
      bytes: job.bytes,
      node,
      toUser: node && (overrides.toUser || job.xdest?.user),
      fromNode: from?.node,
      fromUser: from?.user ?? job.from,
      // A job for another node waits for its system and its time there.
      ...(node
        ? {}
        : { requiredSystem: (system ?? (job.sysid && systemOfSysid(spool, job.sysid))) || undefined }),
      ...(node || overrides.clearDue ? {} : this.dueTimes.first(job)),
    };
    return {
      entry,
      job: {
        restart: job.restart,
        ...(spec && shownFieldsOf(spec)),
        isCommand: job.source.kind === 'command' || undefined,
        trace: submission.trace,
        origin: ifGiven(submission.origin, checkedOrigin),
        limits: ifGiven(submission.limits, checkedLimits),
        listDestination: place(job.ldest, home),
        punchDestination: place(job.pdest, home),
        notify: job.notify && place(job.notify, home),
      },
    };
  }

  private async storeSource({ source, bytes }: ReadJob): Promise<{ stored: SourceRecord; blob?: string }> {
    if (source.kind === 'command' || bytes <= inlineBytesMax) return { stored: source };

    const blob = `deck-${randomUUID()}`;
    await expectBlob(this.spool, blob);
    const chunks = await this.spool.blobs.append(blob, Buffer.from(source.text));
    return { stored: { kind: 'stored', firstLine: source.firstLine, chunks }, blob };
  }
}

/** The user as the submitter of a job that another job made or another spool held. Native code needs the right at both ends. */
export function submittingFor(principal: Principal, hadHostRight: boolean): Principal {
  const passed = hadHostRight ? (['SUBMIT', 'HOST'] as const) : (['SUBMIT'] as const);
  return { ...principal, rights: passed.filter((right) => hasRight(principal, right)) };
}
