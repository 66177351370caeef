import { api } from '../../api/services.ts';
import { isCode } from '../../api/transport.ts';
import type { FutureRun } from '../../gen/opsframe/scheduler/v1/scheduler.ts';

/** Having no request at all is no fault here. */
export async function futureRuns(user: string, fromTime: Date, untilTime: Date): Promise<FutureRun[]> {
  const answer = await api.scheduler
    .when({ owner: { user }, fromTime, untilTime })
    .catch((error: unknown) => (isCode(error, 'NOT_FOUND') ? { runs: [] } : Promise.reject(error)));
  return answer.runs;
}
