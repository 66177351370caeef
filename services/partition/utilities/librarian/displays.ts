// The librarian's commands that change nothing.

import { allLibraries, type NamedMember } from '../../../../lib/client/library-calls.ts';
import { ListRevisionsRequest } from '../../../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { AccessLevel } from '../../../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { textOf } from '../../../../lib/members/files.ts';
import { fullName, isLibrary } from '../../../../lib/members/names.ts';
import { linesOf } from '../../../../lib/text/lines.ts';
import { asUser } from '../../library/context.ts';
import { type CommandOf, everyMember, type Pattern } from './language/commands.ts';
import { linesAsBytes } from './language/input.ts';
import { librCards, maintCards, printedLines } from './language/punched.ts';
import type { LibrarianRun } from './run.ts';
import { libraryStatus, memberDirectory } from './vse-layout.ts';

export async function list(run: LibrarianRun, command: CommandOf<'list'>): Promise<void> {
  await run.each(await run.select(command), async (member) => {
    const bytes = await run.bytesOf(member);
    const { name, type, sublibrary } = member.name;
    await run.show([`MEMBER=${name}.${type}  SUBLIBRARY=${sublibrary}  REVISION=${member.revision}`]);
    await run.show(printedLines(bytes, command.hex));
  });
}

export async function punch(run: LibrarianRun, command: CommandOf<'punch'>): Promise<void> {
  await run.each(await run.select(command), async (member) => {
    const { name, hasData } = member;
    const bytes = await run.bytesOf(member);

    if (command.form === 'NOHEADER') {
      const text = textOf(bytes);
      if (text === undefined)
        return run.tell('failed', `${fullName(name)} is not text. Leave out FORMAT=NOHEADER.`);
      await run.step.punch(linesAsBytes(linesOf(text)));
    } else {
      const old = command.form === 'MAINT' ? maintCards(name, bytes, hasData) : undefined;
      if (command.form === 'MAINT' && !old)
        await run.tell('done', `${fullName(name)} needs LIBR to catalog it again.`);
      await run.step.punch(linesAsBytes(old ?? librCards(name, bytes, hasData)));
    }
    run.punched = true;
    await run.tell('done', `${fullName(name)} PUNCHED`);
  });
}

function directoryLines(members: NamedMember[], detail: CommandOf<'directory'>['detail']): string[] {
  if (detail === 'STATUS' || members.length === 0) return [];
  const nameWidth = members.reduce((widest, { name }) => Math.max(widest, name.name.length), 8);
  const typeWidth = members.reduce((widest, { name }) => Math.max(widest, name.type.length), 8);
  const columns = { SHORT: 2, NORMAL: 6, FULL: 8 }[detail];

  const rows = members.map(({ name, sizeBytes, revision, updateTime, updateUser, hasData, sha256 }) => [
    name.name,
    name.type,
    String(sizeBytes),
    String(revision),
    updateTime?.toISOString().slice(0, 19).replace('T', ' ') ?? '',
    updateUser,
    hasData ? 'YES' : 'NO',
    sha256,
  ]);
  const widths = [nameWidth, typeWidth, -10, -8, 19, 8, 4, 0];
  const fit = (cell: string, column: number): string => {
    const width = widths[column] ?? 0;
    return width < 0 ? cell.padStart(-width) : cell.padEnd(width);
  };
  return [['NAME', 'TYPE', 'BYTES', 'REVISION', 'UPDATED (UTC)', 'BY', 'DATA', 'SHA-256'], ...rows].map(
    (row) => `  ${row.slice(0, columns).map(fit).join(' ')}`.trimEnd(),
  );
}

async function matching(run: LibrarianRun, place: string, patterns: Pattern[]): Promise<NamedMember[]> {
  const members = new Map<string, NamedMember>();
  for (const pattern of patterns) {
    for (const member of await run.members(place, pattern)) members.set(fullName(member.name), member);
  }
  return [...members.values()];
}

/** When the member's first revision was stored, if that revision is still kept. */
async function creationOf({ step }: LibrarianRun, member: NamedMember): Promise<number | undefined> {
  if (member.revision === 1) return member.updateTime?.getTime();
  const request = ListRevisionsRequest.create({ name: member.name, pageToken: '1' });
  const { revisions } = await step.editor.listRevisions(request, await asUser(step));
  return revisions.find(({ revision }) => revision === 1)?.updateTime?.getTime();
}

async function linkedDirectory(
  run: LibrarianRun,
  place: string,
  command: CommandOf<'directory'>,
): Promise<void> {
  const { patterns, detail } = command;
  const moment = { now: run.step.runtime.clock.now(), zone: run.step.runtime.site.zone };
  const sublibraries: { name: string; members: NamedMember[] }[] = [];
  for (const name of await run.sublibrariesOf(place)) {
    const members = await (patterns
      ? run.select({ chain: [name], patterns })
      : run.members(name, everyMember));
    if (members.length > 0 || !patterns) sublibraries.push({ name, members });
  }
  if (detail === 'STATUS') return run.show(libraryStatus(place, sublibraries, moment));

  const isShort = detail === 'SHORT';
  for (const { name, members } of sublibraries) {
    const dated: { member: NamedMember; createdAt: number | undefined }[] = [];
    for (const member of members)
      dated.push({ member, createdAt: isShort ? undefined : await creationOf(run, member) });
    await run.show([...memberDirectory(name, dated, isShort, moment), ...(isLibrary(place) ? [''] : [])]);
  }
}

export async function directory(run: LibrarianRun, command: CommandOf<'directory'>): Promise<void> {
  const { places, patterns = [everyMember], detail } = command;
  await run.each(places, async (place) => {
    if (run.step.isLinked) return linkedDirectory(run, place, command);
    const sublibraries = await run.sublibrariesOf(place);
    if (sublibraries.length === 0) await run.show([`LIBRARY ${place}  NO SUBLIBRARIES`]);

    for (const sublibrary of sublibraries) {
      const named = patterns.some(({ name }) => !name.endsWith('*'));
      const members = await (named
        ? run.select({ chain: [sublibrary], patterns })
        : matching(run, sublibrary, patterns));
      const bytes = members.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);
      await run.show([`SUBLIBRARY ${sublibrary}  MEMBERS=${members.length}  BYTES=${bytes}`]);
      await run.show(directoryLines(members, detail));
    }
  });
}

export async function search(run: LibrarianRun, { places, patterns }: CommandOf<'search'>): Promise<void> {
  const readable = async (): Promise<string[]> =>
    (await allLibraries(run.step.editor, await asUser(run.step)))
      .filter(({ access }) => access >= AccessLevel.LIST)
      .map(({ name }) => name);

  let count = 0;
  await run.each(places === 'all' ? await readable() : places, async (place) => {
    const members = await matching(run, place, patterns);
    count += members.length;
    await run.show(members.map(({ name }) => `  ${name.name}.${name.type} IS IN ${name.sublibrary}`));
  });
  if (count === 0) await run.tell('nothingDone', 'No such member was found.');
}
