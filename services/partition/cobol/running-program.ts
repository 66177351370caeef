// The partition's side of a COBOL program while it runs: its files, the console, its CALLs and how it ends.
import { randomUUID } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Step } from '../../../lib/jcl/index.ts';
import type { Prompts } from '../console/prompts.ts';
import type { JobFiles, Staged } from '../files/job-files.ts';
import { abend, type Failure, type RunWith, StepStopped } from '../job/run.ts';
import { libraryContext, searchChain } from '../job/service-calls.ts';
import { type Answer, listen, type Question, socketName, socketVariable } from './channel.ts';
import { cobolVariables } from './environment.ts';
import { FileServer } from './files/file-server.ts';
import { callableIn } from './phase-file.ts';
import { callService } from './services/calls.ts';

export type ProgramRun = RunWith<
  | 'assignment'
  | 'partition'
  | 'reporter'
  | 'leases'
  | 'print'
  | 'say'
  | 'signal'
  | 'stopped'
  | 'stop'
  | 'token',
  'site' | 'services' | 'phases' | 'console'
>;

const done: Answer = { status: 0 };
const consoleLengthMax = 1000;

export class RunningProgram {
  readonly variables: string[];
  /** Set if the program has ended in order. An exit status cannot hold more than 255. */
  returnCode: number | undefined;

  private readonly run: ProgramRun;
  private readonly step: Step;
  private readonly prompts: Prompts;
  private readonly directory: string;
  private readonly files: FileServer;
  private readonly ended = new AbortController();
  private stopListening: (() => Promise<void>) | undefined;
  private failure: { error: unknown } | undefined;
  private abended: Failure | undefined;
  /** What it has last displayed on the console, which its next prompt repeats. */
  private lastSaid: string | undefined;

  constructor(run: ProgramRun, step: Step, files: JobFiles, directory: string, staged: readonly Staged[]) {
    this.run = run;
    this.step = step;
    this.prompts = files.prompts;
    this.directory = directory;
    this.files = new FileServer(run, files, step.state, directory, staged);
    this.variables = [
      `${socketVariable}=${socketName}`,
      ...cobolVariables(step, run.runtime.site.zone, run.assignment.spec?.env ?? {}),
    ];
  }

  /** A failure that is no file's own, such as the operator's CANCEL, ends the step. */
  async start(): Promise<void> {
    this.stopListening = await listen(this.directory, (question) =>
      this.answer(question).catch((error: unknown) => {
        this.failure ??= { error };
        this.run.partition.executors.process.stop(0);
        return undefined;
      }),
    );
  }

  /** `exited` says that the process ended by itself, and `endedWell` that it did so with 0 or 4. */
  async finish(exited: boolean, endedWell: boolean): Promise<void> {
    this.ended.abort();
    await this.stopListening?.();
    const isOrderly = exited && this.returnCode !== undefined && !this.failure;
    await this.files.finish(isOrderly, endedWell && !this.failure);
    if (this.failure) throw this.failure.error;
    if (this.abended) throw new StepStopped(this.abended);
  }

  private async answer(question: Question): Promise<Answer | undefined> {
    const { verb, numbers, data, caller } = question;
    switch (verb) {
      case 'SAY':
        return this.say(data);
      case 'ASK':
        return this.ask();
      case 'PHASE':
        return this.fetchPhase(data.toString());
      case 'SERVICE':
        return callService(data, numbers);
      case 'END':
        // Later callers are phases that the program has started itself.
        if (caller === 0) this.returnCode = Math.min(Math.abs(Math.trunc(numbers[0] || 0)), 4095);
        return done;
      case 'ABEND':
        this.abended ??= abend(
          data
            .toString()
            .replace(/\p{Cc}/gu, ' ')
            .slice(0, consoleLengthMax),
        );
        return done;
      default:
        return this.files.answer(question);
    }
  }

  private async say(data: Buffer): Promise<Answer> {
    const { console } = this.run.runtime;
    const text = data.toString();
    const shown = text.includes('\ufffd') ? data.toString('latin1') : text;
    this.lastSaid = shown
      .replace(/\p{Cc}/gu, ' ')
      .slice(0, consoleLengthMax)
      .trimEnd();
    if (console.full) await console.stored(this.ended.signal);
    if (this.lastSaid) this.run.say([this.lastSaid]);
    return done;
  }

  private async ask(): Promise<Answer | undefined> {
    const answer = await this.prompts.ask({
      lines: [`OFB30A AWAITING REPLY${this.lastSaid ? ` TO: ${this.lastSaid}` : ''}`],
      signal: this.ended.signal,
      purpose: 'answer its program',
      subject: "its program's question",
    });
    this.lastSaid = undefined;
    this.run.reporter.setActivity({ text: 'running a COBOL step' });
    return answer && { status: 0, data: answer.reply };
  }

  private async fetchPhase(name: string): Promise<Answer> {
    const { run } = this;
    const chain = searchChain(run, this.step.state.chain('PHASE').search);
    const isName = /^[\w$#@-]{1,16}$/.test(name);
    const phase = isName && (await run.runtime.phases.find(libraryContext(run), chain, name.toUpperCase()));
    if (!phase)
      return {
        status: 1,
        data: `the called program ${name} is neither in this phase nor in ${chain.join(', ')}; catalog it, or name its sublibrary in // LIBDEF PHASE,SEARCH=`,
      };

    const callable = callableIn(await readFile(phase.path));
    if (!callable)
      return {
        status: 1,
        data: `phase ${name} in ${phase.sublibrary} cannot be called; compile it from COBOL and catalog it again with LNKEDT`,
      };
    // A new name in the job's directory itself, so that the program cannot have put a link in its way.
    const file = `.called-${randomUUID()}.so`;
    await writeFile(join(this.directory, file), callable.sharedObject, { flag: 'wx', mode: 0o555 });
    return { status: 0, data: `${callable.program} ./${file}` };
  }
}
