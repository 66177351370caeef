import type { Failure, FailureServiceService } from '../../lib/contracts/gen/opsframe/power/v1/failures.ts';
import { Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { pageSizeOf } from '../../lib/contracts/limits.ts';
import type { Handlers } from '../../lib/platform/rpc/handlers.ts';
import { requestKey } from '../../lib/platform/store/request-key.ts';
import { acknowledgeFailures, causeOf, listFailures } from './queue/failures.ts';
import type { Spool } from './queue/spool.ts';
import type { FailureRecord } from './store/failures.ts';

function failureMessage(failure: FailureRecord): Failure {
  const { id, owner, returnCode, displaced = 0, acknowledgedBy = '', acknowledgedAt, note = '' } = failure;
  return {
    id,
    jobNumber: failure.number,
    jobName: failure.name,
    owner,
    time: new Date(failure.at),
    outcome: Outcome[failure.outcome ?? 'UNSPECIFIED'],
    returnCode,
    cause: causeOf(failure),
    displaced,
    acknowledgedBy,
    acknowledgeTime: acknowledgedAt === undefined ? undefined : new Date(acknowledgedAt),
    note,
    late: failure.late ?? false,
  };
}

export function failureHandlers(spool: Spool): Handlers<typeof FailureServiceService> {
  return {
    async listFailures({ acknowledged, pageSize, pageToken }, { principal }) {
      const page = await listFailures(spool, principal, {
        acknowledged,
        size: pageSizeOf(pageSize),
        start: pageToken,
      });
      return { failures: page.failures.map(failureMessage), nextPageToken: page.cursor };
    },
    async reportFailure({ requestId, owner, request: name, late, cause: reason }, { principal }) {
      const request = requestKey(principal, 'report failure', requestId);
      await spool.store.scripts.reportFailure({ request, owner, name, late, reason });
      return {};
    },
    acknowledgeFailures: async (request, { principal }) => ({
      failures: (await acknowledgeFailures(spool, principal, request)).map(failureMessage),
    }),
  };
}
