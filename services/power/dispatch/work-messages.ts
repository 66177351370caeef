/** Turns the Work stream's messages into the spool's values and back. A partition is not trusted to be sane. */

import { Outcome as OutcomeCode } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Assignment, Attach, Report } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import { chunkBytesMax } from '../../../lib/contracts/limits.ts';
import { outputsBytesMax } from '../../../lib/job/spec.ts';
import type { JobTokens } from '../../../lib/platform/auth/job-tokens.ts';
import { systemName } from '../../../lib/platform/config/site.ts';
import { merged } from '../../../lib/platform/merged.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { partitionList } from '../../../lib/settings/shared.ts';
import { attributesFrom } from '../decoding.ts';
import { jobMessage, jobRunOf, specOf, stepMessage } from '../encoding.ts';
import { checkedAttributes, checkedName } from '../queue/attributes.ts';
import { measureMax, type Outcome, type SourceRecord, type WorkerRecord } from '../store/records.ts';
import type { Claim, ClaimAnswer, Progress } from '../store/script-types.ts';

const textLengthMax = 500;

const outcomes: Partial<Record<OutcomeCode, Outcome>> = {
  [OutcomeCode.COMPLETED]: 'COMPLETED',
  [OutcomeCode.CANCELLED]: 'CANCELLED',
  [OutcomeCode.ABENDED]: 'ABENDED',
  [OutcomeCode.INTERRUPTED]: 'INTERRUPTED',
};

function bounded(text: string): string {
  return text.slice(0, textLengthMax).replace(/\p{C}/gu, ' ');
}

function outcomeFrom(code: OutcomeCode): Outcome {
  const outcome = outcomes[code];
  if (!outcome) throw new Refusal('INVALID_ARGUMENT', 'A step or a run ended without an outcome.');
  return outcome;
}

function outputsFrom(outputs: Record<string, string>): Record<string, string> | undefined {
  const length = Object.entries(outputs).reduce((sum, [name, value]) => sum + name.length + value.length, 0);
  if (length > outputsBytesMax)
    throw new Refusal('INVALID_ARGUMENT', `A step has at most ${outputsBytesMax} bytes of outputs.`);
  return length > 0 ? outputs : undefined;
}

export function workerFrom(attach: Attach | undefined): WorkerRecord {
  const system = systemName.safeParse(attach?.system).data;
  const offers = partitionList.safeParse(
    attach?.partitions.map(({ name, classes }) => ({ name, classes })),
  ).data;
  if (!attach || !/^[\w-]{8,64}$/.test(attach.workerId) || !system || !offers) {
    throw new Refusal('INVALID_ARGUMENT', 'A stream starts with a worker id, a system and its partitions.');
  }
  const partitions = Object.fromEntries(
    offers.map(({ name, classes }, index) => {
      const { stopped, dynamic, memoryBytes = 0 } = attach.partitions[index] ?? {};
      return [
        name,
        {
          classes,
          stopped: stopped || undefined,
          dynamic: dynamic || undefined,
          memoryBytes: Math.min(memoryBytes, measureMax) || undefined,
        },
      ];
    }),
  );
  const { workerId: id, knowsSpecs, confinement: told } = attach;
  const confinement = told && {
    setting: bounded(told.setting),
    mechanism: bounded(told.mechanism),
    shortfall: bounded(told.shortfall),
  };
  return { id, system, process: bounded(attach.process), partitions, knowsSpecs, confinement };
}

export function progressFrom(worker: string, report: Report, ownNode: string): Progress {
  const { listing, activity, sample, end } = report;
  const measured = (value: number | undefined): number | undefined => value && Math.min(value, measureMax);
  if (report.output.length > chunkBytesMax) {
    throw new Refusal('INVALID_ARGUMENT', `A report holds at most ${chunkBytesMax} bytes of output.`);
  }
  return {
    worker,
    number: report.number,
    token: report.fencingToken,
    sequence: report.sequence,
    queue: report.punch ? 'PUN' : 'LST',
    position: report.position && {
      ...report.position,
      lines: Math.min(report.position.lines, measureMax),
      pages: Math.min(report.position.pages, measureMax),
    },
    listing:
      listing &&
      merged(checkedAttributes('LST', attributesFrom(listing.attributes), ownNode), {
        purgeReturnCode: listing.purgeReturnCode,
        discard: listing.discard || undefined,
        submit: (report.punch && listing.submit) || undefined,
        keptMs:
          listing.expireHours === undefined ? undefined : Math.min(listing.expireHours, 1e6) * 3_600_000,
        linesPerPage: listing.linesPerPage || undefined,
        name: listing.name ? checkedName(listing.name) : undefined,
      }),
    steps: report.steps.map((step) => ({
      index: step.index,
      program: bounded(step.program),
      outcome: outcomeFrom(step.outcome),
      returnCode: step.returnCode,
      signal: bounded(step.signal),
      foundIn: bounded(step.foundIn),
      gaveJobControl: step.gaveJobControl || undefined,
      outputs: outputsFrom(step.outputs),
      durationMs: Math.min(step.durationMs, measureMax),
      cpuUs: Math.min(step.cpuUs, measureMax),
      peakStorageBytes: Math.min(step.peakStorageBytes, measureMax),
      ioBlocks: Math.min(step.ioBlocks, measureMax),
    })),
    activity: activity && { text: bounded(activity.text), replyId: activity.replyId },
    phase: report.phase && bounded(report.phase),
    sample: sample && {
      cpuUs: measured(sample.cpuUs),
      storageBytes: measured(sample.storageBytes),
      ioBlocks: measured(sample.ioBlocks),
      chains: sample.chains.slice(0, 4).map(bounded).join('\n'),
    },
    ending: end && {
      outcome: outcomeFrom(end.outcome),
      maxReturnCode: end.maxReturnCode,
      reason: bounded(end.reason) || undefined,
    },
  };
}

function sourceMessage(source: SourceRecord): Assignment['source'] {
  if (source.kind === 'command') return { $case: 'command', value: { arguments: source.arguments } };
  return source.kind === 'deck'
    ? { $case: 'deck', value: Buffer.from(source.text) }
    : { $case: 'deckStored', value: true };
}

export function assignmentMessage(
  claim: Claim,
  { job, user, source, earlierSteps, standardsVersion }: Extract<ClaimAnswer, { kind: 'assigned' }>,
  jobTokens: JobTokens,
): Assignment {
  return {
    claim,
    job: jobMessage(job),
    fencingToken: job.lease?.token ?? '',
    jobToken: jobTokens.issue(jobRunOf(job)),
    source: sourceMessage(source),
    firstLine: source.kind === 'command' ? 1 : source.firstLine,
    hostRight: job.hostRight,
    spec: specOf(source),
    byAdministrator: job.byAdministrator,
    user,
    standardsVersion,
    memoryBytes: job.lease?.memoryBytes ?? 0,
    nice: job.lease?.nice ?? 0,
    earlierSteps: earlierSteps.map(stepMessage),
    traceparent: job.trace?.traceparent ?? '',
  };
}
