import { fedPartition } from '../../lib/automation/message.ts';
import type { Draft } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { MessageKind } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { securityRoutingCode } from '../../lib/displays/audit-messages.ts';
import type { JobRun, JobTokens } from '../../lib/platform/auth/job-tokens.ts';
import { checkedUserName } from '../../lib/platform/auth/principal.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import type { Line } from './lines.ts';
import type { ConsoleParts } from './parts.ts';

type Parts = Pick<ConsoleParts, 'site' | 'line'>;

const draftsPerCallMax = 1000;
const draftIdPattern = /^[\w.:-]{1,128}$/;
const placePattern = /^[A-Z0-9$#@_-]{1,8}$/;

export function runOf(jobTokens: JobTokens, token: string): JobRun {
  const run = jobTokens.read(token);
  if (!run) throw new Refusal('PERMISSION_DENIED', 'The job token is not one that the spool issued.');
  return run;
}

/** The run of the job that a prompt belongs to. The scheduler asks for flows, whose questions have no job. */
export function askingRunOf(jobTokens: JobTokens, writer: string, token: string): JobRun | undefined {
  return writer === 'scheduler' ? undefined : runOf(jobTokens, token);
}

export function runKey(job: JobRun | undefined): string {
  return job ? `${job.number}-${job.run}` : 'flows';
}

/** With the run in its id, only the bearer of the same job token can join a prompt and hear its reply. */
export function promptIdOf(writer: string, draftId: string, run: JobRun | undefined): string {
  if (!draftIdPattern.test(draftId)) {
    throw new Refusal('INVALID_ARGUMENT', 'A draft id has up to 128 letters, digits and . : _ - signs.');
  }
  return `${writer}:${draftId}:${runKey(run)}`;
}

export function lineOfDraft(
  parts: Parts,
  writer: string,
  draft: Draft,
  kind: MessageKind,
  run?: JobRun,
): Line {
  const system = draft.system || parts.site.system;
  if (
    !draftIdPattern.test(draft.id) ||
    !placePattern.test(system) ||
    !placePattern.test(draft.partition) ||
    draft.partition === fedPartition
  ) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      'A draft needs an id, and a system and partition of up to 8 characters.',
    );
  }
  if (draft.recipient && writer === 'partition') {
    throw new Refusal(
      'PERMISSION_DENIED',
      "A partition may not name a recipient: its messages go to the job's owner.",
    );
  }
  const recipient = draft.recipient ? checkedUserName(draft.recipient) : undefined;
  const isAudit = writer === 'security';
  const named = writer === 'partition' ? undefined : draft;
  return parts.line({
    // With the writer's name in it, a partition cannot use up the id of another service's message.
    id: `${writer}:${draft.id}`,
    at: draft.time?.getTime() || undefined,
    kind,
    system,
    partition: draft.partition,
    replyId: draft.replyId,
    lines: draft.lines,
    level: draft.level,
    routingCodes: draft.routingCodes.filter((code) => isAudit || code !== securityRoutingCode),
    isAudit,
    display: draft.logOnly && writer !== 'partition' ? { suppress: true } : undefined,
    phase: draft.phase?.slice(0, 64),
    questionId: draft.questionId?.slice(0, 64),
    jobName: run?.name ?? named?.jobName?.slice(0, 8),
    jobNumber: run?.number ?? named?.jobNumber,
    owner: recipient ?? run?.owner,
    recipient,
    trace: run?.trace,
  });
}

/** Checks each job token once, however many of the drafts carry it. */
export function linesOfDrafts(
  parts: Parts,
  jobTokens: JobTokens,
  writer: string,
  drafts: readonly Draft[],
): Line[] {
  if (drafts.length > draftsPerCallMax) {
    throw new Refusal('INVALID_ARGUMENT', `One call writes at most ${draftsPerCallMax} messages.`);
  }
  const tokens = new Set(drafts.map(({ jobToken }) => jobToken).filter(Boolean));
  const runs = new Map([...tokens].map((token) => [token, runOf(jobTokens, token)]));
  return drafts.map((draft) =>
    lineOfDraft(parts, writer, draft, MessageKind.MESSAGE, runs.get(draft.jobToken)),
  );
}
