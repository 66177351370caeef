// LIBR's BACKUP and RESTORE.
import type { NamedMember } from '../../../../lib/client/library-calls.ts';
import { fullName } from '../../../../lib/members/names.ts';
import { readBackup, writeBackup } from './backup-file.ts';
import { make } from './changes.ts';
import { type CommandOf, everyMember } from './language/commands.ts';
import type { LibrarianRun } from './run.ts';

export async function backup(run: LibrarianRun, { places, unit }: CommandOf<'backup'>): Promise<void> {
  const sublibraries = new Map<string, NamedMember[]>();
  for (const place of places)
    for (const sublibrary of await run.sublibrariesOf(place))
      sublibraries.set(sublibrary, await run.members(sublibrary, everyMember));

  if (await writeBackup(run.step, unit, sublibraries))
    await run.tell('done', `${places.join(', ')} BACKED UP`);
  else await run.tell('nothingDone', `${unit} is assigned IGN, so nothing is backed up.`);
}

export async function restore(
  run: LibrarianRun,
  { pairs, unit, replace }: CommandOf<'restore'>,
): Promise<void> {
  const missing = new Set(pairs);
  let sublibrary: string | undefined;
  for await (const item of readBackup(run.step, unit)) {
    if (item.kind === 'sublibrary') {
      const pair = pairs.find(({ from }) => `${item.sublibrary}.`.startsWith(`${from}.`));
      sublibrary = pair && pair.to + item.sublibrary.slice(pair.from.length);
      if (pair) missing.delete(pair);
      if (sublibrary) await make(run, sublibrary);
    } else if (sublibrary) {
      await run.each([{ ...item.name, sublibrary }], async (member) => {
        await item.restore(member, replace);
        await run.tell('done', `${fullName(member)} RESTORED`);
      });
    }
  }
  for (const { from } of missing)
    await run.tell(
      'failed',
      `${from} is not in this backup. Correct the name, or position the tape with MTC.`,
    );
}
