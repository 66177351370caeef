// The report at the end of a job's listing: its steps, and what it wrote to the console.

import { Outcome, type Step } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { withoutPassword } from '../../../lib/jcl/problems.ts';
import { table } from '../../../lib/text/table.ts';
import { fourDigits, inSeconds, messages } from '../messages.ts';
import type { Stamp } from '../wall-clock.ts';

/** `Step.found_in` of SHELL and the utilities. */
export const builtIn = 'BUILT-IN';

const consoleLinesMax = 200;
const lineLengthMax = 200;
const heading = ['STEP', 'PROGRAM', 'FOUND IN', 'RESULT', 'ELAPSED', 'CPU', 'STORAGE', 'I/O'];

function rowOf(step: Step): string[] {
  const result = step.outcome === Outcome.COMPLETED ? fourDigits(step.returnCode) : step.signal || 'FAILED';
  const known = [String(step.index), step.program, step.foundIn, result, inSeconds(step.durationMs)];
  // A utility has no process of its own to measure.
  if (step.peakStorageBytes === 0) return [...known, '-', '-', '-'];
  return [...known, inSeconds(step.cpuUs / 1000), `${step.peakStorageBytes / 1024}K`, String(step.ioBlocks)];
}

export class JobReport {
  readonly steps: Step[] = [];
  private readonly console: { clock: string; text: string }[] = [];
  private omitted = 0;

  /** Keeps the first lines and the last, which tell how a job ended. */
  said(lines: readonly string[], { clock }: Stamp): void {
    for (const text of lines) {
      if (this.console.push({ clock, text: text.slice(0, lineLengthMax) }) <= consoleLinesMax) continue;
      this.console.splice(consoleLinesMax / 2, 1);
      this.omitted++;
    }
  }

  lines(jobName: string): string[] {
    const steps = table([heading, ...this.steps.map(rowOf)]).map((row) => `  ${row}`);
    const said = this.console.map(
      ({ clock, text }) => `  ${clock.replaceAll('/', ':')} ${withoutPassword(text)}`,
    );
    if (this.omitted > 0) said.splice(consoleLinesMax / 2, 0, `  ${this.omitted} MORE LINES ARE IN THE LOG`);
    return [messages.reportHeading(jobName), ...steps, '  CONSOLE', ...said];
  }
}
