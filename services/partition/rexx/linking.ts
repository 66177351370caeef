// ADDRESS LINK and LINKPGM: an exec runs a utility or a cataloged phase within its own step.
import { constants } from 'node:fs';
import { open, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Step } from '../../../lib/jcl/index.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { CommandCaller, Environment, HostFunction } from '../../../lib/rexx/index.ts';
import { linesOf } from '../../../lib/text/lines.ts';
import { isGoodEnding } from '../files/job-files.ts';
import { StepFiles } from '../files/step-files.ts';
import type { RunWith } from '../job/run.ts';
import { findProgram } from '../steps/programs.ts';
import { hasPunched, punchFileName, sendPunched } from '../steps/punch.ts';
import type { Utility, UtilityStep } from '../utilities/step.ts';
import type { ExecFiles } from './exec-files.ts';

export type LinkingRun = RunWith<
  | 'assignment'
  | 'say'
  | 'partition'
  | 'reporter'
  | 'leases'
  | 'print'
  | 'identity'
  | 'stopped'
  | 'signal'
  | 'stop'
  | 'token',
  'programDirectories' | 'site' | 'services' | 'phases' | 'console'
>;

const notFound = -3;
const trappedBytesMax = 32 * 1024 * 1024;
const names = { input: '.link-input', output: '.link-output', variables: '.link-variables' };

function tooMuchOutput(): Refusal {
  return new Refusal(
    'RESOURCE_EXHAUSTED',
    `OUTTRAP takes at most ${trappedBytesMax} bytes from a linked program. Have it write a labelled file.`,
  );
}

/** Reads a file that a program has written. The program may have put a link or a pipe in its place. */
async function readBack(path: string): Promise<Buffer> {
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    const facts = await file.stat();
    if (!facts.isFile()) throw new Error(`${path} is not a plain file`);
    if (facts.size > trappedBytesMax) throw tooMuchOutput();
    return await file.readFile();
  } finally {
    await file.close();
  }
}

async function writeAnew(path: string, text: string): Promise<void> {
  await rm(path, { force: true });
  await writeFile(path, text, { flag: 'wx' });
}

const textOf = (lines: Iterable<string>): string => [...lines].map((line) => `${line}\n`).join('');

/** The same step, with what it prints kept in `pieces` and not on SYSLST. */
function trapping(means: UtilityStep, pieces: Buffer[]): UtilityStep {
  let bytes = 0;
  const keep = (piece: Buffer): undefined => {
    bytes += piece.length;
    if (bytes > trappedBytesMax) throw tooMuchOutput();
    pieces.push(piece);
  };
  return {
    ...means,
    print: async (lines) => keep(Buffer.from(textOf(lines))),
    write: keep,
    async launch(command) {
      const path = join(means.directory(), names.output);
      await writeAnew(path, '');
      const status = await means.launch(['/bin/sh', '-c', 'exec "$@" >"$0" 2>&1', path, ...command]);
      keep(await readBack(path));
      return status;
    },
  };
}

export class Linker {
  private readonly run: LinkingRun;
  private readonly means: UtilityStep;
  private readonly step: Step;
  private readonly files: ExecFiles;
  /** Set by REXXIPT: the stem that linked programs read as SYSIPT. */
  private inputStem: string | undefined;

  constructor(run: LinkingRun, means: UtilityStep, step: Step, files: ExecFiles) {
    this.run = run;
    this.means = means;
    this.step = step;
    this.files = files;
  }

  /** REXXIPT. */
  readonly chooseInput: HostFunction = ([given]) => {
    const former = this.inputStem ?? 'OFF';
    const stem = given?.trim().toUpperCase();
    if (stem) this.inputStem = stem === 'OFF' ? undefined : stem;
    return former;
  };

  readonly link: Environment = (command, caller) => {
    const [, name = '', parm] = /^\s*(\S*)\s*(.+)?$/s.exec(command) ?? [];
    return this.start(name, caller, parm === undefined ? [] : [parm], []);
  };

  readonly linkWithVariables: Environment = async (command, caller) => {
    const [name = '', ...variables] = command.trim().split(/\s+/);
    const values = await Promise.all(
      variables.map(async (variable) => (await caller.get(variable)) ?? variable.toUpperCase()),
    );
    if (values.some((value) => /[\0\n]/.test(value)))
      throw new Refusal(
        'INVALID_ARGUMENT',
        'LINKPGM passes text. Use C2X for a value with a NUL or a line end.',
      );
    return this.start(name, caller, values, variables);
  };

  private async start(
    name: string,
    caller: CommandCaller,
    values: string[],
    variables: string[],
  ): Promise<number> {
    const found = await findProgram(this.run, name, this.step.state.chain('PHASE').search);
    if ('outcome' in found) {
      caller.write([found.reason], 'ERROR');
      return notFound;
    }
    const program: Utility =
      'utility' in found
        ? found.utility
        : (means) => this.runPhase(means, name, found.path, { caller, values, variables });

    await this.files.handOver();
    const input = caller.input ?? (this.inputStem ? await caller.getLines(this.inputStem) : this.means.input);
    const means = { ...this.means, parm: values[0], input, isLinked: true };
    if (!caller.captures('OUTPUT')) return program(means);

    const pieces: Buffer[] = [];
    try {
      return await program(trapping(means, pieces));
    } finally {
      caller.write(linesOf(Buffer.concat(pieces).toString()));
    }
  }

  /** The values are its arguments. They are also the lines of $LINKVARS, which it may rewrite for LINKPGM. */
  private async runPhase(
    means: UtilityStep,
    name: string,
    path: string,
    { caller, values, variables }: { caller: CommandCaller; values: string[]; variables: string[] },
  ): Promise<number> {
    if (!means.hostRight)
      throw new Refusal(
        'PERMISSION_DENIED',
        `${this.run.identity.user} needs the HOST right to run ${name}. Ask an administrator for it.`,
      );
    const directory = means.directory();
    const [inputPath, variablesPath] = [join(directory, names.input), join(directory, names.variables)];
    await writeAnew(inputPath, textOf(means.input));
    await writeAnew(variablesPath, textOf(values));

    const files = new StepFiles(this.run, means.files);
    await files.prepare(
      { ...this.step, input: undefined, statement: { ...this.step.statement, parm: values[0] } },
      path,
      directory,
    );
    const withFiles = ['/usr/bin/env', ...files.variables, `LINKVARS=${variablesPath}`];
    const withInput = ['/bin/sh', '-c', 'exec "$@" <"$0"', inputPath];
    let status = -1;
    try {
      status = await means.launch([...withFiles, ...withInput, path, ...values]);
    } finally {
      await files.finish(isGoodEnding(status), status >= 0);
    }

    const punchPath = join(directory, punchFileName);
    if (hasPunched(punchPath)) await sendPunched(this.run, punchPath);
    const changed = variables.length > 0 ? linesOf((await readBack(variablesPath)).toString()) : [];
    for (const [index, variable] of variables.entries()) caller.set(variable, changed[index] ?? '');
    return files.returnCodeFor(status);
  }
}
