// LIBR's BACKUP and RESTORE. A backup is a tape file of variable records, each with a letter first:
// S and a sublibrary's name; then for each of its members, D with a piece of its data, and at last M with its entry.
import { z } from 'zod';
import { formatMessage } from '../../../lib/contracts/data-sets.ts';
import { memberBytes, putMember } from '../../../lib/contracts/library-calls.ts';
import { type CommandOf, everyMember } from '../../../lib/librarian/commands.ts';
import { fullName } from '../../../lib/librarian/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { framed, type RecordFormat, recordsOf, unknownFormat } from '../../../lib/records/format.ts';
import type { LabelledFile } from '../files/labels.ts';
import { asUser } from '../library/context.ts';
import { make } from './librarian-changes.ts';
import type { LibrarianRun } from './librarian-run.ts';
import type { UtilityStep } from './step.ts';
import { readWhole } from './whole-files.ts';

/** It names the format's version too. */
const fileId = 'OPSFRAME.LIBR.1';
const format: RecordFormat = { ...unknownFormat, kind: 'VARIABLE' };
const pieceBytes = 32_000;
const entry = z.object({ name: z.string(), type: z.string(), hasData: z.boolean(), fileName: z.string() });

/** By step and unit: the number of the file after the last backup. */
const nextFiles = new WeakMap<UtilityStep, Map<string, number>>();

function record(letter: string, data: Buffer | string): Buffer {
  return framed([Buffer.concat([Buffer.from(letter), Buffer.from(data)])], format);
}

function tapeOn({ state, files }: UtilityStep, unit: string, fileSequence?: number): Promise<LabelledFile> {
  if (!state.assignments.some((each) => each.unit === unit))
    throw new Refusal(
      'FAILED_PRECONDITION',
      `${unit} is not assigned. Add // ASSGN ${unit},TAPE,VOL=serial.`,
    );
  return files.tapes.locate(state, { kind: 'tape-label', file: unit, fileId, fileSequence });
}

export async function backup(run: LibrarianRun, { places, unit }: CommandOf<'backup'>): Promise<void> {
  const { step } = run;
  const sublibraries: string[] = [];
  for (const place of places) sublibraries.push(...(await run.sublibrariesOf(place)));

  async function* data(): AsyncGenerator<Buffer> {
    for (const sublibrary of sublibraries) {
      yield record('S', sublibrary);
      for (const member of await run.members(sublibrary, everyMember)) {
        for await (const bytes of memberBytes(step.editor, member, await asUser(step))) {
          for (let start = 0; start < bytes.length; start += pieceBytes)
            yield record('D', bytes.subarray(start, start + pieceBytes));
        }
        yield record('M', JSON.stringify(entry.parse({ ...member, ...member.name })));
      }
    }
  }

  const next = nextFiles.get(step) ?? new Map<string, number>();
  const file = await tapeOn(step, unit, next.get(unit));
  if (!file.tape) return run.tell('nothingDone', `${unit} is assigned IGN, so nothing is backed up.`);
  const number = await step.files.tapes.write(file.tape, formatMessage(format), data);
  nextFiles.set(step, next.set(unit, number + 1));
  await run.tell('done', `${places.join(', ')} BACKED UP`);
}

export async function restore(
  run: LibrarianRun,
  { pairs, unit, replace }: CommandOf<'restore'>,
): Promise<void> {
  const { step } = run;
  const { data } = await readWhole(step, await tapeOn(step, unit));
  const missing = new Set(pairs);
  let sublibrary: string | undefined;
  const pieces: Buffer[] = [];

  for await (const batch of recordsOf(data(), format)) {
    for (const each of batch) {
      const [letter, rest] = [each.toString('latin1', 0, 1), each.subarray(1)];
      if (letter === 'S') {
        const source = rest.toString();
        const pair = pairs.find(({ from }) => `${source}.`.startsWith(`${from}.`));
        sublibrary = pair && pair.to + source.slice(pair.from.length);
        if (pair) missing.delete(pair);
        if (sublibrary) await make(run, sublibrary);
      } else if (sublibrary && letter === 'D') {
        pieces.push(Buffer.from(rest));
      } else if (sublibrary) {
        const { name, type, ...facts } = entry.parse(JSON.parse(rest.toString()));
        const bytes = Buffer.concat(pieces.splice(0));
        await run.each([{ sublibrary, name, type }], async (member) => {
          await putMember(
            step.editor,
            { ...facts, name: member, sizeBytes: bytes.length, replace },
            () => [bytes],
            await asUser(step),
          );
          await run.tell('done', `${fullName(member)} RESTORED`);
        });
      }
    }
  }
  for (const { from } of missing)
    await run.tell(
      'failed',
      `${from} is not in this backup. Correct the name, or position the tape with MTC.`,
    );
}
