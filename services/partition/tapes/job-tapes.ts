// A job's files on tape: reading and writing them, and moving their reels.

import { randomUUID } from 'node:crypto';
import {
  dataIn,
  isUnexpired,
  marksPerFile,
  type Pieces,
  partsOf,
  type TapeOperationName,
  type Tapes,
  tapeOperations,
} from '../../../lib/client/tapes.ts';
import { DataSet, Output } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import {
  type Reel,
  TapeOperation,
  TapeOutput,
} from '../../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import type { TapeLabel, Target } from '../../../lib/jcl/device-statements.ts';
import type { JobState } from '../../../lib/jcl/index.ts';
import { assignmentOf } from '../../../lib/jcl/run/standards.ts';
import type { Prompts } from '../console/prompts.ts';
import { expiryTime, type LabelledFile } from '../files/labels.ts';
import { unusable } from '../files/unusable.ts';
import { cancellation, type RunWith, StepStopped } from '../job/run.ts';
import { described, Mounts } from './mounts.ts';
import { placeOf, placeOfTarget, type TapePlace } from './placement.ts';

type RunParts = RunWith<'reporter' | 'leases' | 'asUser' | 'print' | 'announce', 'services' | 'clock'>;

/** The labelled file that a TLBL, or else the reel's position, chooses. */
export function numberOn(reel: Reel, { fileSequence, file }: TapeLabel): number {
  if (fileSequence) return fileSequence;
  if (reel.marks === 0 && reel.blocks <= 1) return 1;
  if (reel.unlabelled)
    throw unusable(`Tape ${reel.serial} has no labels. Rewind it to write ${file} over it`);
  if (reel.blocks === 0 && reel.marks % marksPerFile === 0) return reel.marks / marksPerFile + 1;
  throw unusable(
    `MTC has left the tape of ${file} inside a file. Pass ${marksPerFile} marks for each labelled file`,
  );
}

function nameOf(fileId: string, generation: number | undefined, version: number | undefined): string {
  return [
    fileId,
    generation !== undefined && `generation ${generation}`,
    version !== undefined && `version ${version}`,
  ]
    .filter(Boolean)
    .join(' ');
}

export class JobTapes {
  /** Told before a tape is moved or marked, so that a system file on it can catch up. */
  beforeMotion: ((place: TapePlace, operation: string) => Promise<void>) | undefined;
  private readonly run: RunParts;
  private readonly prompts: Prompts;
  private readonly service: Tapes;
  private readonly mounts: Mounts;

  constructor(run: RunParts, prompts: Prompts) {
    this.run = run;
    this.prompts = prompts;
    this.service = run.runtime.services.tapes;
    this.mounts = new Mounts(run, (...question) => this.ask(...question));
  }

  endJob(): void {
    this.mounts.clear();
  }

  async locate(state: JobState, label: TapeLabel, unit?: string): Promise<LabelledFile> {
    const { devices } = await this.run.runtime.services.units.listDevices({}, await this.run.asUser());
    const tape = placeOf(state, label, devices, unit ? assignmentOf(state.assignments, unit) : undefined);
    const output = tape && Output.create({ fileId: label.fileId ?? label.file });
    return { name: label.file, disposition: label.disposition === 'NEW' ? 'NEW' : undefined, output, tape };
  }

  /** The file, described as a data set is. Unless it is `opened`, nothing is waited for and it may be missing. */
  async find(place: TapePlace, opened: boolean): Promise<DataSet | undefined> {
    const { label } = place;
    const reel = await (opened
      ? this.mounts.mount(place, 'input')
      : this.mounts.peek(place, 'labelled output'));
    if (!reel || (reel.unlabelled && !opened)) return undefined;
    if (reel.unlabelled)
      throw unusable(`Tape ${reel.serial} has no labels for ${label.file}. Copy from it with DITTO`);

    const number = numberOn(reel, label);
    const file = reel.files[number - 1];
    const found = file && nameOf(file.fileId, file.generation, file.version);
    const wanted = nameOf(
      label.fileId?.trimEnd().toUpperCase() ?? file?.fileId ?? '',
      label.generation ?? file?.generation,
      label.version ?? file?.version,
    );
    if (file && found === wanted)
      return DataSet.create({
        fileId: file.fileId,
        volume: reel.serial,
        format: file.format,
        etag: `${reel.etag} ${number}`,
      });
    if (!opened) return undefined;
    throw unusable(
      `File ${number} of tape ${reel.serial} is ${file ? `${found}, not ${wanted}` : 'not there'}. Correct the TLBL of ${label.file}; \`opsframe tape ls\` lists the files`,
    );
  }

  /** Takes what `find` gave. */
  async open(dataSet: DataSet): Promise<{ dataSet: DataSet; data: AsyncGenerator<Buffer> }> {
    const [etag = '', number, skipped = '0'] = dataSet.etag.split(' ');
    const request = { serial: dataSet.volume, number: Number(number), etag, skippedBlocks: Number(skipped) };
    return { dataSet, data: dataIn(this.service.readTapeFile(request, await this.run.asUser())) };
  }

  /** Gives the file's number on its reel. */
  async write(place: TapePlace, format: Output['format'], data: () => Pieces): Promise<number> {
    const { run } = this;
    const { label } = place;
    if (label.disposition === 'OLD' || label.disposition === 'MOD')
      throw unusable(
        `DISP=${label.disposition} is not supported for output to tape. Write ${label.file} as the reel's next file`,
      );

    const before = await this.mounts.mount(place, 'labelled output');
    const { serial, etag } = before;
    const number = numberOn(before, label);
    const purge = await this.clearWay(before, number, label.file);
    for (const file of before.files.slice(number - 1))
      run.print([`OFJ44I ${file.fileId} ON TAPE ${serial} IS OVERWRITTEN BY ${label.file}`]);
    const { fileId = label.file, generation, version } = label;
    const expireTime = label.expiry && expiryTime(label.expiry, run.runtime.clock.now());
    const head = {
      requestId: randomUUID(),
      output: { serial, number, fileId, format, expireTime, purge, etag, generation, version },
    };
    run.reporter.setActivity({ text: `writing ${label.file} to tape ${serial}` });
    const { reel } = await this.service.writeTapeFile(() => partsOf(head, data()), await this.run.asUser());
    run.print([
      `OFJ42I ${label.file} STORED AS ${fileId}, FILE ${number} OF TAPE ${serial}: ${reel?.files.at(-1)?.blocks} BLOCKS`,
    ]);
    return number;
  }

  /** For a program that takes a tape with labels or without. A scratch tape has none. */
  mount(place: TapePlace, forOutput: boolean): Promise<Reel> {
    return this.mounts.mount(place, forOutput ? 'unlabelled output' : 'input');
  }

  /** Writes at the position of a reel that `mount` gave, and no mark afterwards. */
  async writeUnlabelled(
    { serial, etag, marks }: Reel,
    format: Output['format'],
    data: () => Pieces,
  ): Promise<void> {
    const head = {
      requestId: randomUUID(),
      output: TapeOutput.create({ serial, etag, format, unlabelled: true }),
    };
    this.run.reporter.setActivity({ text: `writing to tape ${serial}` });
    const { blocks } = described(
      await this.service.writeTapeFile(() => partsOf(head, data()), await this.run.asUser()),
    );
    this.run.print([`OFJ42I FILE ${marks + 1} OF TAPE ${serial} STORED WITHOUT LABELS: ${blocks} BLOCKS`]);
  }

  /** Ends the unlabelled file that has just been written. */
  writeMark(reel: Reel): Promise<void> {
    return this.order(reel, 'WTM', 1);
  }

  /** Moves past the next unlabelled file, and describes it for `open`. One leading mark is passed over. */
  async passUnlabelled(reel: Reel): Promise<DataSet> {
    const leading = Number(reel.files[reel.marks]?.blocks === 0);
    const number = reel.marks + leading + 1;
    const file = reel.files[number - 1];
    if (!file) throw unusable(`Tape ${reel.serial} has no more files. Rewind it with REW`);
    await this.order(reel, 'FSF', leading + 1, { stopAtEnd: true });
    return DataSet.create({
      volume: reel.serial,
      format: file.format,
      etag: `${reel.etag} ${number} ${reel.blocks}`,
    });
  }

  /** An MTC statement. */
  async control(
    state: JobState,
    statement: { operation: string; target: Target; count: number },
  ): Promise<void> {
    const operation = tapeOperations.find((each) => each === statement.operation);
    if (!operation)
      throw unusable(`${statement.operation} is no tape operation. Use one of ${tapeOperations.join(', ')}`);
    const { devices } = await this.run.runtime.services.units.listDevices({}, await this.run.asUser());
    const place = placeOfTarget(state, statement.target, devices);
    if (!place || operation === 'ERG') return;
    await this.beforeMotion?.(place, operation);

    if (operation === 'REW' || operation === 'RUN')
      return this.mounts.rewind(place, operation === 'RUN', (reel) => this.order(reel, operation, 1));
    const writes = operation === 'WTM' || operation === 'DSE';
    const reel = await this.mounts.mount(place, writes ? 'unlabelled output' : 'motion');
    const purge =
      writes && (await this.clearWay(reel, Math.floor(reel.marks / marksPerFile) + 1, `MTC ${operation}`));
    await this.order(reel, operation, statement.count, { purge });
  }

  /** Empties or makes the reel, with a volume label. */
  async initialize(place: TapePlace, serial: string): Promise<void> {
    await this.mounts.initialize(place, serial, false);
  }

  private async order(
    { serial }: Reel,
    name: TapeOperationName,
    count: number,
    { purge = false, stopAtEnd = false } = {},
  ): Promise<void> {
    const request = {
      requestId: randomUUID(),
      serial,
      operation: TapeOperation[name],
      count,
      purge,
      stopAtEnd,
    };
    await this.service.controlTape(request, await this.run.asUser());
  }

  /** Asks about each unexpired file from `number` on, and says whether there was one. */
  private async clearWay({ serial, files }: Reel, number: number, writer: string): Promise<boolean> {
    const now = this.run.runtime.clock.now();
    const live = files.slice(number - 1).filter((file) => isUnexpired(file, now));
    for (const { fileId } of live) {
      const lines = [
        `OFJ41A UNEXPIRED FILE ${fileId} ON TAPE ${serial} IS IN THE WAY OF ${writer}`,
        'REPLY IGNORE OR CANCEL',
      ];
      const questionId = randomUUID();
      while ((await this.ask(lines, `let ${writer} overwrite ${fileId}`, questionId)) !== 'IGNORE');
    }
    return live.length > 0;
  }

  private async ask(lines: string[], purpose: string, questionId: string): Promise<string> {
    const { run } = this;
    run.print(lines);
    const answer = await this.prompts.pauseFor({ lines, purpose, questionId, subject: 'its tape prompt' });

    const reply = answer?.reply.trim().toUpperCase() ?? 'CANCEL';
    if (reply !== 'CANCEL') return reply;
    throw new StepStopped(
      cancellation(
        'OPERATOR REPLY',
        `${answer?.operator ?? 'the operator'} did not ${purpose}; correct the TLBL, or submit the job again`,
      ),
    );
  }
}
