import type { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import {
  type PowerServiceService,
  type Selection,
  WaitCause,
} from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import type { WorkServiceService } from '../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { SecretServiceService } from '../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import { chunkBytesMax, pageSizeOf } from '../../lib/contracts/limits.ts';
import { jobTitle } from '../../lib/displays/job-number.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import type { Call, Handlers } from '../../lib/platform/rpc/handlers.ts';
import { submitBatch } from './batch.ts';
import { execute, verbs } from './commands/table.ts';
import { attributesFrom, jobFilterFrom, joinParts, selectionFrom, submissionFrom } from './decoding.ts';
import { listPartitions, visibleJobs } from './dispatch/partitions.ts';
import { type Dispatch, WorkStream } from './dispatch/work-stream.ts';
import { entryMessage, jobMessage, specOf } from './encoding.ts';
import type { Peers } from './events/punched-jobs.ts';
import { watchEvents } from './events/queue-events.ts';
import { JobStream } from './job-stream.ts';
import { explanations } from './messages.ts';
import { search } from './output/searching.ts';
import type { Power } from './power.ts';
import { readCards } from './queue/cards.ts';
import type { Change } from './queue/changes.ts';
import { explain } from './queue/explanation.ts';
import { selectPage } from './queue/selection.ts';
import type { ChangeSummary } from './store/script-types.ts';
import { writerExplanations } from './writers/messages.ts';

const hitsDefault = 1000;

export function powerHandlers(power: Power): Handlers<typeof PowerServiceService> {
  const { spool, bus, submissions, jobs, runs, changes, listings, output } = power;

  const change = async (
    request: { requestId: string; selection: Selection | undefined },
    { principal }: Call,
    what: Change,
  ): Promise<{ summary: ChangeSummary }> => ({
    summary: await changes.apply(principal, request.requestId, selectionFrom(request.selection), what),
  });

  return {
    submit: async (request, { principal, trace }) =>
      submissions.submit(principal, submissionFrom(request, trace)),
    submitStream: async (parts, { principal, trace }) =>
      submissions.submit(principal, submissionFrom(await joinParts(parts), trace)),
    batchSubmit: async ({ requests }, call) => ({ results: await submitBatch(submissions, requests, call) }),
    runJobs: (requests, call) => new JobStream(power, call).run(requests),
    createListing: async ({ requestId, name, owner, attributes, data }, { principal, trace }) => ({
      number: await listings.create(
        principal,
        requestId,
        { name, owner, attributes: attributesFrom(attributes), trace },
        data,
      ),
    }),

    async getJob({ number }, { principal }) {
      const { job, steps } = await jobs.withSteps(principal, number);
      return { job: jobMessage(job, steps) };
    },
    async listJobs(request, { principal }) {
      const page = await jobs.list(
        principal,
        jobFilterFrom(request),
        pageSizeOf(request.pageSize),
        request.pageToken,
      );
      return { jobs: page.jobs.map((job) => jobMessage(job)), nextPageToken: page.cursor };
    },
    async waitJob({ number }, { principal, signal }) {
      const { job, steps } = await jobs.waitForEnd(principal, number, signal);
      return { job: jobMessage(job, steps) };
    },
    async explainJob({ number }, { principal }) {
      const job = await jobs.get(principal, number);
      const { cause, text } = await explain(spool, job);
      return { job: jobMessage(job), cause: WaitCause[cause ?? 'UNSPECIFIED'], explanation: text };
    },
    flushJob: async ({ requestId, number, hold }, { principal }) => ({
      job: jobMessage(await jobs.flush(principal, requestId, hold, async () => number)),
    }),
    cancelJob: async ({ requestId, number, superseded }, { principal }) => ({
      job: jobMessage(await runs.cancel(principal, requestId, number, superseded)),
    }),
    async restartJob({ requestId, number, step }, { principal }) {
      const restarted = await runs.restart(principal, requestId, number, step || undefined);
      return { ...restarted, job: jobMessage(restarted.job) };
    },

    readOutput({ number, segment, from, punch, part }, { principal }) {
      const span =
        part &&
        ({
          unit: part.$case === 'pages' ? 'page' : 'line',
          first: part.value.first || 1,
          count: part.value.count || Number.POSITIVE_INFINITY,
        } as const);
      return output.read(
        principal,
        { number, queue: punch ? 'PUN' : 'LST', segment: segment || undefined },
        from?.segment ? from : undefined,
        span,
      );
    },
    async *searchOutput({ number, segment, text, matchCase, hitsMax }, { principal, signal }) {
      const entries = await output.segments(principal, {
        number,
        queue: 'LST',
        segment: segment || undefined,
      });
      let left = hitsMax || hitsDefault;
      for await (const hit of search(spool, entries, text, matchCase, signal)) {
        yield hit;
        if (--left === 0) return;
      }
    },
    followOutput: ({ number, from }, { principal, signal }) =>
      output.follow(principal, number, from?.segment ? from : undefined, signal),

    async listEntries({ selection, pageSize, pageToken }, { principal }) {
      const page = await selectPage(
        spool,
        principal,
        selectionFrom(selection),
        pageSizeOf(pageSize),
        pageToken,
      );
      return { entries: page.entries.map(entryMessage), nextPageToken: page.cursor ?? '' };
    },
    alterEntries: (request, call) =>
      change(request, call, { kind: 'alter', attributes: attributesFrom(request.attributes) }),
    holdEntries: (request, call) => change(request, call, { kind: 'hold' }),
    releaseEntries: (request, call) => change(request, call, { kind: 'release' }),
    deleteEntries: (request, call) => change(request, call, { kind: 'delete' }),

    async *readCards({ number }, { principal }) {
      const cards = await readCards(spool, jobs, principal, number);
      for (let start = 0; start < cards.length; start += chunkBytesMax)
        yield { data: cards.subarray(start, start + chunkBytesMax) };
    },

    async listPartitions(_request, { principal }) {
      const partitions = await listPartitions(spool);
      const running = await visibleJobs(spool, principal, partitions);
      return {
        partitions: partitions.map(({ number, leaseExpiresAt, ...partition }) => {
          const job = running.get(number);
          const leaseExpireTime = new Date(leaseExpiresAt);
          const { name: phase = '', startedAt } = job?.lease?.phase ?? {};
          const { sample, activity } = job?.lease ?? {};
          const phaseStartTime = startedAt === undefined ? undefined : new Date(startedAt);
          return {
            ...partition,
            phase,
            phaseStartTime,
            sample: sample && { ...sample, chains: sample.chains.split('\n').filter(Boolean) },
            activity: activity?.text,
            busy: number !== undefined,
            job: job && jobMessage(job),
            leaseExpireTime,
          };
        }),
      };
    },
    watch: (request, { principal, signal }) => watchEvents(bus, principal, request, signal),
  };
}

export function workHandlers(
  dispatch: Dispatch,
  security: Peers['security'],
  secrets: Client<typeof SecretServiceService>,
): Handlers<typeof WorkServiceService> {
  return {
    work: (requests, { signal }) => new WorkStream(dispatch).run(requests, signal),
    async getCredential({ number, fencingToken }) {
      const { owner } = await dispatch.leases.jobHeldBy(number, fencingToken);
      return security.delegate({ user: owner, siteWork: false });
    },
    async getSecrets({ number, fencingToken }) {
      const job = await dispatch.leases.jobHeldBy(number, fencingToken);
      const uses = specOf(await dispatch.spool.store.source(number))?.secrets ?? [];
      const names = [...new Set(uses.map(({ name }) => name))];
      return secrets.openSecrets({ user: job.owner, names, job: jobTitle(job) });
    },
    async *readDeck({ number, fencingToken }) {
      for await (const data of dispatch.leases.readDeck(number, fencingToken)) yield { data };
    },
  };
}

export function commandHandlers(power: Power): Handlers<typeof CommandServiceService> {
  return {
    describe: async () => ({
      verbs: [...verbs],
      messages: Object.entries({ ...explanations, ...writerExplanations }).map(([id, explanation]) => ({
        id,
        explanation,
      })),
    }),
    execute: ({ requestId, text }, { principal, token }) => execute(power, principal, requestId, text, token),
  };
}
