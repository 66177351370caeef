// IDCAMS: runs its commands in order, under their condition codes.
import { allDataSets, catalogLines, formatMessage, isCluster } from '../../../../lib/client/data-sets.ts';
import { Organization } from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { isRefusal } from '../../../../lib/platform/refusal.ts';
import { faultText } from '../faults.ts';
import type { UtilityStep } from '../step.ts';
import { type Command, readCommand } from './language/commands.ts';
import { holds, type Instruction, readProgram } from './language/program.ts';
import { print, repro, verify } from './records.ts';

const [warning, notFound, failed, fatal] = [4, 8, 12, 16];

async function define(
  { files, ...step }: UtilityStep,
  command: Extract<Command, { kind: 'define' }>,
): Promise<number> {
  const { name, volume, key, format } = command;
  const request = {
    requestId: '',
    name,
    volume,
    key,
    format: formatMessage(format),
    organization: key ? Organization.KSDS : Organization.ESDS,
  };
  const { dataSet } = await files.disks.defineCluster(request, await files.asUser());
  await step.print(dataSet ? catalogLines(dataSet) : []);
  return 0;
}

async function remove(
  { files, ...step }: UtilityStep,
  { names, purge }: Extract<Command, { kind: 'delete' }>,
): Promise<number> {
  let code = 0;
  for (const fileId of names) {
    try {
      await files.disks.deleteDataSet({ requestId: '', fileId, volume: '', purge }, await files.asUser());
      await step.print([`IDC0550I ENTRY ${fileId} DELETED`]);
    } catch (error) {
      await step.print([
        isRefusal(error, 'NOT_FOUND')
          ? `IDC3012I ENTRY ${fileId} NOT FOUND`
          : `IDC0551I ENTRY ${fileId} NOT DELETED: ${faultText(error)}`,
      ]);
      code = notFound;
    }
  }
  return code;
}

async function list(
  { files, ...step }: UtilityStep,
  { patterns }: Extract<Command, { kind: 'listcat' }>,
): Promise<number> {
  let code = 0;
  for (const fileId of patterns) {
    let count = 0;
    for await (const page of allDataSets(files.disks, { fileId, clusters: true }, await files.asUser())) {
      count += page.length;
      await step.print(page.filter(isCluster).flatMap(catalogLines));
    }
    if (count > 0 || fileId === '*') continue;
    await step.print([`IDC3012I ENTRY ${fileId} NOT FOUND`]);
    code = warning;
  }
  return code;
}

class Session {
  readonly codes = { LASTCC: 0, MAXCC: 0 };
  private readonly step: UtilityStep;

  constructor(step: UtilityStep) {
    this.step = step;
  }

  async run(instructions: readonly Instruction[]): Promise<void> {
    const { codes, step } = this;
    for (const instruction of instructions) {
      if (codes.MAXCC >= fatal) return;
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
          return await define(step, command);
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
      return failed;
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
  return session.codes.MAXCC;
}
