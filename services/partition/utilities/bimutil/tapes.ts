// BIMUTIL's backup and restore: of all that the user may read (G), or of what the following cards select (S).

import { allLibraries, allMembers, type NamedMember } from '../../../../lib/client/library-calls.ts';
import { AccessLevel } from '../../../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { choiceOf, readOperands, verbOf, wrong } from '../../../../lib/editing/operands.ts';
import {
  checkedPattern,
  checkedPlace,
  checkedSublibrary,
  fullName,
  type MemberName,
} from '../../../../lib/members/names.ts';
import { isPassing, messageOf, Refusal } from '../../../../lib/platform/refusal.ts';
import { nameMatches } from '../../../../lib/text/generic-names.ts';
import { asUser } from '../../library/context.ts';
import { readBackup, writeBackup } from '../librarian/backup-file.ts';
import type { UtilityStep } from '../step.ts';

type TapeCommand = (step: UtilityStep, operands: string, cards: readonly string[]) => Promise<number>;

interface Selection {
  readonly card: string;
  readonly place: string;
  readonly name: string;
  readonly type: string;
}

/** LABEL, OPEN and CLOSE have no meaning here: tapes are labelled, and MTC positions them. */
const keywords = ['TAPE', 'LABEL', 'OPEN', 'CLOSE'];

function selectionsOf(cards: readonly string[]): Selection[] {
  const selections = cards
    .filter((card) => !/^\s*(\*|$)/.test(card))
    .map((card) => {
      const { verb, rest } = verbOf(card);
      const [given = ''] = readOperands(rest, { words: [1, 1] }).words;
      if (choiceOf(verb, ['LIBRARY', 'MEMBER']) === 'LIBRARY')
        return { card, place: checkedPlace(given), name: '*', type: '*' };
      const parts = given.split('.');
      const place = checkedSublibrary(parts.splice(0, parts.length === 2 ? 1 : 2).join('.'));
      return {
        card,
        place,
        name: checkedPattern('member', parts[0] ?? ''),
        type: checkedPattern('type', parts[1] ?? '*'),
      };
    });
  if (selections.length > 0) return selections;
  throw wrong('Nothing is selected. Add LIBRARY or MEMBER cards, and then ++/*.');
}

function selects({ place, name, type }: Selection, member: MemberName): boolean {
  return (
    `${member.sublibrary}.`.startsWith(`${place}.`) &&
    nameMatches(name, member.name) &&
    nameMatches(type, member.type)
  );
}

async function backup(
  step: UtilityStep,
  operands: string,
  selections: readonly Omit<Selection, 'card'>[],
): Promise<number> {
  const { TAPE: unit = 'SYS005' } = readOperands(operands.toUpperCase(), { keywords }).keywords;
  const members = new Map<string, NamedMember>();
  for (const selection of selections)
    for (const member of await allMembers(step.editor, selection, await asUser(step)))
      members.set(fullName(member.name), member);

  const sublibraries = new Map<string, NamedMember[]>();
  for (const member of members.values())
    if (!sublibraries.get(member.name.sublibrary)?.push(member))
      sublibraries.set(member.name.sublibrary, [member]);
  const isWritten = members.size > 0 && (await writeBackup(step, unit, sublibraries));
  const lines = [...members].map(
    ([name, { hasPassword }]) => `${name} BACKED UP${hasPassword ? ', WITHOUT ITS PASSWORD' : ''}`,
  );
  await step.print(
    isWritten ? lines : [`Nothing is backed up: no member matches, or ${unit} is assigned IGN.`],
  );
  return isWritten ? 0 : 4;
}

async function restore(
  step: UtilityStep,
  operands: string,
  selections?: readonly Selection[],
): Promise<number> {
  const { TAPE: unit = 'SYS005', REPLACE = 'NO' } = readOperands(operands.toUpperCase(), {
    keywords: [...keywords, 'REPLACE'],
  }).keywords;
  const replace = choiceOf(REPLACE, ['YES', 'NO']) === 'YES';
  const unmet = new Set(selections);
  let code = 0;
  for await (const item of readBackup(step, unit)) {
    if (item.kind !== 'member') continue;
    const met = selections?.filter((selection) => selects(selection, item.name));
    if (met?.length === 0) continue;
    for (const selection of met ?? []) unmet.delete(selection);
    try {
      await item.restore(item.name, replace);
      await step.print([`${fullName(item.name)} RESTORED`]);
    } catch (error) {
      if (!(error instanceof Refusal) || isPassing(error)) throw error;
      code = Math.max(code, error.code === 'ALREADY_EXISTS' ? 4 : 8);
      await step.print([messageOf(error)]);
    }
  }
  await step.print(
    [...unmet].map(
      ({ card }) =>
        `${card.trim()} matches nothing in this backup. Correct it, or position the tape with MTC.`,
    ),
  );
  return unmet.size > 0 ? 8 : code;
}

export const tapeCommands = new Map<string, TapeCommand>([
  ['BACKUPS', (step, operands, cards) => backup(step, operands, selectionsOf(cards))],
  [
    'BACKUPG',
    async (step, operands) => {
      const libraries = (await allLibraries(step.editor, await asUser(step))).filter(
        ({ access }) => access >= AccessLevel.LIST,
      );
      return backup(
        step,
        operands,
        libraries.map(({ name }) => ({ place: name, name: '*', type: '*' })),
      );
    },
  ],
  ['RESTORES', (step, operands, cards) => restore(step, operands, selectionsOf(cards))],
  ['RESTOREG', (step, operands) => restore(step, operands)],
]);
