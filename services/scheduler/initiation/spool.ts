import type { PowerServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { type Job, JobState, Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import {
  Right,
  type SecurityServiceService,
} from '../../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { type Principal, rightNames } from '../../../lib/platform/auth/principal.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import type { CallOptions, Client } from '../../../lib/platform/rpc/client.ts';
import type { CurrentRun } from '../requests/records.ts';
import type { Ending } from './runs.ts';

export type Power = Client<typeof PowerServiceService>;
export type Security = Client<typeof SecurityServiceService>;

/** A user as they are at this moment, and how to call the spool as them. */
export interface Delegate {
  readonly principal: Principal;
  readonly calling: CallOptions;
}

/** Asks the security service once for each user. Make a new one for each piece of work, so that rights are fresh. */
export class Delegates {
  private readonly security: Security;
  private readonly patience: CallOptions;
  private readonly known = new Map<string, Promise<Delegate | undefined>>();

  constructor(security: Security, patience: CallOptions) {
    this.security = security;
    this.patience = patience;
  }

  /** Undefined if there is no such user. `siteWork` adds the rights to run an exec that the site allows. */
  of(user: string, siteWork = false): Promise<Delegate | undefined> {
    const key = `${user} ${siteWork}`;
    const delegate = this.known.get(key) ?? this.ask(user, siteWork);
    this.known.set(key, delegate);
    return delegate;
  }

  private async ask(name: string, siteWork: boolean): Promise<Delegate | undefined> {
    try {
      const { token, user } = await this.security.delegate({ user: name, siteWork }, this.patience);
      const rights = rightNames.filter((right) => user?.rights.includes(Right[right]));
      return { principal: { kind: 'user', name, rights }, calling: { ...this.patience, token } };
    } catch (error) {
      if (isRefusal(error, 'NOT_FOUND') || isRefusal(error, 'INVALID_ARGUMENT')) return undefined;
      throw error;
    }
  }
}

const results: Partial<Record<Outcome, Ending['result']>> = {
  [Outcome.COMPLETED]: 'COMPLETED',
  [Outcome.TRANSMITTED]: 'COMPLETED',
  [Outcome.ABENDED]: 'ABENDED',
  [Outcome.CANCELLED]: 'CANCELLED',
};

function endingOf({
  outcome,
  maxReturnCode,
  reason,
  steps,
  startTime,
  endTime,
  outputLines,
  isCommand,
}: Job): Ending {
  const usage = {
    cpuUs: steps.reduce((sum, step) => sum + step.cpuUs, 0),
    sioCount: steps.reduce((sum, step) => sum + step.ioBlocks, 0),
    uioCount: outputLines,
    storageBytes: Math.max(0, ...steps.map((step) => step.peakStorageBytes)),
    elapsedMs: Math.max(Number(endTime) - Number(startTime), 0) || 0,
  };
  const result = results[outcome] ?? 'UNKNOWN';
  return {
    result,
    returnCode: maxReturnCode,
    isCommand,
    reason: reason || undefined,
    usage,
    endedAt: endTime?.getTime(),
  };
}

/** How the run's job stands. Throws if the spool or the security service is away. */
export async function lookAtJob(
  power: Power,
  delegates: Delegates,
  run: CurrentRun,
): Promise<Ending | 'going'> {
  const gone: Ending = {
    result: 'UNKNOWN',
    reason: 'its job, or its owner, was deleted before its end was seen',
  };
  const owner = await delegates.of(run.owner);
  if (!owner) return gone;

  try {
    const { job } = await power.getJob({ number: run.jobNumber ?? 0 }, owner.calling);
    if (job?.state !== JobState.ENDED) return 'going';
    return job.run > (run.earlierRuns ?? 0) || job.outcome === Outcome.TRANSMITTED ? endingOf(job) : gone;
  } catch (error) {
    if (isRefusal(error, 'NOT_FOUND')) return gone;
    throw error;
  }
}
