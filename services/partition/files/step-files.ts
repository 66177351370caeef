// Which labelled files a Linux step gets, and when.

import { createReadStream } from 'node:fs';
import type { Output } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import type { Step } from '../../../lib/jcl/index.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { socketVariable } from '../cobol/channel.ts';
import { type ProgramRun, RunningProgram } from '../cobol/running-program.ts';
import { messages } from '../messages.ts';
import type { JobFiles, Staged } from './job-files.ts';
import { type LabelledFile, labelInForce, labelNames } from './labels.ts';
import { isUnusable } from './unusable.ts';

const mention = new RegExp(`DD_[\\w$#@]{1,8}|${socketVariable}`, 'g');

/** The `DD_` variables that the step's program, data or PARM spell out. */
async function mentionsOf({ input, statement }: Step, program: string | undefined): Promise<Set<string>> {
  const found = new Set<string>();
  const scan = (text: string): void => {
    for (const [word] of text.matchAll(mention)) found.add(word);
  };
  if (input) scan(input.text.slice(input.data.start, input.data.end));
  scan(statement.parm ?? '');

  let tail = '';
  try {
    for await (const piece of program ? createReadStream(program, 'latin1') : []) {
      scan(tail + piece);
      tail = piece.slice(-socketVariable.length);
    }
  } catch {
    // A program that cannot be read may still run, with the job's own files.
  }
  return found;
}

export class StepFiles {
  /** For the step's environment. */
  readonly variables: string[] = [];

  private readonly run: ProgramRun;
  private readonly files: JobFiles;
  private readonly staged: Staged[] = [];
  private readonly unusable = new Set<string>();
  private program: RunningProgram | undefined;

  constructor(run: ProgramRun, files: JobFiles) {
    this.run = run;
    this.files = files;
  }

  /** `program` is the path of a phase or a program, and undefined for a script. */
  async prepare(step: Step, program: string | undefined, directory: string): Promise<void> {
    const { state } = step;
    const mentions = await mentionsOf(step, program);
    const asksOnOpen = program !== undefined && mentions.has(socketVariable);

    const located: LabelledFile[] = [];
    for (const name of labelNames(state)) {
      const isOwn = labelInForce(state, name)?.area === 'USRLABEL';
      if ((isOwn && !asksOnOpen) || mentions.has(`DD_${name}`))
        await this.attempt(name, async () => located.push(await this.files.locate(state, name)));
    }

    const written: Output[] = [];
    for (const { name, output, tape, disposition } of located) {
      if (!output || tape) continue;
      await this.attempt(name, async () => {
        if (disposition || output.expireTime || !(await this.files.describe(output))) written.push(output);
      });
    }
    await this.run.leases.write(written);
    for (const file of located.filter(({ name }) => !this.unusable.has(name)))
      await this.attempt(file.name, async () =>
        this.staged.push(await this.files.stage(file, file.disposition !== 'NEW', false)),
      );

    for (const { name, dataSet } of this.staged)
      if (dataSet && mentions.has(`DD_${name}`)) this.files.dispositions.opened(name, dataSet);

    for (const name of labelNames(state)) {
      // No file can be read or made below a device.
      const path = this.staged.find((file) => file.name === name)?.path ?? `/dev/null/${name}`;
      this.variables.push(`DD_${name}=${path}`);
    }
    if (!asksOnOpen) return;
    this.program = new RunningProgram(this.run, step, this.files, directory, this.staged);
    await this.program.start();
    this.variables.push(...this.program.variables);
  }

  /** The program asks for each file when it opens it. */
  get isServing(): boolean {
    return this.program !== undefined;
  }

  /** A COBOL program's return code may be too great for its exit status. */
  returnCodeFor(exitStatus: number): number {
    const told = this.program?.returnCode ?? 0;
    return exitStatus === 255 && told > exitStatus ? told : exitStatus;
  }

  /** Stores what the step has written. `exited` says that it ended by itself, with whatever return code. */
  async finish(endedWell: boolean, exited = endedWell): Promise<void> {
    if (this.program) await this.program.finish(exited, endedWell);
    else await this.files.storeChanged(this.staged, endedWell);
  }

  /** A file that is unusable harms only a program that opens it. */
  private async attempt(name: string, work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!isUnusable(error)) throw error;
      this.unusable.add(name);
      this.run.print([messages.fileUnavailable(name, messageOf(error))]);
    }
  }
}
