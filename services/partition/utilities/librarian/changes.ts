// The librarian's commands that change libraries. Each member changes in one step; a command may take many.
import { type NamedMember, putMember } from '../../../../lib/client/library-calls.ts';
import {
  fullName,
  isLibrary,
  libraryOf,
  type MemberName,
  systemSublibrary,
} from '../../../../lib/members/names.ts';
import { isRefusal, Refusal } from '../../../../lib/platform/refusal.ts';
import { asUser } from '../../library/context.ts';
import { type CommandOf, everyMember, type Pair } from './language/commands.ts';
import type { LibrarianRun } from './run.ts';

/** False if it was there already. */
export async function make({ step }: LibrarianRun, name: string): Promise<boolean> {
  try {
    await step.editor.defineLibrary({ requestId: '', name }, await asUser(step));
    return true;
  } catch (error) {
    if (isRefusal(error, 'ALREADY_EXISTS')) return false;
    throw error;
  }
}

async function drop(run: LibrarianRun, name: string): Promise<void> {
  await run.step.editor.deleteLibrary({ requestId: '', name, validateOnly: false }, await asUser(run.step));
  await run.tell('done', `${name} DELETED`);
}

function remove(run: LibrarianRun, members: NamedMember[]): Promise<void> {
  return run.each(members, async ({ name, etag }) => {
    await run.step.editor.deleteMember({ requestId: '', name, etag }, await asUser(run.step));
    await run.tell('done', `${fullName(name)} DELETED`);
  });
}

/** Before the first member goes, refuses what the editor would refuse after the last. */
async function empty(run: LibrarianRun, place: string): Promise<void> {
  await run.step.editor.deleteLibrary(
    { requestId: '', name: place, validateOnly: true },
    await asUser(run.step),
  );
  await remove(run, await run.members(place, everyMember));
}

async function transfer(
  run: LibrarianRun,
  { from, to }: Pair<MemberName>,
  how: { replace: boolean; move: boolean },
): Promise<void> {
  const request = { requestId: '', source: from, target: to, replace: how.replace, move: how.move };
  await run.step.editor.copyMember(request, await asUser(run.step));
  await run.tell('done', `${fullName(from)} ${how.move ? 'MOVED' : 'COPIED'} TO ${fullName(to)}`);
}

export function define(run: LibrarianRun, { places, replace }: CommandOf<'define'>): Promise<void> {
  return run.each(places, async (place) => {
    if (await make(run, place)) return run.tell('done', `${place} DEFINED`);
    if (!replace) return run.tell('nothingDone', `${place} exists already, and is left as it is.`);

    await empty(run, place);
    if (isLibrary(place)) await run.each(await run.sublibrariesOf(place), (name) => drop(run, name));
  });
}

export async function catalog(run: LibrarianRun, command: CommandOf<'catalog'>): Promise<void> {
  const { sublibrary, member, bytes, replace, hasData } = command;
  const name = { sublibrary, ...member };
  const header = { name, sizeBytes: bytes.length, replace, hasData };
  const stored = await putMember(run.step.editor, header, () => [bytes], await asUser(run.step));
  await run.tell('done', `${fullName(name)} CATALOGED, REVISION ${stored.member?.revision}`);
}

export function copy(run: LibrarianRun, command: CommandOf<'copy'>): Promise<void> {
  const { pairs, patterns, move } = command;

  return run.each(pairs, async ({ from, to }) => {
    if (from === to)
      throw new Refusal('INVALID_ARGUMENT', `${from} is both source and target. Name another.`);

    for (const source of await run.sublibrariesOf(from)) {
      const sublibrary = isLibrary(from) ? to + source.slice(from.length) : to;
      const members = await (patterns
        ? run.select({ chain: [source], patterns })
        : run.members(source, everyMember));
      if (!patterns) await make(run, sublibrary);
      await run.each(members, ({ name }) =>
        transfer(run, { from: name, to: { ...name, sublibrary } }, command),
      );

      const emptied = move && !patterns && run.returnCode === 0;
      if (emptied && source !== systemSublibrary) await drop(run, source);
    }
  });
}

/** With PAY* and OLD*, PAYROLL becomes OLDROLL. A lone * keeps the name. */
function renamed(name: string, from: string, to: string): string {
  if (to === '*') return name;
  return to.endsWith('*') ? to.slice(0, -1) + name.slice(from.length - 1) : to;
}

export function copyAs(run: LibrarianRun, command: Omit<CommandOf<'copy-as'>, 'kind'>): Promise<void> {
  const { sublibraries, pairs } = command;
  return run.each(pairs, async ({ from, to }) => {
    await run.each(await run.select({ chain: [sublibraries.from], patterns: [from] }), ({ name: old }) => {
      const [name, type] = [renamed(old.name, from.name, to.name), renamed(old.type, from.type, to.type)];
      return transfer(run, { from: old, to: { sublibrary: sublibraries.to, name, type } }, command);
    });
  });
}

export function rename(run: LibrarianRun, { sublibrary, pairs }: CommandOf<'rename'>): Promise<void> {
  return copyAs(run, {
    sublibraries: { from: sublibrary, to: sublibrary },
    pairs,
    replace: false,
    move: true,
  });
}

export function renameSublibraries(
  run: LibrarianRun,
  { pairs }: CommandOf<'rename-sublibraries'>,
): Promise<void> {
  return run.each(pairs, async (pair) => {
    const { from, to } = pair;
    if (libraryOf(from) !== libraryOf(to))
      return run.tell('failed', `${to} is in another library. Use MOVE.`);
    await run.step.editor.deleteLibrary(
      { requestId: '', name: from, validateOnly: true },
      await asUser(run.step),
    );
    if (!(await make(run, to))) return run.tell('failed', `${to} exists already. Use MOVE to merge into it.`);
    await copy(run, { kind: 'copy', pairs: [pair], replace: false, move: true });
  });
}

export async function deleteMembers(
  run: LibrarianRun,
  { sublibrary, patterns }: CommandOf<'delete'>,
): Promise<void> {
  await remove(run, await run.select({ chain: [sublibrary], patterns }));
}

export function deletePlaces(run: LibrarianRun, { places }: CommandOf<'delete-places'>): Promise<void> {
  return run.each(places, async (place) => {
    try {
      await empty(run, place);
    } catch (error) {
      if (!isRefusal(error, 'NOT_FOUND')) throw error;
      return run.tell('nothingDone', `${place} does not exist.`);
    }
    await drop(run, place);
  });
}
