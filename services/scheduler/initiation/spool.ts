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

/** The spool forgets a request id after seven days, and would then take a repeat for a new job. */
export const repeatableMsMax = 6 * 86_400_000;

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

const gone: Ending = {
  result: 'UNKNOWN',
  reason: 'its job, or its owner, was deleted before its end was seen',
};

async function lookAtOne(
  power: Power,
  owner: Delegate,
  number: number,
  earlierRuns: number,
): Promise<Ending | 'going'> {
  try {
    const { job } = await power.getJob({ number }, owner.calling);
    if (job?.state !== JobState.ENDED) return 'going';
    const neverStarted =
      job.outcome === Outcome.TRANSMITTED || (job.outcome === Outcome.CANCELLED && job.run === 0);
    return job.run > earlierRuns || neverStarted ? { ...endingOf(job), jobNumber: number } : gone;
  } catch (error) {
    if (isRefusal(error, 'NOT_FOUND')) return gone;
    throw error;
  }
}

const badnessOf = ({ result, returnCode = 0 }: Ending): number =>
  result === 'COMPLETED' ? returnCode : Infinity;

/** How the run's job stands; of several, the one that ended worst. Throws if the spool or the security service is away. */
export async function lookAtJob(
  power: Power,
  delegates: Delegates,
  run: Pick<CurrentRun, 'owner' | 'jobNumber' | 'jobNumbers' | 'earlierRuns'>,
): Promise<Ending | 'going'> {
  const owner = await delegates.of(run.owner);
  if (!owner) return gone;

  const numbers = run.jobNumbers ?? [run.jobNumber ?? 0];
  const states = await Promise.all(
    numbers.map((number) => lookAtOne(power, owner, number, run.earlierRuns ?? 0)),
  );
  const endings = states.filter((state) => state !== 'going');
  if (endings.length < states.length) return 'going';
  const worst = endings.reduce((one, other) => (badnessOf(other) > badnessOf(one) ? other : one));
  const endedAt = Math.max(...endings.map((ending) => ending.endedAt ?? 0));
  return endedAt > 0 ? { ...worst, endedAt } : worst;
}
