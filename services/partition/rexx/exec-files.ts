// The files of an exec in a job: its labels, SYSPCH, and library members. No path of the host is among them.

import { stat } from 'node:fs/promises';
import { formatFrom, formatMessage, isCluster } from '../../../lib/client/data-sets.ts';
import { fullName } from '../../../lib/members/names.ts';
import { openFileChannel } from '../../../lib/platform/file-channel.ts';
import { isRefusal, Refusal } from '../../../lib/platform/refusal.ts';
import { unknownFormat } from '../../../lib/records/format.ts';
import type { Channel, FileOptions, Files } from '../../../lib/rexx/index.ts';
import { MemberFiles } from '../../../lib/rexx-host/index.ts';
import type { Staged } from '../files/job-files.ts';
import { labelInForce } from '../files/labels.ts';
import { type RunWith, StepStopped } from '../job/run.ts';
import type { UtilityStep } from '../utilities/step.ts';
import { extending } from './extending-channel.ts';

type RunParts = RunWith<'leases'>;

const fileBytesMax = 2 * 1024 ** 3;

export class ExecFiles implements Files {
  /** SYSLIBRCODE: the return and reason codes of the last opening of a member. */
  librarianCodes = '0000 0000';

  private readonly run: RunParts;
  private readonly step: UtilityStep;
  private readonly onFailure: (error: unknown) => void;
  private readonly members: MemberFiles;
  private readonly staged = new Map<string, Staged>();
  /** The labelled files that are open. */
  private readonly channels = new Map<Channel, { name: string; mode: 'read' | 'write' }>();

  /** `onFailure` is for what must end the step, however the exec takes NOTREADY. */
  constructor(run: RunParts, step: UtilityStep, onFailure: (error: unknown) => void) {
    this.run = run;
    this.step = step;
    this.onFailure = onFailure;
    this.members = new MemberFiles(step.editor, () => step.files.asUser());
  }

  async open(given: string, mode: 'read' | 'write', options: FileOptions = {}): Promise<Channel> {
    const name = given.toUpperCase();
    try {
      if (name.includes('.')) return await this.member(name, mode, options);
      return name === 'SYSPCH' ? this.punch() : await this.labelled(name, mode, options);
    } catch (error) {
      if (error instanceof StepStopped || isRefusal(error, 'UNAVAILABLE')) this.onFailure(error);
      throw error;
    }
  }

  async describe(given: string): Promise<Awaited<ReturnType<Files['describe']>>> {
    const name = given.toUpperCase();
    if (name.includes('.')) {
      const { member } = await this.members.find(name);
      return (
        member && {
          name: fullName(member.name),
          size: member.sizeBytes,
          changedAt: member.updateTime?.getTime(),
        }
      );
    }

    const { files, state } = this.step;
    const path = this.staged.get(name)?.path;
    const copy = path && (await stat(path).catch(() => undefined));
    if (copy) return { name, size: copy.size };
    const { output, tape } = labelInForce(state, name) ? await files.locate(state, name) : {};
    const dataSet = tape ? await files.tapes.find(tape, false) : output && (await files.describe(output));
    return dataSet && { name, size: dataSet.bytes };
  }

  store(endedWell: boolean): Promise<void> {
    return this.step.files.storeChanged([...this.staged.values()], endedWell);
  }

  /** Stores the files that the exec has written and closed, so that a program which it links to finds them. */
  async handOver(): Promise<void> {
    const open = [...this.channels.values()];
    const written = open.find(({ mode }) => mode === 'write');
    if (written)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${written.name} is open for writing. Close it with FINIS before another program runs.`,
      );
    await this.store(true);
    this.staged.clear();
  }

  private async member(name: string, mode: 'read' | 'write', { hasData }: FileOptions): Promise<Channel> {
    try {
      this.librarianCodes = '0000 0000';
      return await this.members.open(name, mode, hasData);
    } catch (error) {
      this.librarianCodes = isRefusal(error, 'NOT_FOUND') ? '0008 0000' : '0016 0000';
      throw error;
    }
  }

  private punch(): Channel {
    return {
      size: () => undefined,
      read: () => Buffer.alloc(0),
      write: (_position, bytes) => this.step.punch(bytes),
      truncate: () => undefined,
      close: () => undefined,
    };
  }

  private async labelled(name: string, mode: 'read' | 'write', options: FileOptions): Promise<Channel> {
    const { files, state } = this.step;
    const known = this.staged.get(name);
    const located = known ?? (await files.locate(state, name));
    if (mode === 'write' && located.output && !located.tape) await this.run.leases.write([located.output]);
    const fetches = mode === 'read' || (!located.tape && located.disposition !== 'NEW');
    const file = known ?? (await files.stage(located, fetches));

    const { output, dataSet, path } = file;
    if (output && mode === 'read' && !known && !dataSet)
      throw new Error(`${output.fileId} does not exist. Correct its label, or write it first`);
    // What exists says how it is read. A new file has the records of its label, or else lines.
    const kept =
      dataSet && (fetches || isCluster(dataSet)) && formatFrom(dataSet.format).kind !== 'BYTES'
        ? dataSet.format
        : undefined;
    const message =
      kept ??
      output?.format ??
      file.vsam?.usualFormat ??
      (options.records && formatMessage({ ...unknownFormat, ...options.records })) ??
      (dataSet && fetches ? undefined : formatMessage({ ...unknownFormat, kind: 'LINES' }));
    this.staged.set(name, { ...file, output: output && { ...output, format: message } });

    const { kind, recordBytes } = formatFrom(message);
    const records =
      kind === 'BYTES' || kind === 'LINES'
        ? undefined
        : ({ kind: kind === 'FIXED' ? kind : 'VARIABLE', recordBytes } as const);
    const opened = openFileChannel(path, mode, records);
    const adds = mode === 'write' && file.vsam?.open === 'OLD';
    const channel = adds ? extending(opened, kind === 'LINES') : opened;
    this.channels.set(channel, { name, mode });
    return {
      ...channel,
      close: () => {
        this.channels.delete(channel);
        return channel.close();
      },
      write: (position, bytes) => {
        try {
          if (position + bytes.length > fileBytesMax)
            throw new Error(`an exec's file has at most ${fileBytesMax} bytes`);
          return channel.write(position, bytes);
        } catch (error) {
          this.onFailure(error);
          throw error;
        }
      },
    };
  }
}
