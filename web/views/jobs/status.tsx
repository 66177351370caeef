import type { VNode } from 'preact';
import { type Job, JobState, Outcome } from '../../gen/opsframe/power/v1/queue.ts';
import { duration, jobNumber, words } from '../../parts/format.ts';
import { Badge, type Tone } from '../../parts/layout.tsx';

/** By custom, a return code up to 4 is a warning, but not from a host command. */
export function resultOf(
  outcome: Outcome,
  returnCode: number,
  isCommand = false,
): { tone: Tone; text: string } {
  if (outcome === Outcome.TRANSMITTED) return { tone: 'plain', text: 'Sent on' };
  if (outcome !== Outcome.COMPLETED)
    return { tone: outcome === Outcome.CANCELLED ? 'warn' : 'bad', text: words(Outcome[outcome]) };
  if (returnCode === 0) return { tone: 'good', text: 'OK' };
  return returnCode <= 4 && !isCommand
    ? { tone: 'warn', text: `Warning, code ${returnCode}` }
    : { tone: 'bad', text: `Failed, code ${returnCode}` };
}

export function statusOf({ state, outcome, maxReturnCode, run, isCommand }: Job): {
  tone: Tone;
  text: string;
} {
  if (state === JobState.ENDED)
    return run === 0 && outcome === Outcome.COMPLETED
      ? { tone: 'plain', text: 'Output' }
      : resultOf(outcome, maxReturnCode, isCommand);
  return { tone: state === JobState.RUNNING ? 'busy' : 'plain', text: words(JobState[state]) };
}

export function JobStatus({ job }: { job: Job }): VNode {
  const { tone, text } = statusOf(job);
  return <Badge tone={tone}>{text}</Badge>;
}

export function JobLink({ name, number }: { name: string; number: number }): VNode {
  return (
    <a class="name" href={`/jobs/${number}`}>
      {name} <span class="quiet">{jobNumber(number)}</span>
    </a>
  );
}

export function elapsedOf({ startTime, endTime, state }: Job): string {
  const end = state === JobState.RUNNING ? Date.now() : endTime?.getTime();
  return startTime && end ? duration(end - startTime.getTime()) : '';
}

/** The spool's explanation, less its advice for the command line: the page has buttons for that. */
export function withoutCommands(explanation: string): string {
  return explanation.replace(/[^.\n]*: opsframe .*/g, '').trim();
}
