// DITTO: copies between cards (C), tape (T), sequential disk files (S) and the printer (P).
import { codePage, textOfRecord } from '../../../lib/records/code-pages.ts';
import { RecordError, recordsOf, unknownFormat } from '../../../lib/records/format.ts';
import type { LabelledFile } from '../files/labels.ts';
import { faultText } from './faults.ts';
import type { UtilityStep } from './step.ts';
import { readWhole, type WholeFile, writeWhole } from './whole-files.ts';

const control = /^\$\$DITTO\s+(\S+)\s*(\S*)/i;
const inputKeywords: Record<string, string> = { T: 'INPUT', S: 'FILEIN' };
const outputKeywords: Record<string, string> = { T: 'OUTPUT', S: 'FILEOUT' };

class Ditto {
  private readonly step: UtilityStep;
  /** By unit: the number of the file that its tape stands before. */
  private readonly positions = new Map<string, number>();

  constructor(step: UtilityStep) {
    this.step = step;
  }

  async perform(name: string, operands: string[], cards: string[]): Promise<void> {
    const isMotion = name === 'REW' || name === 'WTM';
    const [, from = '', to = ''] = /^([CTS])([CTSP])$/.exec(name) ?? [];
    if (!isMotion && !from)
      throw new RecordError(
        `DITTO does not support ${name}: use REW, WTM, EOJ, or one of C, T and S followed by one of C, T, S and P`,
      );
    if (from !== 'C' && cards.some((card) => card.trim()))
      throw new RecordError(`${name} reads no cards: remove those after it`);

    const keywords = isMotion ? ['', 'OUTPUT'] : [inputKeywords[from] ?? '', outputKeywords[to] ?? ''];
    const other = operands.find(
      (operand) => !keywords.some((keyword) => keyword && operand.startsWith(`${keyword}=`)),
    );
    if (other) throw new RecordError(`${name} does not support ${other}: leave it out`);
    const [input = '', output = ''] = keywords.map((keyword) => {
      const value = operands.find((operand) => operand.startsWith(`${keyword}=`))?.slice(keyword.length + 1);
      if (keyword && !value) throw new RecordError(`${name} needs ${keyword}=: add it`);
      return value;
    });

    if (name === 'REW') this.positions.set(output, 1);
    if (isMotion) return;

    const source: WholeFile =
      from === 'C'
        ? {
            format: { ...unknownFormat, kind: 'LINES' },
            data: () => cards.map((card) => Buffer.from(`${card}\n`)),
          }
        : await readWhole(this.step, await this.file(from, input, undefined));
    if (to === 'P' || to === 'C') await this.show(source, to === 'C');
    else await writeWhole(this.step, await this.file(to, output, 'DITTO'), source);
  }

  private async file(medium: string, name: string, fileId: string | undefined): Promise<LabelledFile> {
    const { files, state } = this.step;
    if (medium === 'S') return files.locate(state, name);
    if (!state.assignments.some(({ unit }) => unit === name))
      throw new RecordError(`${name} is not assigned: add // ASSGN ${name},TAPE`);

    const file = await files.tapes.locate(state, {
      kind: 'tape-label',
      file: name,
      fileId,
      fileSequence: this.positions.get(name),
    });
    if (file.tape) this.positions.set(name, file.tape.number + 1);
    return file;
  }

  private async show({ format, data }: WholeFile, punched: boolean): Promise<void> {
    const page = codePage(format.codePage || 'UTF-8');
    for await (const records of recordsOf(
      data(),
      format.kind === 'BYTES' ? { ...format, kind: 'LINES' } : format,
    )) {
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
  for (const card of step.input) {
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
