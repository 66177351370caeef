// The tokens with which a partition acts for the owners of its jobs.

import type { WorkServiceService } from '../../../lib/contracts/gen/opsframe/power/v1/work.ts';
import type { Revocations } from '../../../lib/platform/auth/revocations.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import type { RunIdentity } from '../partition.ts';

interface Held {
  token: Promise<string>;
  renewAtMs: number;
}

/** Returns a function that gives a run's token, and asks POWER again when half of its life is over, or any is revoked. */
export function credentialSource(
  power: Pick<Client<typeof WorkServiceService>, 'getCredential'>,
  clock: Clock,
  revocations: Revocations,
): (run: RunIdentity) => Promise<string> {
  let byRun = new WeakMap<RunIdentity, Held>();
  revocations.listen(() => {
    byRun = new WeakMap();
  });

  async function fetchToken(run: RunIdentity): Promise<string> {
    const request = { number: run.job.number, fencingToken: run.assignment.fencingToken };
    try {
      const { token, expireTime } = await power.getCredential(request, { signal: run.signal });
      const renewAtMs = (clock.now() + (expireTime?.getTime() ?? 0)) / 2;
      byRun.set(run, { token: Promise.resolve(token), renewAtMs });
      return token;
    } catch (error) {
      byRun.delete(run);
      throw error;
    }
  }

  return (run) => {
    const held = byRun.get(run);
    if (held && clock.now() < held.renewAtMs) return held.token;

    const token = fetchToken(run);
    byRun.set(run, { token, renewAtMs: Number.POSITIVE_INFINITY });
    return token;
  };
}
