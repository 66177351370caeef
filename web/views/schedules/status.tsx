import type { VNode } from 'preact';
import { Outcome } from '../../gen/opsframe/power/v1/queue.ts';
import { type Run, RunResult, type ScheduledRequest } from '../../gen/opsframe/scheduler/v1/request.ts';
import { words } from '../../parts/format.ts';
import { Badge, type Tone } from '../../parts/layout.tsx';
import { pathOf } from '../../shell/routing.ts';
import { resultOf } from '../jobs/status.tsx';

export const hrefOf = ({ owner, definition }: ScheduledRequest): string =>
  pathOf('schedules', 'request', owner, definition?.name ?? '');

export function runStatusOf({ result, returnCode }: Run): { tone: Tone; text: string } {
  if (result === RunResult.COMPLETED) return resultOf(Outcome.COMPLETED, returnCode);
  if (result === RunResult.UNSPECIFIED) return { tone: 'busy', text: 'Under way' };
  return {
    tone: result === RunResult.SKIPPED || result === RunResult.CANCELLED ? 'warn' : 'bad',
    text: words(RunResult[result]),
  };
}

export function requestStatusOf({ blockedBy, held, cancelled, currentRun, lastRun }: ScheduledRequest): {
  tone: Tone;
  text: string;
} {
  if (currentRun) return { tone: 'busy', text: 'Under way' };
  if (cancelled || held)
    return { tone: cancelled ? 'plain' : 'warn', text: cancelled ? 'Cancelled' : 'On hold' };
  if (blockedBy.length > 0) return { tone: 'bad', text: `Blocked by ${blockedBy.join(', ')}` };
  return lastRun ? runStatusOf(lastRun) : { tone: 'plain', text: 'Not yet run' };
}

export function RequestStatus({ request }: { request: ScheduledRequest }): VNode {
  const { tone, text } = requestStatusOf(request);
  return <Badge tone={tone}>{text}</Badge>;
}
