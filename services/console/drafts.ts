import type { Draft } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import type { MessageKind } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { JobRun, JobTokens } from '../../lib/platform/auth/job-tokens.ts';
import { checkedUserName } from '../../lib/platform/auth/principal.ts';
import type { Clock } from '../../lib/platform/clock.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import { type Line, makeLine } from './lines.ts';

const draftsPerCallMax = 1000;
const draftIdPattern = /^[\w.:-]{1,128}$/;
const placePattern = /^[A-Z0-9$#@_-]{1,8}$/;

export interface Origin {
  readonly jobTokens: JobTokens;
  readonly clock: Clock;
  readonly system: string;
}

export function runOf(jobTokens: JobTokens, token: string): JobRun {
  const run = jobTokens.read(token);
  if (!run) throw new Refusal('PERMISSION_DENIED', 'The job token is not one that the spool issued.');
  return run;
}

/** With the run in its id, only the bearer of the same job token can join a prompt and hear its reply. */
export function promptIdOf(writer: string, draftId: string, run: JobRun): string {
  if (!draftIdPattern.test(draftId)) {
    throw new Refusal('INVALID_ARGUMENT', 'A draft id has up to 128 letters, digits and . : _ - signs.');
  }
  return `${writer}:${draftId}:${run.number}-${run.run}`;
}

export function lineOfDraft(
  origin: Origin,
  writer: string,
  draft: Draft,
  kind: MessageKind,
  run?: JobRun,
): Line {
  const system = draft.system || origin.system;
  if (!draftIdPattern.test(draft.id) || !placePattern.test(system) || !placePattern.test(draft.partition)) {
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
  return makeLine({
    // With the writer's name in it, a partition cannot use up the id of another service's message.
    id: `${writer}:${draft.id}`,
    at: draft.time?.getTime() || origin.clock.now(),
    kind,
    system,
    partition: draft.partition,
    replyId: draft.replyId,
    lines: draft.lines,
    level: draft.level,
    routingCodes: draft.routingCodes,
    jobName: run?.name,
    jobNumber: run?.number,
    owner: draft.recipient ? checkedUserName(draft.recipient) : run?.owner,
    trace: run?.trace,
  });
}

/** Checks each job token once, however many of the drafts carry it. */
export function linesOfDrafts(
  origin: Origin,
  writer: string,
  drafts: readonly Draft[],
  kind: MessageKind,
): Line[] {
  if (drafts.length > draftsPerCallMax) {
    throw new Refusal('INVALID_ARGUMENT', `One call writes at most ${draftsPerCallMax} messages.`);
  }
  const tokens = new Set(drafts.map(({ jobToken }) => jobToken).filter(Boolean));
  const runs = new Map([...tokens].map((token) => [token, runOf(origin.jobTokens, token)]));
  return drafts.map((draft) => lineOfDraft(origin, writer, draft, kind, runs.get(draft.jobToken)));
}
