// System files: SYSRDR, SYSIPT, SYSLST and SYSPCH assigned to a disk or a tape in the place of the spool.

import { createReadStream } from 'node:fs';
import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { formatMessage } from '../../../lib/client/data-sets.ts';
import type { Cards, JobState, Step } from '../../../lib/jcl/index.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import { codePage, textOfRecord } from '../../../lib/records/code-pages.ts';
import { recordsOf, unknownFormat } from '../../../lib/records/format.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import { cancellation, type RunWith } from '../job/run.ts';
import { messages } from '../messages.ts';
import type { OutputQueue } from '../output/stream.ts';
import { appendToOwnFile } from '../steps/own-files.ts';
import type { TapePlace } from '../tapes/placement.ts';
import { cardsOnTape, readUnlabelled } from '../tapes/unlabelled.ts';
import type { JobFiles } from './job-files.ts';
import { type LabelledFile, labelInForce } from './labels.ts';
import { unusable } from './unusable.ts';
import { readWhole, type WholeFile, writeWhole } from './whole-files.ts';

type RunParts = RunWith<'reporter' | 'stop' | 'print'>;

export type Medium = 'spool' | 'disk' | 'tape' | 'ignored' | 'unassigned';

const inputBytesMax = 32 * 1024 * 1024;
const textLines = { ...unknownFormat, kind: 'LINES', codePage: 'UTF-8' } as const;

const outputUnits: Record<string, { label: string; queues: OutputQueue[] }> = {
  SYSLST: { label: 'IJSYSLS', queues: ['LST'] },
  SYSPCH: { label: 'IJSYSPH', queues: ['PUN'] },
  SYSOUT: { label: 'IJSYSLS', queues: ['LST', 'PUN'] },
};

interface OpenOutput {
  readonly permanent: boolean;
  /** Undefined for IGN. */
  readonly target: { file: LabelledFile; path: string } | undefined;
  /** Why it is not to be stored. */
  spoiled?: string;
  /** Part of it is on its unlabelled tape already. */
  isBegun?: boolean;
}

/** A file that has no TLBL goes by the name of its unit. */
function unlabelledPlace({ name, tape }: LabelledFile): TapePlace | undefined {
  return name.startsWith('SYS') ? tape : undefined;
}

export class SystemFiles {
  private readonly run: RunParts;
  private readonly files: JobFiles;
  private readonly directory: () => string;
  private readonly outputs = new Map<string, OpenOutput>();
  private input: { text: string; position: number; permanent: boolean } | undefined;
  /** SYSIPT on an unlabelled tape. It is read when a step first wants it, since MTC may come after the ASSGN. */
  private inputTape: { file: LabelledFile; isRead: boolean } | undefined;

  constructor(run: RunParts, files: JobFiles, directory: () => string) {
    this.run = run;
    this.files = files;
    this.directory = directory;
    files.tapes.beforeMotion = (place, operation) => this.beforeMotion(place, operation);
  }

  async open(state: JobState, unit: string, medium: Medium, permanent: boolean): Promise<Cards | undefined> {
    const output = outputUnits[unit];
    if (output && medium === 'ignored') this.divert(unit, { permanent, target: undefined });
    if (medium !== 'disk' && medium !== 'tape') return undefined;

    const file = await this.locate(state, unit, output?.label ?? 'IJSYSIN', medium);
    if (output) {
      const path = join(this.directory(), `.${unit}`);
      await writeFile(path, '');
      this.divert(unit, { permanent, target: { file, path } });
      return undefined;
    }

    const isDeferred = unit === 'SYSIPT' && unlabelledPlace(file);
    const text = isDeferred ? '' : await this.read(file);
    if (unit === 'SYSIPT') {
      this.inputTape = isDeferred ? { file, isRead: false } : undefined;
      this.input = { text, position: 0, permanent };
      return undefined;
    }
    // Job control goes back to the deck at the file's CLOSE, or at its end.
    const close = /^(\/\/)?[ \t]*CLOSE[ \t]+SYS(IN|RDR)\b.*$/im.exec(text);
    return { text: close ? text.slice(0, close.index + close[0].length) : text, origin: `${unit} file` };
  }

  get hasUnreadTape(): boolean {
    return this.input !== undefined && this.inputTape?.isRead === false;
  }

  async readTape(): Promise<void> {
    const { input, inputTape } = this;
    if (!input || !inputTape) return;
    this.input = { ...input, text: await this.read(inputTape.file), position: 0 };
    inputTape.isRead = true;
  }

  /** SYSIPT's cards up to the next `/*`, for a step without data of its own. */
  takeInput(): Step['input'] {
    const { input } = this;
    if (!input) return undefined;
    const { text, position: start } = input;
    const delimiter = /^\/[*&](?:[ \t].*)?(?:\n|$)/gm;
    delimiter.lastIndex = start;
    const end = delimiter.exec(text)?.index ?? text.length;
    input.position = end === text.length ? end : delimiter.lastIndex;
    return { text, data: { start, end, format: 'free', holdsJecl: false } };
  }

  /** What is being written will go to the spool, and leave its data set as it is. */
  spoil(cause: string): void {
    for (const output of this.outputs.values()) output.spoiled ??= cause;
  }

  async close(unit: string): Promise<void> {
    if (unit === 'SYSIPT' || unit === 'SYSIN') this.input = undefined;
    const output = this.outputs.get(unit);
    if (!output) return;

    const queues = outputUnits[unit]?.queues ?? [];
    this.outputs.delete(unit);
    for (const queue of queues) this.run.reporter.divert(queue, undefined);
    if (!output.target) return;

    const { file, path } = output.target;
    try {
      if (output.spoiled) await this.spool(unit, path, output.spoiled);
      else if (unlabelledPlace(file)) await this.punchOnTape(output, true);
      else
        await writeWhole(this.files, file, {
          format: textLines,
          data: () => createReadStream(path),
        });
    } catch (error) {
      await this.spool(unit, path, 'it could not be written');
      throw error;
    } finally {
      await rm(path, { force: true });
    }
  }

  /** At a job's end the temporary ones, and at the queue entry's end all. */
  async closeAll(final: boolean): Promise<void> {
    if (!this.input?.permanent) this.input = undefined;
    const faults: unknown[] = [];
    for (const [unit, { permanent }] of this.outputs)
      if (final || !permanent) await this.close(unit).catch((error: unknown) => faults.push(error));
    if (faults.length > 0) throw faults[0];
  }

  /** What SYSPCH has so far goes before the mark that MTC writes, and SYSIPT goes on from the tape's new position. */
  private async beforeMotion({ slot }: TapePlace, operation: string): Promise<void> {
    if (this.input && this.inputTape?.file.tape?.slot === slot) {
      this.input = { ...this.input, text: '', position: 0 };
      // Once the tape is unloaded, later steps get no cards, and the operator is not asked for another.
      this.inputTape.isRead = operation === 'RUN';
    }
    const output = this.outputs.get('SYSPCH');
    if (!output?.target || output.spoiled || unlabelledPlace(output.target.file)?.slot !== slot) return;
    if ((await stat(output.target.path)).size > 0) await this.punchOnTape(output, operation !== 'WTM');
  }

  private async punchOnTape(output: OpenOutput, withMark: boolean): Promise<void> {
    const { tapes } = this.files;
    if (!output.target) return;
    const { file, path } = output.target;
    const text = await readFile(path, 'utf8');
    if (!file.tape || (text === '' && output.isBegun)) return;

    const reel = await tapes.mount(file.tape, true);
    if (!reel.unlabelled)
      throw unusable(
        `Tape ${reel.serial} has labels. Put // TLBL IJSYSPH,'file id' before the ASSGN of SYSPCH`,
      );
    const { format, data } = cardsOnTape(text === '' ? [] : text.replace(/\n$/, '').split('\n'));
    await tapes.writeUnlabelled(reel, formatMessage(format), data);
    if (withMark) await tapes.writeMark(reel);
    await writeFile(path, '');
    output.isBegun = true;
  }

  private divert(unit: string, output: OpenOutput): void {
    const queues = outputUnits[unit]?.queues ?? [];
    const rival = [...this.outputs.keys()].find((other) => other === 'SYSOUT' || unit === 'SYSOUT');
    if (rival) throw unusable(`${unit} cannot be assigned while ${rival} is. CLOSE ${rival} first`);

    this.outputs.set(unit, output);
    const take = (bytes: Buffer): void => {
      try {
        if (output.target) appendToOwnFile(output.target.path, bytes);
      } catch (error) {
        output.spoiled ??= messageOf(error);
        this.run.stop(
          cancellation('FILE ERROR', `${unit} cannot be kept in the job's directory: ${output.spoiled}`),
        );
      }
    };
    for (const queue of queues) this.run.reporter.divert(queue, take);
  }

  private locate(
    state: JobState,
    unit: string,
    name: string,
    medium: 'disk' | 'tape',
  ): Promise<LabelledFile> {
    const label = labelInForce(state, name);
    const statement = medium === 'disk' ? 'DLBL' : 'TLBL';
    if (medium === 'tape' && label?.kind !== 'tape-label' && name !== 'IJSYSLS')
      return this.files.tapes.locate(state, { kind: 'tape-label', file: unit }, unit);
    if (label?.kind !== `${medium}-label`)
      throw unusable(
        `${unit} on ${medium} needs a label. Put // ${statement} ${name},'file id' before its ASSGN`,
      );
    return this.files.locate(state, name, unit);
  }

  private async contentOf(file: LabelledFile): Promise<WholeFile> {
    const place = unlabelledPlace(file);
    if (!place) return readWhole(this.files, file);
    const reel = await this.files.tapes.mount(place, false);
    if (reel.unlabelled) return readUnlabelled(this.files.tapes, reel);
    throw unusable(
      `Tape ${reel.serial} has labels. Put // TLBL IJSYSIN,'file id' before the ASSGN of ${file.name}`,
    );
  }

  private async read(file: LabelledFile): Promise<string> {
    const { format, data } = await this.contentOf(file);
    const page = codePage(format.codePage || 'UTF-8');
    const isText = format.kind === 'BYTES' || (format.kind === 'LINES' && !format.codePage);
    const pieces: Buffer[] = [];
    let bytes = 0;
    for await (const piece of data()) {
      bytes += piece.length;
      if (bytes > inputBytesMax)
        throw unusable(
          `${file.output?.fileId} has over ${inputBytesMax} bytes, the most for a system file. Read it by its label`,
        );
      pieces.push(piece);
    }
    if (isText) return decodeText(Buffer.concat(pieces)).text;

    const cards: string[] = [];
    // VSE's punch files have a control character before each card.
    for await (const batch of recordsOf(pieces, format))
      for (const record of batch)
        cards.push(
          `${textOfRecord(format.recordBytes === 81 ? record.subarray(1) : record, page).trimEnd()}\n`,
        );
    return cards.join('');
  }

  private async spool(unit: string, path: string, cause: string): Promise<void> {
    const { reporter } = this.run;
    this.run.print([messages.systemFileSpooled(unit, cause)]);
    for await (const piece of createReadStream(path)) {
      if (unit === 'SYSPCH') reporter.punch(piece);
      else reporter.write(piece);
      await reporter.backPressure;
    }
  }
}
