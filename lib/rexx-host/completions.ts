/** The completion messages of the jobs that an exec has put with GENCM, which QUERYMSG fetches. */
import { Outcome } from '../contracts/gen/opsframe/power/v1/queue.ts';
import { formatJobNumber } from '../displays/job-number.ts';
import { pause } from '../platform/waiting.ts';
import type { CommandCaller } from '../rexx/index.ts';
import type { Operands } from './queue-operands.ts';
import { asUser, returnCodes, type Site } from './site.ts';
import { millisecondsOf } from './waiting.ts';

const lookEveryMs = 250;

export class Completions {
  private readonly site: Site;
  /** Names by job number. */
  private readonly jobs = new Map<number, string>();

  constructor(site: Site) {
    this.site = site;
  }

  expect(name: string, number: number): void {
    this.jobs.set(number, name);
  }

  /** Gives 4 if no job that fits has ended in time. */
  async query(operands: Operands, caller: CommandCaller): Promise<number> {
    const endsAt = this.site.now() + millisecondsOf(operands.get('WAIT') ?? '0');
    let lines = await this.collect(operands, caller);
    while (lines.length === 0 && this.site.now() < endsAt && !caller.signal.aborted) {
      await pause(lookEveryMs, caller.signal);
      lines = await this.collect(operands, caller);
    }
    const stem = operands.get('STEM');
    if (stem) caller.setLines(stem, lines);
    else caller.write(lines);
    return lines.length > 0 ? returnCodes.done : returnCodes.nothing;
  }

  private async collect(operands: Operands, caller: CommandCaller): Promise<string[]> {
    const lines: string[] = [];
    for (const [number, name] of this.jobs) {
      if ((operands.get('JOBNAME') ?? name) !== name || Number(operands.get('JOBNUM') ?? number) !== number)
        continue;
      const { job } = await this.site.services.power.getJob({ number }, await asUser(this.site, caller));
      if (!job || job.outcome === Outcome.UNSPECIFIED) continue;

      const code = String(job.maxReturnCode).padStart(4, '0');
      lines.push(
        `1Q5DI EXECUTION ${Outcome[job.outcome]} FOR ${name} ${formatJobNumber(number)}, RC=${code}`,
      );
      if (!operands.has('KEEP')) this.jobs.delete(number);
    }
    return lines;
  }
}
