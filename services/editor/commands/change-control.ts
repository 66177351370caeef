import { changeLines, changesOf } from '../../../lib/editing/audit.ts';
import { backingOut, unifiedDiff } from '../../../lib/editing/differences.ts';
import { wrong } from '../../../lib/editing/operands.ts';
import { checkedSublibrary, fullName, type MemberName } from '../../../lib/members/names.ts';
import { counted } from '../../../lib/text/counted.ts';
import { table } from '../../../lib/text/table.ts';
import { checkIn, checkOut } from '../libraries/checkout.ts';
import {
  auditTrail,
  compareVersions,
  keptRevisions,
  linesAt,
  recoverRevision,
  revisionAt,
} from '../libraries/history.ts';
import { generationsMax, openMember } from '../libraries/members.ts';
import { listPurged, recoverPurged } from '../libraries/purged.ts';
import type { MemberRecord, Version } from '../libraries/records.ts';
import { attached, memberNamed, referenceOf, revisionNumber, targetName } from '../sessions/references.ts';
import { display, editSessionOf } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { allPages } from '../store/paging.ts';
import { notFound, refused, type Verb } from './verb.ts';

const isRevision = (word: string): boolean => /^G?\d+$/i.test(word);

async function opened(terminal: Terminal, given: string | undefined): Promise<MemberRecord> {
  return (
    await openMember(terminal.editor.store, terminal.caller, await memberNamed(terminal, given), 'LIST')
  ).member;
}

async function versionOf({ editor }: Terminal, member: MemberRecord, given: string): Promise<Version> {
  return {
    name: member.name,
    revision: await revisionAt(editor.store, member, revisionNumber(given, member.revision.number)),
  };
}

/** Without a type, that of the member of the name that was purged last. */
async function purgedName(terminal: Terminal, given: string): Promise<MemberName> {
  const { sublibrary, name, type } = referenceOf(terminal, given);
  let newest: { at: number; name: MemberName } | undefined;
  for await (const { member, at } of allPages((paging) =>
    listPurged(terminal.editor.store, terminal.principal, sublibrary, paging),
  ))
    if (
      member.name.name === name &&
      member.name.type === (type ?? member.name.type) &&
      at > (newest?.at ?? 0)
    )
      newest = { at, name: member.name };
  if (newest) return newest.name;
  throw notFound(
    `No purged ${sublibrary}.${name} is kept. For an earlier text of a member, add G1 or a revision's number.`,
  );
}

async function compare(terminal: Terminal, [first, second, third]: readonly string[]): Promise<string[]> {
  const { contents } = terminal.editor;
  const member = await opened(terminal, first);
  if (!first && terminal.current?.member) {
    const saved = {
      label: `${fullName(member.name)}\trevision ${member.revision.number}`,
      lines: await linesAt(contents, member),
    };
    return unifiedDiff(saved, { label: `${fullName(member.name)}\tsession`, lines: terminal.lines });
  }
  if (second && !isRevision(second)) {
    if (third)
      throw wrong(
        `${third.slice(0, 40)} is not an operand here. Give two members, or one and its revisions.`,
      );
    return compareVersions(contents, member, await opened(terminal, second));
  }
  return compareVersions(
    contents,
    await versionOf(terminal, member, second ?? 'G1'),
    await versionOf(terminal, member, third ?? 'G0'),
  );
}

const optionalMember = { words: [0, 1], keywords: ['PSWD'] } as const;

export const changeControlVerbs: Verb[] = [
  {
    name: 'HIStory',
    syntax: '[member]',
    summary: 'Lists the present revision, the generations G1 to G9, and the archive.',
    ...optionalMember,
    async run(terminal, { words }) {
      const member = await opened(terminal, words[0]);
      const rows = [['REVISION', 'KEPT AS', 'SAVED', 'BY', 'LINES']];
      for await (const { number, at, user, lines } of keptRevisions(terminal.editor.store, member)) {
        const age = member.revision.number - number;
        rows.push([
          String(number),
          age === 0 ? 'PRESENT' : age > generationsMax ? 'ARCHIVE' : `G${age}`,
          terminal.timeText(at),
          user,
          String(lines ?? '-'),
        ]);
      }
      return display(terminal, `DISP -> HISTORY ${fullName(member.name)}`, [
        `HISTORY OF ${fullName(member.name)}`,
        ...table(rows),
      ]);
    },
  },
  {
    name: 'AUDit',
    syntax: '[member[,revision|Gn]]',
    summary: 'Shows who inserted, changed and deleted which lines, and when, from that revision on.',
    ...optionalMember,
    words: [0, 2],
    async run(terminal, { words: [given, from] }) {
      const member = await opened(terminal, given);
      const lines: string[] = [];
      for await (const { revision, changes } of auditTrail(
        terminal.editor,
        member,
        from ? revisionNumber(from, member.revision.number) : 0,
      )) {
        await terminal.step();
        const [date, time] = terminal.timeText(revision.at).split(' ');
        lines.push(`.SAVE REVISION=${revision.number}, DATE=${date}, TIME=${time}, USER=${revision.user}`);
        for (const change of changes) lines.push(...changeLines(change));
        terminal.requireSize(lines.length);
      }

      const session = editSessionOf(terminal.record, member.name);
      const present = session?.text.steps && (await terminal.workspace.text(session.text)).lines;
      const unsaved = present
        ? changesOf(await linesAt(terminal.editor.contents, member), present, member.settings.sequence)
        : [];
      const edited =
        unsaved.length > 0
          ? [`.EDIT USER=${terminal.principal.name}, NOT SAVED`, ...unsaved.flatMap(changeLines)]
          : [];
      return display(terminal, `AUDIT ${fullName(member.name)}`, [...lines, ...edited], {
        kind: 'LIST',
        subject: 'AUDIT',
      });
    },
  },
  {
    name: 'BACKOUT',
    syntax: '[revision|Gn]',
    summary:
      'Takes what that revision, or the last one, changed out of the session, and keeps later changes.',
    ...optionalMember,
    async run(terminal, { words: [given = 'G0'] }) {
      if (!terminal.session.member) throw refused('This session has no member. EDIT one first.');
      const { contents } = terminal.editor;
      const member = await opened(terminal, undefined);
      const after = await versionOf(terminal, member, given);
      const { number } = after.revision;
      if (number === 1) throw refused('Revision 1 made the member, so there is nothing to go back to.');
      const before = await versionOf(terminal, member, String(number - 1));
      const splices = backingOut(
        await linesAt(contents, before),
        await linesAt(contents, after),
        terminal.lines,
      );
      await terminal.edit(splices);
      return `Revision ${number} is backed out in ${counted(splices.length, 'place')}; SAVE or FILE stores that`;
    },
  },
  {
    name: 'COMPare',
    syntax: '[member[,member]]|member[,revision|Gn[,revision|Gn]]',
    summary: 'Shows a unified diff: of the session and its member, of two members, or of two revisions.',
    ...optionalMember,
    words: [0, 3],
    async run(terminal, { words, rest }) {
      const lines = await compare(terminal, words);
      return lines.length > 0
        ? display(terminal, `DISP -> COMPARE ${rest.replace(/,?\s*PSWD=.*/i, '')}`, lines)
        : 'There is no difference';
    },
  },
  {
    name: 'RECover',
    syntax: 'member[,revision|Gn][,new member]',
    summary: 'Makes a kept revision the next one; or without one, brings a purged member back.',
    ...optionalMember,
    words: [1, 3],
    async run(terminal, { words: [given = '', second = '', third] }) {
      if (second && third && !isRevision(second))
        throw wrong(`${second.slice(0, 40)} is not a revision. Give a number, or G1 to G9.`);
      const source = isRevision(second)
        ? await versionOf(terminal, await opened(terminal, given), second)
        : undefined;
      const name = source?.name ?? (await purgedName(terminal, given));
      const renamed = source ? third : second || third;
      const target = renamed ? targetName(terminal, renamed, name) : name;
      const { revision } = await terminal.commit((transaction) =>
        source
          ? recoverRevision(transaction, terminal.editor.contents, {
              name,
              number: source.revision.number,
              target,
            })
          : recoverPurged(transaction, name, target),
      );
      terminal.record.member = target;
      return `${fullName(target)} is recovered as revision ${revision.number}`;
    },
  },
  {
    name: 'CHECKOut',
    syntax: 'member[,library]',
    summary: 'Reserves a master, and copies it to that library or the attached one.',
    ...optionalMember,
    words: [1, 2],
    async run(terminal, { words: [given, library = attached(terminal)] }) {
      const name = await memberNamed(terminal, given);
      const copy = await terminal.commit((transaction) =>
        checkOut(transaction, name, checkedSublibrary(library)),
      );
      terminal.record.member = copy.name;
      return `${fullName(name)} is checked out as ${fullName(copy.name)}`;
    },
  },
  {
    name: 'CHECKIn',
    syntax: '[member][,CANCEL]',
    summary:
      'Makes the copy the next revision of its master, and purges the copy. CANCEL only frees the master.',
    words: [0, 1],
    flags: ['CANCEL'],
    async run(terminal, { words, flags }) {
      const given = await memberNamed(terminal, words[0], 'last');
      const { name, revision } = await terminal.commit((transaction) =>
        checkIn(transaction, given, flags.has('CANCEL')),
      );
      terminal.record.member = name;
      return `${fullName(name)} is ${flags.has('CANCEL') ? 'free again, and its copy is left; it is at' : 'checked in as'} revision ${revision.number}`;
    },
  },
];
