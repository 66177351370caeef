// The contract's messages for scripts, with enums by name and options as text.
import {
  type Run,
  RunResult,
  type ScheduledRequest,
  SkipReason,
  Status,
} from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { definitionFrom } from '../../lib/request/definition-messages.ts';
import { formatRequestOptions } from '../../lib/request/options.ts';
import { formatWork } from '../../lib/request/work.ts';

export function runJson(run: Run): object {
  return {
    ...run,
    result: run.result ? RunResult[run.result] : null,
    skipReason: run.skipReason ? SkipReason[run.skipReason] : null,
  };
}

export function requestJson({
  definition,
  status,
  currentRun,
  lastRun,
  ...others
}: ScheduledRequest): object {
  const { name, work, schedule, options } = definitionFrom(definition);
  return {
    name,
    ...others,
    command: work.kind === 'deck' ? null : formatWork(work),
    options: formatRequestOptions(schedule, options),
    status: Status[status],
    currentRun: currentRun ? runJson(currentRun) : null,
    lastRun: lastRun ? runJson(lastRun) : null,
  };
}
