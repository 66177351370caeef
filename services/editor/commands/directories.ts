import { columnsOf } from '../../../lib/editing/columns.ts';
import { fullName } from '../../../lib/members/names.ts';
import { counted } from '../../../lib/text/counted.ts';
import { nameMatches } from '../../../lib/text/generic-names.ts';
import { table } from '../../../lib/text/table.ts';
import { levelOf } from '../libraries/access.ts';
import { type Extent, keysIn, librariesIn } from '../libraries/extents.ts';
import { listPurged } from '../libraries/purged.ts';
import { listLibraries } from '../libraries/queries.ts';
import { type MemberRecord, memberRecord, type PurgedRecord } from '../libraries/records.ts';
import { scanMembers } from '../libraries/scan.ts';
import { extentOf, numberedLibrary } from '../sessions/references.ts';
import { display } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { allPages } from '../store/paging.ts';
import { searching } from './moving.ts';
import { notFound, type Verb } from './verb.ts';

const hitsMax = 10_000;

interface Layout<Item> {
  heading(sublibrary: string): string;
  readonly columns: string[];
  row(item: Item): { sublibrary: string; cells: string[] };
}

async function showDirectory<Item>(
  terminal: Terminal,
  title: string,
  items: AsyncIterable<Item>,
  layout: Layout<Item>,
): Promise<undefined> {
  const groups = new Map<string, string[][]>();
  let count = 0;
  for await (const item of items) {
    terminal.requireSize(++count);
    const { sublibrary, cells } = layout.row(item);
    const rows = groups.get(sublibrary) ?? [layout.columns];
    rows.push(cells);
    groups.set(sublibrary, rows);
  }
  const lines = [...groups].flatMap(([sublibrary, rows]) => [layout.heading(sublibrary), ...table(rows)]);
  return display(terminal, `DISP -> ${title}`.trimEnd(), count > 0 ? lines : ['NO MEMBERS']);
}

async function* membersIn(
  { editor: { store }, principal }: Terminal,
  extent: Extent,
): AsyncGenerator<MemberRecord> {
  for await (const library of librariesIn(store, principal, extent))
    for await (const keys of keysIn(store, library.name, extent))
      yield* await store.loadAll(keys, memberRecord);
}

async function* purgedIn(
  { editor: { store }, principal }: Terminal,
  extent: Extent,
): AsyncGenerator<PurgedRecord> {
  const patterns = [extent.library, extent.sublibrary, extent.name, extent.type];
  for await (const library of librariesIn(store, principal, extent)) {
    for await (const purged of allPages((paging) => listPurged(store, principal, library.name, paging)))
      if (
        fullName(purged.member.name)
          .split('.')
          .every((part, index) => nameMatches(patterns[index] ?? '', part))
      )
        yield purged;
  }
}

async function library(terminal: Terminal, title: string, given: string | undefined): Promise<undefined> {
  return showDirectory(terminal, title, membersIn(terminal, await extentOf(terminal, given)), {
    heading: (sublibrary) => `LIBRARY=${sublibrary}`,
    columns: ['MEMBER', 'TYPE', 'TITLE'],
    row: ({ name, settings }) => ({
      sublibrary: name.sublibrary,
      cells: [name.name, name.type, settings.title],
    }),
  });
}

export const directoryVerbs: Verb[] = [
  {
    name: 'LIBrary',
    syntax: '[library[.sublib][.member[.type]]][,PURGED]',
    summary: 'Lists members, or those that were purged. A name may end in *.',
    words: [0, 1],
    flags: ['PURGED'],
    async run(terminal, { words: [given], flags, rest }) {
      if (!flags.has('PURGED')) return library(terminal, `LIB ${rest}`, given);
      return showDirectory(terminal, `LIB ${rest}`, purgedIn(terminal, await extentOf(terminal, given)), {
        heading: (sublibrary) => `PURGED FROM ${sublibrary}`,
        columns: ['MEMBER', 'TYPE', 'PURGED', 'BY'],
        row: ({ member: { name }, at, user }) => ({
          sublibrary: name.sublibrary,
          cells: [name.name, name.type, terminal.timeText(at), user],
        }),
      });
    },
  },
  {
    name: 'LIBD',
    syntax: 'library.sublib[.member.type]',
    summary: 'Lists members with their dates and sizes, as VSE does.',
    words: [1, 1],
    run: async (terminal, { words: [given] }) =>
      showDirectory(terminal, `LIBD ${given}`, membersIn(terminal, await extentOf(terminal, given)), {
        heading: (sublibrary) => `DIRECTORY DISPLAY  SUBLIBRARY=${sublibrary}`,
        columns: ['MEMBER', 'TYPE', 'CREATED', 'UPDATED', 'RECORDS', 'BYTES'],
        row({ name, revision, created }) {
          const dates = [created, revision].map((each) =>
            each ? terminal.timeText(each.at).slice(0, 10) : '-',
          );
          return {
            sublibrary: name.sublibrary,
            cells: [
              name.name,
              name.type,
              ...dates,
              String(revision.lines ?? '-'),
              String(revision.sizeBytes),
            ],
          };
        },
      }),
  },
  {
    name: 'LIBI',
    syntax: 'number',
    summary: 'Lists the members of a numbered library. Library 2 is the sublibrary ICCF.L2.',
    words: [1, 1],
    run: (terminal, { words: [number = ''] }) =>
      library(terminal, `LIBI ${number}`, `${numberedLibrary(number)}.`),
  },
  {
    name: 'LIBRARYL',
    also: ['LIBL'],
    syntax: '',
    summary: 'Lists the libraries that you may use.',
    async run(terminal) {
      const { editor, principal } = terminal;
      const rows = [['LIBRARY', 'OWNER', 'ACCESS', 'TITLE']];
      for await (const each of allPages((paging) => listLibraries(editor.store, principal, paging)))
        rows.push([each.name, each.owner || '-', levelOf(principal, each), each.title ?? '']);
      return display(terminal, 'DISP -> LIBL', table(rows));
    },
  },
  {
    name: 'SCAN',
    syntax: 'text[,library[.sublib][.member]|*][,ZONE=columns][,EXACT]',
    summary: 'Finds text in the members of a library, of a group such as PAY*, or of all.',
    ...searching,
    words: [1, 2],
    async run(terminal, { words: [pattern = '', place], keywords, flags }) {
      const search = {
        pattern,
        exact: flags.has('EXACT'),
        zone: keywords.ZONE ? columnsOf(keywords.ZONE) : undefined,
      };
      const lines: string[] = [];
      let tally = '';
      for await (const { hits, searched, skipped } of scanMembers(
        terminal.editor,
        terminal.principal,
        await extentOf(terminal, place),
        search,
      )) {
        await terminal.step();
        lines.push(...hits.map(({ name, line, text }) => `${fullName(name)} ${line}: ${text}`));
        tally = `${counted(searched, 'member')} searched${skipped > 0 ? `; ${skipped} with a password, or not text, passed over` : ''}`;
        if (lines.length > hitsMax) break;
      }
      if (lines.length === 0) throw notFound(`"${pattern}" is not found: ${tally}.`);
      await display(terminal, `DISP -> SCAN ${pattern}`, [`SCAN FOR ${pattern}`, ...lines.slice(0, hitsMax)]);
      return lines.length > hitsMax
        ? `The first ${hitsMax} lines are shown; \`opsframe lib scan\` gives all`
        : `${counted(lines.length, 'line')} found, ${tally}`;
    },
  },
];
