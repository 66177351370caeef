// The records of libraries, and who has access to them.
import { choiceOf, switchOf } from '../../../lib/editing/operands.ts';
import { checkedPlace, libraryOf } from '../../../lib/members/names.ts';
import { checkedUserName } from '../../../lib/platform/auth/principal.ts';
import { table } from '../../../lib/text/table.ts';
import { hasLevel, levelOf, openPlace } from '../libraries/access.ts';
import { alterLibrary, checkedTitle, definePlace, deletePlace, setAccess } from '../libraries/places.ts';
import { type Level, levels } from '../libraries/records.ts';
import { attached } from '../sessions/references.ts';
import { display } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { fields, type Verb } from './verb.ts';

async function grant(
  terminal: Terminal,
  [library = '', given = '']: readonly string[],
  level: Level | undefined,
): Promise<string> {
  const [name, user] = [libraryOf(checkedPlace(library)), given === '*' ? given : checkedUserName(given)];
  await terminal.commit((transaction) => setAccess(transaction, name, user, level));
  return `${user} has ${level ? `${level} access to` : 'no security record for'} ${name}`;
}

const libraryForm = {
  words: [1, 1],
  keywords: ['TITLE', 'CHECK'],
  level: 'EXTU',
  syntax: "library[,TITLE='text'][,CHECK=ON|OFF]",
} as const;

export const libraryVerbs: Verb[] = [
  {
    name: 'DEFINEL',
    also: ['DEFL'],
    summary: 'Makes a library, or a sublibrary.',
    ...libraryForm,
    async run(terminal, { words: [given = ''], keywords: { TITLE, CHECK } }) {
      const [place, settings] = [
        checkedPlace(given),
        { title: TITLE && checkedTitle(TITLE), master: switchOf(CHECK) },
      ];
      await terminal.commit((transaction) => definePlace(transaction, place));
      if (TITLE || CHECK)
        await terminal.commit((transaction) => alterLibrary(transaction, libraryOf(place), settings));
      return `${place} is defined`;
    },
  },
  {
    name: 'ALTERL',
    summary: "Changes a library's record. With CHECK=ON all its members are masters.",
    ...libraryForm,
    async run(terminal, { words: [given = ''], keywords: { TITLE, CHECK } }) {
      const { name } = await terminal.commit((transaction) =>
        alterLibrary(transaction, checkedPlace(given), { title: TITLE, master: switchOf(CHECK) }),
      );
      return `${name} is altered`;
    },
  },
  {
    name: 'PURGEL',
    syntax: 'library',
    summary: 'Deletes an empty library or sublibrary.',
    words: [1, 1],
    level: 'EXTU',
    async run(terminal, { words: [given = ''] }) {
      await terminal.commit((transaction) => deletePlace(transaction, checkedPlace(given)));
      return `${checkedPlace(given)} is deleted`;
    },
  },
  {
    name: 'INQUIREL',
    also: ['INQL'],
    syntax: '[library]',
    summary: "Shows a library's record, and with DEFS access its security records.",
    words: [0, 1],
    async run(terminal, { words: [given = attached(terminal)] }) {
      const { editor, principal } = terminal;
      const library = await openPlace(editor.store, principal, checkedPlace(given), 'EXEC');
      const time = (at: number | undefined): string => (at ? terminal.timeText(at) : '');
      const grants = Object.entries(hasLevel(principal, library, 'DEFS') ? library.grants : {}).map(
        ([user, level]) => {
          const times = library.grantTimes?.[user];
          return [user, level, time(times?.createdAt), time(times?.updatedAt)];
        },
      );
      return display(terminal, `DISP -> INQUIREL ${library.name}`, [
        ...fields({
          LIBRARY: library.name,
          TITLE: library.title,
          USER: library.owner,
          SUBLIBRARIES: library.sublibraries.join(' '),
          'MASTER STATUS': library.master ?? false,
          'YOUR ACCESS': levelOf(principal, library),
          CREATED: time(library.createdAt),
          UPDATED: time(library.updatedAt),
        }),
        ...(grants.length > 0 ? ['', ...table([['USER', 'LEVEL', 'CREATED', 'UPDATED'], ...grants])] : []),
      ]);
    },
  },
  {
    name: 'DEFINES',
    also: ['DEFS', 'ALTERS'],
    syntax: `library,user|*,${levels.join('|')}`,
    summary: "Sets a user's access to a library.",
    words: [3, 3],
    level: 'EXTU',
    run: (terminal, { words }) => grant(terminal, words, choiceOf(words[2] ?? '', levels)),
  },
  {
    name: 'PURGES',
    syntax: 'library,user|*',
    summary: 'Removes a security record.',
    words: [2, 2],
    level: 'EXTU',
    run: (terminal, { words }) => grant(terminal, words, undefined),
  },
];
