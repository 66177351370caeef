// IDCAMS: runs its commands in order, under their condition codes.
import { cancellation, StepStopped } from '../../job/run.ts';
import { faultText } from '../faults.ts';
import type { UtilityStep } from '../step.ts';
import { alter, buildIndex, defineCluster, defineIndex, definePath, list, remove } from './catalog.ts';
import { Copies } from './copies.ts';
import { readCommand } from './language/commands.ts';
import { Unsupported } from './language/parameters.ts';
import { holds, type Instruction, readProgram } from './language/program.ts';
import { print, repro, verify } from './records.ts';

const [failed, fatal] = [12, 16];

class Session {
  readonly codes = { LASTCC: 0, MAXCC: 0 };
  /** Set by CANCEL. */
  cancelled: { scope: 'JOB' | 'STEP'; line: number } | undefined;
  private readonly step: UtilityStep;
  private readonly copies: Copies;

  constructor(step: UtilityStep) {
    this.step = step;
    this.copies = new Copies(step);
  }

  async run(instructions: readonly Instruction[]): Promise<void> {
    const { codes, step } = this;
    for (const instruction of instructions) {
      if (codes.MAXCC >= fatal || this.cancelled) return;
      if (instruction.kind === 'if') {
        await this.run(holds(instruction, codes) ? instruction.whenTrue : instruction.whenFalse);
      } else if (instruction.kind === 'set') {
        codes[instruction.code] = Math.min(instruction.value, fatal);
        if (instruction.code === 'LASTCC') codes.MAXCC = Math.max(codes.MAXCC, codes.LASTCC);
      } else {
        await step.print(['', instruction.text]);
        codes.LASTCC = await this.carryOut(instruction);
        codes.MAXCC = Math.max(codes.MAXCC, codes.LASTCC);
        await step.print([
          `${codes.LASTCC >= failed ? 'IDC3003I FUNCTION TERMINATED. CONDITION CODE IS' : 'IDC0001I FUNCTION COMPLETED, HIGHEST CONDITION CODE WAS'} ${codes.LASTCC}`,
        ]);
      }
    }
  }

  private async carryOut({ line, words, data }: Extract<Instruction, { kind: 'command' }>): Promise<number> {
    const { step } = this;
    try {
      const command = readCommand(words);
      switch (command.kind) {
        case 'define':
          return await defineCluster(step, command);
        case 'define-index':
          return await defineIndex(step, command);
        case 'define-path':
          return await definePath(step, command);
        case 'build-index':
          return await buildIndex(step, command);
        case 'alter':
          return await alter(step, command);
        case 'export':
          return await this.copies.export(command);
        case 'import':
          return await this.copies.import(command);
        case 'backup':
          return await this.copies.backUp(command);
        case 'restore':
          return await this.copies.restore(command);
        case 'cancel':
          this.cancelled = { scope: command.scope, line };
          await step.print([`IDC0903I THE ${command.scope} IS CANCELLED, AND NO FURTHER COMMAND IS RUN`]);
          return 0;
        case 'delete':
          return await remove(step, command);
        case 'listcat':
          return await list(step, command);
        case 'repro':
          return await repro(step, command, data);
        case 'print':
          return await print(step, command, data);
        case 'verify':
          return await verify(step, command);
        case 'nothing':
          await step.print([`IDC0900I ${command.reason}`]);
          return 0;
      }
    } catch (error) {
      await step.print([`IDC3900E line ${line}: ${faultText(error)}`]);
      return error instanceof Unsupported ? fatal : failed;
    }
  }
}

export async function idcams(step: UtilityStep): Promise<number> {
  let program: Instruction[];
  try {
    program = readProgram(step.input);
  } catch (error) {
    await step.print([`IDC3901E ${faultText(error)} No command was run.`]);
    return fatal;
  }

  const session = new Session(step);
  await session.run(program);
  await step.print([
    '',
    `IDC0002I IDCAMS PROCESSING COMPLETE. MAXIMUM CONDITION CODE WAS ${session.codes.MAXCC}`,
  ]);
  if (session.cancelled?.scope !== 'JOB') return session.codes.MAXCC;

  const reason = `IDCAMS reached CANCEL JOB on line ${session.cancelled.line} with condition code ${session.codes.MAXCC}; the commands before it in the listing say why`;
  throw new StepStopped(cancellation('PROGRAM REQUEST', reason));
}
