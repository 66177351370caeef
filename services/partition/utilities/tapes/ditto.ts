// DITTO: copies between cards (C), tape (T), sequential disk files (S) and the printer (P).

import { formatFrom, formatMessage, isCluster } from '../../../../lib/client/data-sets.ts';
import { marksPerFile } from '../../../../lib/client/tapes.ts';
import { codePage, textOfRecord } from '../../../../lib/records/code-pages.ts';
import { RecordError, readableFormat, recordsOf, unknownFormat } from '../../../../lib/records/format.ts';
import { readWhole, type WholeFile, writeWhole } from '../../files/whole-files.ts';
import { numberOn } from '../../tapes/job-tapes.ts';
import type { TapePlace } from '../../tapes/placement.ts';
import { cardsOnTape } from '../../tapes/unlabelled.ts';
import { faultText } from '../faults.ts';
import { idcams } from '../idcams/idcams.ts';
import type { UtilityStep } from '../step.ts';

const control = /^\$\$DITTO\s+(\S+)\s*(\S*)/i;
const inputKeywords: Record<string, string> = { T: 'INPUT', S: 'FILEIN' };
const outputKeywords: Record<string, string> = { T: 'OUTPUT', S: 'FILEOUT' };

const motions = ['REW', 'RUN', 'WTM', 'ERG', 'FSF', 'BSF', 'FSR', 'BSR'];

class Ditto {
  private readonly step: UtilityStep;
  /** By unit: the labelled file after the last one that this step used. */
  private readonly positions = new Map<string, number>();

  constructor(step: UtilityStep) {
    this.step = step;
  }

  async perform(name: string, operands: string[], cards: string[]): Promise<void> {
    if (name === 'CVS' || name === 'CV') return this.loadCluster(name, operands, cards);
    const isMotion = motions.includes(name);
    const [, from = '', to = ''] = /^([CTS])([CTSP])$/.exec(name) ?? [];
    if (!isMotion && !from)
      throw new RecordError(
        `DITTO does not support ${name}: use ${motions.join(', ')}, CVS, EOJ, or one of C, T and S followed by one of C, T, S and P`,
      );
    if (from !== 'C' && cards.some((card) => card.trim()))
      throw new RecordError(`${name} reads no cards: remove those after it`);

    if (isMotion) return this.move(name, operands);

    const keywords = [inputKeywords[from] ?? '', outputKeywords[to] ?? ''];
    const other = operands.find(
      (operand) => !keywords.some((keyword) => keyword && operand.startsWith(`${keyword}=`)),
    );
    if (other) throw new RecordError(`${name} does not support ${other}: leave it out`);
    const [input = '', output = ''] = keywords.map((keyword) => {
      const value = operands.find((operand) => operand.startsWith(`${keyword}=`))?.slice(keyword.length + 1);
      if (keyword && !value) throw new RecordError(`${name} needs ${keyword}=: add it`);
      return value;
    });

    const source: WholeFile =
      from === 'C'
        ? {
            format: { ...unknownFormat, kind: 'LINES' },
            data: () => cards.map((card) => Buffer.from(`${card}\n`)),
          }
        : await this.read(from, input);
    const { files, state } = this.step;
    if (to === 'P' || to === 'C') return this.show(source, to === 'C');
    if (to === 'S') return writeWhole(this.step.files, await files.locate(state, output), source);

    const place = await this.place(output, 'DITTO');
    if (!place) return;
    const reel = await files.tapes.mount(place, true);
    const { format, data } = reel.unlabelled && from === 'C' ? cardsOnTape(cards) : source;
    if (reel.unlabelled) await files.tapes.writeUnlabelled(reel, formatMessage(format), data);
    else this.positions.set(output, 1 + (await files.tapes.write(place, formatMessage(format), data)));
  }

  /** Card to VSAM is IDCAMS's REPRO under another name. */
  private async loadCluster(name: string, operands: string[], cards: string[]): Promise<void> {
    const { files, state } = this.step;
    const [, label] = /^FILEOUT=([\w$#@]{1,8})$/.exec(operands.join()) ?? [];
    if (!label)
      throw new RecordError(`${name} takes FILEOUT= with the name of a DLBL, and no more: write it so`);
    const { output } = await files.locate(state, label);
    const cluster = output && (await files.describe(output));
    if (output && !(cluster && isCluster(cluster)))
      throw new RecordError(
        `${output.fileId} is not a cluster: define it with IDCAMS, or copy the cards with CS`,
      );

    const code = await idcams({ ...this.step, input: [` REPRO INFILE(SYSIPT) OUTFILE(${label})`, ...cards] });
    if (code > 4) throw new RecordError(`The cards were not loaded into ${label}: the lines above say why`);
  }

  private async move(operation: string, operands: string[]): Promise<void> {
    const { files, state } = this.step;
    const [, unit, count = '1'] =
      /^(?:IN|OUT)PUT=(SYS\w+)(?:,N(?:FILES|BLKS)=(\d{1,4}))?$/.exec(operands.join()) ?? [];
    if (!unit || Number(count) === 0)
      throw new RecordError(
        `${operation} takes OUTPUT=SYSnnn, and then NFILES= or NBLKS= for a count: write it so`,
      );

    if (operation === 'WTM') {
      // A labelled file brings its own marks.
      const place = await this.place(unit, undefined);
      if (!place || !(await files.tapes.mount(place, true)).unlabelled) return;
    }
    const next = this.positions.get(unit);
    const target = { kind: 'unit', unit } as const;
    this.positions.delete(unit);
    if (next && operation !== 'REW' && operation !== 'RUN') {
      await files.tapes.control(state, { operation: 'REW', target, count: 1 });
      await files.tapes.control(state, { operation: 'FSF', target, count: (next - 1) * marksPerFile });
    }
    await files.tapes.control(state, { operation, target, count: Number(count) });
  }

  private async read(medium: string, name: string): Promise<WholeFile> {
    const { files, state } = this.step;
    if (medium === 'S') return readWhole(this.step.files, await files.locate(state, name));
    const place = await this.place(name, undefined);
    if (!place) return { format: unknownFormat, data: () => [] };

    const { tapes } = files;
    const reel = await tapes.mount(place, false);
    const dataSet = await (reel.unlabelled ? tapes.passUnlabelled(reel) : tapes.find(place, true));
    if (!dataSet) throw new RecordError(`${name} has no more files: rewind it with REW`);
    if (!reel.unlabelled) this.positions.set(name, numberOn(reel, place.label) + 1);
    return {
      format: formatFrom(dataSet.format),
      async *data() {
        yield* (await tapes.open(dataSet)).data;
      },
    };
  }

  /** Undefined if the unit is assigned IGN. */
  private async place(unit: string, fileId: string | undefined): Promise<TapePlace | undefined> {
    const { files, state } = this.step;
    if (!state.assignments.some((each) => each.unit === unit))
      throw new RecordError(`${unit} is not assigned: add // ASSGN ${unit},TAPE`);
    const fileSequence = this.positions.get(unit);
    return (await files.tapes.locate(state, { kind: 'tape-label', file: unit, fileId, fileSequence })).tape;
  }

  private async show({ format, data }: WholeFile, punched: boolean): Promise<void> {
    const page = codePage(format.codePage || 'UTF-8');
    for await (const records of recordsOf(data(), readableFormat(format))) {
      if (records.length === 0) continue;
      if (punched)
        await this.step.punch(
          Buffer.from(records.map((record) => `${textOfRecord(record, page)}\n`).join('')),
        );
      else await this.step.print(records.map((record) => page.decode(record).replace(/\p{Cc}/gu, '.')));
    }
  }
}

export async function ditto(step: UtilityStep): Promise<number> {
  const functions: { card: string; cards: string[] }[] = [];
  let ended = false;
  for (const card of step.input) {
    ended = card.startsWith('/*') || (ended && !control.test(card));
    if (ended) continue;
    const last = functions.at(-1);
    if (last && !control.test(card)) last.cards.push(card);
    else if (card.trim()) functions.push({ card, cards: [] });
  }

  const program = new Ditto(step);
  try {
    if (functions.length === 0)
      throw new RecordError('DITTO takes its functions from cards: add $$DITTO cards');
    for (const { card, cards } of functions) {
      await step.print([card]);
      const [, name, operands = ''] = control.exec(card.toUpperCase()) ?? [];
      if (!name) throw new RecordError('This is no control card: begin it with $$DITTO and a function');
      if (name === 'EOJ') break;
      await program.perform(name, operands.split(',').filter(Boolean), cards);
    }
    return 0;
  } catch (error) {
    await step.print([faultText(error)]);
    return 8;
  }
}
