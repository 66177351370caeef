// A backup of libraries, which LIBR and BIMUTIL share. It is a tape file of variable records, each with a letter first:
// S and a sublibrary's name; then for each of its members, D with a piece of its data, and at last M with its entry.
import { z } from 'zod';
import { formatMessage } from '../../../../lib/client/data-sets.ts';
import { memberBytes, type NamedMember, putMember } from '../../../../lib/client/library-calls.ts';
import { MemberSettings } from '../../../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import type { MemberName } from '../../../../lib/members/names.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import { framed, type RecordFormat, recordsOf, unknownFormat } from '../../../../lib/records/format.ts';
import type { LabelledFile } from '../../files/labels.ts';
import { readWhole } from '../../files/whole-files.ts';
import { asUser } from '../../library/context.ts';
import type { UtilityStep } from '../step.ts';

/** It names the format's version too. */
const fileId = 'OPSFRAME.LIBR.1';
const format: RecordFormat = { ...unknownFormat, kind: 'VARIABLE' };
const pieceBytes = 32_000;
const entry = z.object({
  name: z.string(),
  type: z.string(),
  hasData: z.boolean(),
  fileName: z.string(),
  settings: z.unknown().optional(),
});

/** By step and unit: the number of the file after the last backup. */
const nextFiles = new WeakMap<UtilityStep, Map<string, number>>();

export type BackedUp =
  | { kind: 'sublibrary'; sublibrary: string }
  | { kind: 'member'; name: MemberName; restore(target: MemberName, replace: boolean): Promise<unknown> };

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

/** False if the unit is assigned IGN. */
export async function writeBackup(
  step: UtilityStep,
  unit: string,
  sublibraries: ReadonlyMap<string, readonly NamedMember[]>,
): Promise<boolean> {
  async function* data(): AsyncGenerator<Buffer> {
    for (const [sublibrary, members] of sublibraries) {
      yield record('S', sublibrary);
      for (const member of members) {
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
  if (!file.tape) return false;
  const number = await step.files.tapes.write(file.tape, formatMessage(format), data);
  nextFiles.set(step, next.set(unit, number + 1));
  return true;
}

export async function* readBackup(step: UtilityStep, unit: string): AsyncGenerator<BackedUp> {
  const { data } = await readWhole(step.files, await tapeOn(step, unit));
  const pieces: Buffer[] = [];
  let sublibrary = '';
  for await (const batch of recordsOf(data(), format)) {
    for (const each of batch) {
      const [letter, rest] = [each.toString('latin1', 0, 1), each.subarray(1)];
      if (letter === 'D') {
        pieces.push(Buffer.from(rest));
      } else if (letter === 'S') {
        sublibrary = rest.toString();
        yield { kind: 'sublibrary', sublibrary };
      } else {
        const { name, type, settings, ...facts } = entry.parse(JSON.parse(rest.toString()));
        const bytes = Buffer.concat(pieces.splice(0));
        const header = {
          ...facts,
          settings: MemberSettings.fromJSON(settings ?? {}),
          sizeBytes: bytes.length,
          define: true,
        };
        const restore = async (target: MemberName, replace: boolean): Promise<unknown> =>
          putMember(step.editor, { ...header, name: target, replace }, () => [bytes], await asUser(step));
        yield { kind: 'member', name: { sublibrary, name, type }, restore };
      }
    }
  }
}
