import type { MemberSettings } from '../../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { columnMax, columnsText } from '../../../lib/editing/columns.ts';
import { choiceOf, numberOf, type Operands, switchOf } from '../../../lib/editing/operands.ts';
import { checkedName, checkedSublibrary, fullName, type MemberName } from '../../../lib/members/names.ts';
import { openPlace } from '../libraries/access.ts';
import { copyMember } from '../libraries/copies.ts';
import { hashOf, holderOf, isMaster, lockOn } from '../libraries/guards.ts';
import { breakLock } from '../libraries/locks.ts';
import { announceSaved, loadMember, openDestination, revised, writeMember } from '../libraries/members.ts';
import { eraseMember, purgeMember } from '../libraries/purged.ts';
import { listMembers } from '../libraries/queries.ts';
import { alterMember, withSettings } from '../libraries/settings.ts';
import { describeMember } from '../procedures/system-variables.ts';
import {
  attached,
  linesNamed,
  memberNamed,
  newName,
  numberedLibrary,
  referenceOf,
  targetName,
} from '../sessions/references.ts';
import { display, editMember, editSessionOf } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { endReached, fields, type Verb } from './verb.ts';

const settingKeywords = [
  'TYPE',
  'TITLE',
  'ATTR',
  'CASE',
  'ZONE',
  'SEQ',
  'FCOL',
  'AUDIT',
  'STAMP',
  'CHECK',
  'PSWD',
];
const settingSyntax =
  "[,TYPE=type][,TITLE='text'][,ATTR=name][,CASE=U|M][,ZONE=columns|OFF][,SEQ=columns|OFF][,FCOL=column][,AUDIT=ON|OFF][,STAMP=ON|OFF][,CHECK=ON|OFF]";

function settingsOf({
  TITLE,
  ATTR,
  CASE,
  ZONE,
  SEQ,
  FCOL,
  AUDIT,
  STAMP,
  CHECK,
}: Operands['keywords']): MemberSettings {
  return {
    title: TITLE,
    attribute: ATTR,
    upperCase: CASE === undefined ? undefined : choiceOf(CASE, ['U', 'M']) === 'U',
    zone: ZONE?.replace(/^OFF$/i, ''),
    sequence: SEQ?.replace(/^OFF$/i, ''),
    findColumn: FCOL === undefined ? undefined : numberOf(FCOL, 0, columnMax),
    audit: switchOf(AUDIT),
    stamp: switchOf(STAMP),
    master: switchOf(CHECK),
  };
}

async function define(terminal: Terminal, name: MemberName, keywords: Operands['keywords']): Promise<string> {
  const settings = withSettings(settingsOf(keywords));
  const password = keywords.PSWD ? await hashOf(keywords.PSWD) : undefined;
  await terminal.commit(async (transaction, record) => {
    await openDestination(transaction, { name, replace: false, define: true });
    const empty = { ...(await terminal.editor.contents.write([], 0)), fileName: '', hasData: false };
    announceSaved(
      transaction,
      writeMember(transaction, { ...revised(transaction, name, empty), settings, password }),
    );
    record.member = name;
  });
  return `${fullName(name)} is defined`;
}

async function relocate(
  terminal: Terminal,
  source: MemberName,
  name: MemberName,
  replace: boolean,
  isMove: boolean,
): Promise<string> {
  await terminal.commit(async (transaction, record) => {
    record.member = (await copyMember(transaction, source, { name, replace, define: true }, isMove)).name;
  });
  return `${fullName(source)} is ${isMove ? 'renamed' : 'copied'} to ${fullName(name)}`;
}

export async function copyMemberNamed(
  terminal: Terminal,
  { words: [from, to = ''], flags }: Operands,
  isMove: boolean,
): Promise<string> {
  const source = await memberNamed(terminal, from);
  const target = targetName(terminal, to, source);
  return relocate(terminal, source, target, flags.has('REPLACE'), isMove);
}

async function inquire(terminal: Terminal, name: MemberName): Promise<undefined> {
  const { store, transactions } = terminal.editor;
  const library = await openPlace(store, terminal.principal, name.sublibrary, 'LIST');
  const member = await loadMember(store, name);
  const lock = await transactions.rehearse(terminal.caller, (transaction) => lockOn(transaction, name));
  const { settings, revision, created, checkout, origin } = member;
  return display(
    terminal,
    `DISP -> INQUIRE ${fullName(name)}`,
    fields({
      MEMBER: `${name.sublibrary}.${name.name}`,
      TITLE: settings.title,
      TYPE: name.type,
      ATTR: settings.attribute,
      CASE: settings.upperCase ? 'U' : 'M',
      ZONE: columnsText(settings.zone),
      'SEQ NUMBER COL': columnsText(settings.sequence),
      'FIND COLUMN': settings.findColumn || '',
      'AUDIT STATUS': settings.audit,
      'STAMP STATUS': settings.stamp,
      PASSWORD: member.password && '********',
      'CHECKOUT STATUS': isMaster(library, member) ? 'MASTER' : origin && `COPY OF ${fullName(origin)}`,
      'CHECKOUT USER':
        checkout && `${checkout.user} ${terminal.timeText(checkout.at)} AS ${fullName(checkout.copy)}`,
      CREATED: created && `${terminal.timeText(created.at)} BY ${created.user}`,
      UPDATED: `${terminal.timeText(revision.at)} BY ${revision.user}`,
      REVISION: revision.number,
      SIZE: `${revision.lines === undefined ? '' : `${revision.lines} LINES, `}${revision.sizeBytes} BYTES`,
      'ED SESSION USER': lock && holderOf(lock),
    }),
  );
}

export const memberVerbs: Verb[] = [
  {
    name: 'DEFine',
    syntax: `member[,type]${settingSyntax}[,PSWD=password]`,
    summary: 'Makes an empty member, and its library if there is none.',
    words: [1, 2],
    keywords: settingKeywords,
    run: (terminal, { words: [given = '', type = 'TEXT'], keywords }) =>
      define(terminal, newName(terminal, given, checkedName('type', keywords.TYPE ?? type)), keywords),
  },
  {
    name: 'ALTer',
    syntax: `[member]${settingSyntax}[,NEWPSWD=password]`,
    summary: "Changes a member's record. An empty NEWPSWD= removes its password.",
    words: [0, 1],
    keywords: [...settingKeywords, 'NEWPSWD'],
    async run(terminal, { words: [given], keywords }) {
      let name = await memberNamed(terminal, given);
      const settings = settingsOf(keywords);
      // A wrong operand is refused before the member gets its new type.
      withSettings({ ...settings, audit: true });
      const type = checkedName('type', keywords.TYPE ?? name.type);
      if (type !== name.type) await relocate(terminal, name, { ...name, type }, false, true);
      name = { ...name, type };

      await terminal.commit(async (transaction, record) => {
        const altered = await alterMember(transaction, name, settings, keywords.NEWPSWD);
        const session = editSessionOf(record, name);
        if (session) session.settings = altered.settings;
      });
      return `${fullName(name)} is altered`;
    },
  },
  {
    name: 'INQuire',
    also: ['FALTER'],
    syntax: '[member]',
    summary: "Shows a member's record.",
    words: [0, 1],
    run: async (terminal, { words }) => inquire(terminal, await memberNamed(terminal, words[0])),
  },
  {
    name: 'REName',
    syntax: 'member,member[,REPLACE]',
    summary: 'Renames or moves a member, with its history.',
    words: [2, 2],
    flags: ['REPLACE'],
    keywords: ['PSWD'],
    run: (terminal, operands) => copyMemberNamed(terminal, operands, true),
  },
  {
    name: 'PURge',
    syntax: 'member[,ERASE]',
    summary: 'Removes a member. RECOVER brings it back, unless ERASE.',
    words: [1, 1],
    flags: ['ERASE'],
    keywords: ['PSWD'],
    async run(terminal, { words, flags }) {
      const name = await memberNamed(terminal, words[0]);
      const remove = flags.has('ERASE') ? eraseMember : purgeMember;
      await terminal.commit((transaction) => remove(transaction, name));
      return `${fullName(name)} is ${flags.has('ERASE') ? 'erased' : 'purged'}`;
    },
  },
  {
    name: 'UNLOCK',
    syntax: 'member',
    summary:
      "Frees a member from one of your sessions, or with DEFL access from anyone's. The session keeps its text.",
    words: [1, 1],
    async run(terminal, { words }) {
      const name = await memberNamed(terminal, words[0]);
      await terminal.commit((transaction) => breakLock(transaction, name));
      return `${fullName(name)} is unlocked`;
    },
  },
  {
    name: 'LOADI',
    syntax: 'number,member[,member]',
    summary: 'Defines a member, edits it, and fills it from a numbered library.',
    words: [2, 3],
    async run(terminal, { words: [number = '', given = '', target = given] }) {
      const source = await memberNamed(terminal, `${numberedLibrary(number)}.${given}`);
      const insert = await linesNamed(terminal, fullName(source));
      const name = newName(terminal, target, source.type);
      await define(terminal, name, {});
      await editMember(terminal, 'EDIT', name);
      await terminal.loadCurrent();
      await terminal.edit([{ at: 0, remove: 0, insert }]);
      return `${fullName(name)} is loaded; SAVE or FILE stores it`;
    },
  },
  {
    name: 'READ',
    syntax: '[member]',
    summary: "Sets the TXM variables from a member's record.",
    words: [0, 1],
    async run(terminal, { words }) {
      const { store } = terminal.editor;
      const name = await memberNamed(terminal, words[0]);
      await openPlace(store, terminal.principal, name.sublibrary, 'LIST');
      describeMember(terminal, name, (await loadMember(store, name)).settings);
    },
  },
  {
    name: 'BROWSE',
    syntax: '',
    summary: 'READs the member after TXMMEM in the library TXMLIB. After the last it ends with EF.',
    async run(terminal) {
      const [library, member, type] = ['TXMLIB', 'TXMMEM', 'TXMTYPE'].map((name) =>
        terminal.shared.get(name),
      );
      const place = library ? checkedSublibrary(library) : attached(terminal);
      const token = member
        ? fullName({ ...referenceOf(terminal, `${place}.${member}`), type: type || '_'.repeat(17) })
        : '';
      const { items } = await listMembers(
        terminal.editor.store,
        terminal.principal,
        { place, name: '*', type: '*' },
        { size: 1, token },
      );
      if (!items[0]) throw endReached(`${place} has no more members.`);
      describeMember(terminal, items[0].name, items[0].settings);
    },
  },
];
