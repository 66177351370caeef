import type { BatchSubmitResult, SubmitRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { batchSubmissionsMax } from '../../lib/contracts/limits.ts';
import { auditIfDenied } from '../../lib/platform/auth/refusal-reports.ts';
import { hasReason, isRefusal, Refusal, refusalCodes } from '../../lib/platform/refusal.ts';
import type { Call } from '../../lib/platform/rpc/handlers.ts';
import { submissionFrom } from './decoding.ts';
import type { Submissions } from './queue/submission.ts';

/** Keeps an answer of nothing but refusals within one gRPC message. */
const messageLengthMax = 1000;

/** Starts every submission at once, so that they reach Redis together and share a sync of its log. */
export function submitBatch(
  submissions: Submissions,
  requests: readonly SubmitRequest[],
  { principal, trace }: Call,
): Promise<BatchSubmitResult[]> {
  if (requests.length > batchSubmissionsMax) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `A batch holds at most ${batchSubmissionsMax} submissions. Split it.`,
    );
  }

  return Promise.all(
    requests.map(async (request) => {
      try {
        return {
          ...(await submissions.submit(principal, submissionFrom(request, trace))),
          code: 0,
          message: '',
        };
      } catch (error) {
        // Only these are the request's own fault. After any other, it may have been queued.
        const isOwnFault =
          isRefusal(error, 'INVALID_ARGUMENT') ||
          isRefusal(error, 'PERMISSION_DENIED') ||
          hasReason(error, 'POOL_NOT_FOUND');
        if (!isOwnFault) throw error;
        auditIfDenied(principal, 'BatchSubmit', error);
        return {
          jobs: [],
          code: refusalCodes.indexOf(error.code),
          message: error.message.slice(0, messageLengthMax),
        };
      }
    }),
  );
}
