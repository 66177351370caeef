import { choiceOf, numberOf, type Operands, wrong } from '../../../lib/editing/operands.ts';
import { checkedSublibrary } from '../../../lib/members/names.ts';
import { table } from '../../../lib/text/table.ts';
import { openPlace } from '../libraries/access.ts';
import { openMember } from '../libraries/members.ts';
import { groupNames } from '../people/users.ts';
import { expandedText } from '../procedures/including.ts';
import {
  attached,
  linesNamed,
  memberNamed,
  newName,
  numberedLibrary,
  revisionNumber,
} from '../sessions/references.ts';
import { conclude, endAll, saveAs, unsavedTitles } from '../sessions/saving.ts';
import { keysOf } from '../sessions/screen.ts';
import { display, editMember, inGroup, listMember, turnTo } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { fields, refused, type Verb } from './verb.ts';

const keyLengthMax = 250;

function lister(kind: 'LIST' | 'DISPLAY', verb: string): Verb['run'] {
  return async (terminal, { words: [given, second] }) => {
    const special = /^\$(STACK|LOG)$/i.test(given ?? '') && given?.toUpperCase();
    if (special) {
      const title = second ? `DISP -> ${second}` : `${verb} ${special}`;
      return display(terminal, title, await linesNamed(terminal, special), {
        kind,
        subject: second ? 'DISPLAY' : special,
      });
    }
    const name = await memberNamed(terminal, given, 'last');
    const present =
      second &&
      (await openMember(terminal.editor.store, terminal.caller, name, 'LIST')).member.revision.number;
    return listMember(terminal, kind, verb, name, present ? revisionNumber(second, present) : 0);
  };
}

function editor(verb: string): Verb['run'] {
  return async (terminal, { words: [given] }) =>
    editMember(terminal, verb, await memberNamed(terminal, given, 'last'));
}

async function endEverything(terminal: Terminal, { flags }: Operands): Promise<void> {
  const unsaved = flags.has('NOSAVE') ? [] : await unsavedTitles(terminal);
  if (unsaved.length > 0)
    throw refused(`${unsaved.join(', ')} has changes. FILE it, or add NOSAVE to drop them.`);
  await endAll(terminal);
}

const named = { words: [0, 1], keywords: ['PSWD'] } as const;
const listed = { words: [0, 2], keywords: ['PSWD'] } as const;

export const sessionVerbs: Verb[] = [
  {
    name: 'EDit',
    syntax: '[member][,PSWD=password]',
    summary: 'Starts a session whose changes can be saved, and locks the member.',
    ...named,
    run: editor('EDIT'),
  },
  {
    name: 'LIst',
    syntax: '[member[,revision|Gn]]|$STACK|$LOG',
    summary: 'Starts a session that cannot be changed.',
    ...listed,
    run: lister('LIST', 'LIST'),
  },
  {
    name: 'DISplay',
    syntax: "[member[,revision|Gn]]|$STACK[,'title']",
    summary: 'Starts a session whose changes are not saved.',
    ...listed,
    run: lister('DISPLAY', 'DISP'),
  },
  {
    name: 'EDITD',
    syntax: 'library.sublib.member.type',
    summary: 'EDIT for a VSE member.',
    ...named,
    run: editor('EDITD'),
  },
  {
    name: 'LISTD',
    syntax: 'library.sublib.member.type',
    summary: 'LIST for a VSE member.',
    ...listed,
    run: lister('LIST', 'LISTD'),
  },
  {
    name: 'LISTI',
    syntax: 'number,member',
    summary: 'LIST for a member of a numbered library.',
    words: [2, 2],
    run: async (terminal, { words: [number = '', member] }) =>
      listMember(
        terminal,
        'LIST',
        'LISTI',
        await memberNamed(terminal, `${numberedLibrary(number)}.${member}`),
        0,
      ),
  },
  {
    name: 'DISPLAYF',
    syntax: "['title']",
    summary: 'Starts a display session.',
    words: [0, 1],
    text: true,
    run: async (terminal, { words: [title = 'DISPLAYF'], text }) =>
      display(terminal, `DISP -> ${title}`, await expandedText(terminal, text)),
  },
  {
    name: 'SAVE',
    syntax: '[member[,REPLACE]][,UTF8]',
    summary: 'Saves the session, in the encoding that its member had; or stores its text as another member.',
    ...named,
    flags: ['REPLACE', 'UTF8'],
    run(terminal, { words: [given], flags }) {
      const asUtf8 = flags.has('UTF8');
      if (!given) return conclude(terminal, { save: true, end: false, asUtf8 });
      const name = newName(terminal, given, terminal.session.member?.name.type ?? 'TEXT');
      return saveAs(terminal, name, { replace: flags.has('REPLACE'), asUtf8 });
    },
  },
  {
    name: 'FILE',
    syntax: '',
    summary: 'Saves the session and ends it.',
    run: (terminal) => conclude(terminal, { save: true, end: true }),
  },
  {
    name: 'END',
    syntax: '[ALL][,NOSAVE]',
    summary: 'Ends the session, and saves its changes unless NOSAVE. ALL ends every session that has none.',
    flags: ['NOSAVE', 'ALL'],
    run: (terminal, operands) =>
      operands.flags.has('ALL')
        ? endEverything(terminal, operands)
        : conclude(terminal, { save: terminal.isChanged && !operands.flags.has('NOSAVE'), end: true }),
  },
  {
    name: 'QUIT',
    syntax: '[NOSAVE]',
    summary: 'Ends the session, and never saves.',
    flags: ['NOSAVE'],
    run(terminal, { flags }) {
      if (terminal.isChanged && !flags.has('NOSAVE'))
        throw refused('The session has changes. FILE saves them, and QUIT NOSAVE drops them.');
      return conclude(terminal, { save: false, end: true });
    },
  },
  {
    name: 'ROTate',
    syntax: '[+|-|number]',
    summary: 'Turns to the next, the previous or that session of the group.',
    words: [0, 1],
    run(terminal, { words: [given = '+'] }) {
      const { session, record } = terminal;
      const ring = inGroup(record, record.group);
      const index = ['+', '-'].includes(given)
        ? ring.indexOf(session) + Number(`${given}1`)
        : numberOf(given, 1, ring.length) - 1;
      turnTo(record, ring.at(index % ring.length) ?? session);
      terminal.shows = 'page';
    },
  },
  {
    name: 'GRoup',
    syntax: '[A-I]',
    summary: 'Turns to that group of sessions, or to the next.',
    words: [0, 1],
    run(terminal, { words: [given] }) {
      const groups = [...groupNames.slice(0, terminal.parts.user.groupsMax)];
      terminal.record.group = given
        ? choiceOf(given, groups)
        : (groups[groups.indexOf(terminal.record.group) + 1] ?? 'A');
      terminal.shows = 'page';
    },
  },
  {
    name: 'SESSions',
    syntax: '',
    summary: "Lists this terminal's sessions.",
    async run(terminal) {
      const unsaved = await unsavedTitles(terminal);
      const title = 'DISP -> SESSIONS';
      const rows = [...groupNames].flatMap((group) =>
        inGroup(terminal.record, group)
          .filter((each) => each.title !== title || group !== terminal.record.group)
          .map((each, index) => [
            `${group} ${index + 1}`,
            each.title,
            unsaved.includes(each.title) ? 'NOT SAVED' : '',
          ]),
      );
      return display(terminal, title, table([['SESS', 'TITLE', ''], ...rows]));
    },
  },
  {
    name: 'ATTach',
    syntax: '[library]',
    summary: 'Sets the library of members that are named without one. At first it is the one with your name.',
    words: [0, 1],
    async run(terminal, { words: [given] }) {
      const { editor, principal, record } = terminal;
      if (given) {
        const sublibrary = checkedSublibrary(given);
        await openPlace(editor.store, principal, sublibrary, 'EXEC');
        record.library = sublibrary;
      }
      return `${attached(terminal)} is attached`;
    },
  },
  {
    name: 'SCReen',
    syntax: 'ALT|DEF',
    summary: 'Uses the wide screen, or the usual one.',
    words: [1, 1],
    run(terminal, { words: [given = ''] }) {
      terminal.record.alternate = choiceOf(given, ['ALT', 'DEF']) === 'ALT';
    },
  },
  {
    name: 'SETKEYS',
    syntax: "[PFn,'commands']",
    summary: 'Gives a PF key its commands, or lists the keys.',
    words: [0, 2],
    rest: true,
    run(terminal, { words: [given, commands = ''] }) {
      if (!given) return display(terminal, 'DISP -> SETKEYS', fields(keysOf(terminal)));
      if (commands.length > keyLengthMax)
        throw wrong(`A key holds at most ${keyLengthMax} characters. Use a procedure.`);
      terminal.record.keys[`PF${numberOf(given.replace(/^PF/i, ''), 1, 24)}`] = commands.trim();
      return undefined;
    },
  },
  {
    name: 'LOGON',
    syntax: 'user[,password]',
    summary: 'Has no meaning here: commands run as the user who is signed in, or who owns the job.',
    words: [1, 2],
    run: ({ principal }) => `Commands run as ${principal.name}. LOGON has no meaning here`,
  },
  {
    name: 'LOGOFF',
    syntax: '[NOSAVE]',
    summary: 'Ends every session, and forgets the terminal.',
    flags: ['NOSAVE'],
    async run(terminal, operands) {
      await endEverything(terminal, operands);
      terminal.signedOff = true;
    },
  },
];
