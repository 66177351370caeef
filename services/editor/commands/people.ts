import { isoDate, monthOf, monthStart } from '../../../lib/calendar/days.ts';
import {
  dayInWords,
  firstDayOf,
  isDue,
  isPermanent,
  monthLines,
  whenOf,
} from '../../../lib/editing/notes.ts';
import { numberOf } from '../../../lib/editing/operands.ts';
import { table } from '../../../lib/text/table.ts';
import { addNote, deleteNote, deliverDueNotes, loadCalendar, todayAt } from '../people/calendar.ts';
import { deleteMail, deliver, loadMailbox, openMail } from '../people/mail.ts';
import { existingUser } from '../people/users.ts';
import { linesNamed } from '../sessions/references.ts';
import { display } from '../sessions/sessions.ts';
import type { Terminal } from '../sessions/terminal.ts';
import { fields, type Verb } from './verb.ts';

const numberIn = (given = ''): number => numberOf(given, 1, 999_999_999);
const monthText = (month: number): string => isoDate(monthStart(month)).slice(0, 7);

async function send(
  terminal: Terminal,
  given: string,
  lines: readonly string[],
  subject = '',
): Promise<string> {
  const user = await existingUser(terminal.editor, given === '*' ? terminal.principal.name : given);
  await terminal.commit((transaction) =>
    deliver(transaction, user, [{ sender: terminal.principal.name, subject, lines }]),
  );
  return `Mail is sent to ${user}`;
}

/** Which notes PERM, TODAY, a month or nothing stands for. */
function noteFilter(given: string, today: number): (when: string) => boolean {
  if (given === '') return () => true;
  if (given === 'PERM') return isPermanent;
  if (given === 'TODAY') return (when) => isDue(when, today);
  const month = monthOf(firstDayOf(given));
  const days = Array.from(
    { length: monthStart(month + 1) - monthStart(month) },
    (_, index) => monthStart(month) + index,
  );
  return (when) => days.some((day) => isDue(when, day));
}

export const peopleVerbs: Verb[] = [
  {
    name: 'MAIL',
    syntax: "user[,member][,SUBJECT='text']",
    summary: "Sends a member's text, or the session's.",
    words: [1, 2],
    keywords: ['SUBJECT', 'PSWD'],
    run: async (terminal, { words: [user = '', member], keywords }) =>
      send(
        terminal,
        user,
        member ? await linesNamed(terminal, member) : terminal.lines,
        keywords.SUBJECT ?? member?.toUpperCase() ?? terminal.session.title,
      ),
  },
  {
    name: 'MAILI',
    syntax: 'user,text',
    summary: 'Sends one line.',
    words: [2, 2],
    rest: true,
    run: (terminal, { words: [user = '', text = ''] }) => send(terminal, user, [text.trim()]),
  },
  {
    name: 'OPEN',
    syntax: '[number]',
    summary: 'Shows that mail, or the oldest that is unread.',
    words: [0, 1],
    async run(terminal, { words: [given] }) {
      await deliverDueNotes(terminal.editor, terminal.caller);
      const { number, sender, at, subject, lines } = await terminal.commit((transaction) =>
        openMail(transaction, given ? numberIn(given) : 0),
      );
      const heading = fields({ MAIL: number, FROM: sender, SENT: terminal.timeText(at), SUBJECT: subject });
      return display(terminal, 'OPEN', [...heading, '', ...lines], { kind: 'LIST', subject: 'MAIL' });
    },
  },
  {
    name: 'LIBRARYQ',
    also: ['LIBQ'],
    syntax: '',
    summary: 'Lists your mail.',
    async run(terminal) {
      await deliverDueNotes(terminal.editor, terminal.caller);
      const { mail } = await loadMailbox(terminal.editor.store, terminal.principal.name);
      const rows = mail.map(({ number, read, sender, at, subject }) => [
        String(number),
        read ? 'READ' : 'NEW',
        sender,
        terminal.timeText(at).slice(0, 16),
        subject,
      ]);
      return display(
        terminal,
        'DISP -> LIBRARYQ',
        table([['NUMBER', 'STATUS', 'FROM', 'SENT', 'SUBJECT'], ...rows]),
      );
    },
  },
  {
    name: 'PURGEQ',
    syntax: 'number',
    summary: 'Deletes mail.',
    words: [1, 1],
    async run(terminal, { words: [given] }) {
      await terminal.commit((transaction) => deleteMail(transaction, numberIn(given)));
      return `Mail ${given} is deleted`;
    },
  },
  {
    name: 'TODAY',
    syntax: '[yyyy-mm]',
    summary: "Shows a month, with the days that have notes, and today's notes.",
    words: [0, 1],
    async run(terminal, { words: [given] }) {
      const today = todayAt(terminal.editor);
      const month = monthOf(given ? firstDayOf(given) : today);
      const { notes } = await loadCalendar(terminal.editor.store, terminal.principal.name);
      const keys = {
        PF1: 'NOTES TODAY',
        PF7: `TODAY ${monthText(month - 1)}`,
        PF8: `TODAY ${monthText(month + 1)}`,
        PF9: `NOTES ${monthText(month)}`,
        PF11: 'NOTES PERM',
      };
      const lines = [
        `Today is ${dayInWords(today)}`,
        ...monthLines(
          month,
          today,
          notes.map(({ when }) => when),
        ),
        "PF1 today's notes  PF7 earlier  PF8 later  PF9 month's notes  PF11 perm",
        ...notes.filter(({ when }) => isDue(when, today)).map(({ text }) => `Today: ${text}`),
      ];
      return display(terminal, 'CALENDAR', lines, { kind: 'LIST', subject: 'CALENDAR', keys });
    },
  },
  {
    name: 'NOTE',
    syntax: 'yyyy-mm-dd|TODAY|mm-dd|dd|weekday,text',
    summary: 'Adds a note for one day, or for each year, month or week. It arrives as mail at sign-on.',
    words: [2, 2],
    rest: true,
    async run(terminal, { words: [given = '', text = ''] }) {
      const today = todayAt(terminal.editor);
      const when = /^TODAY$/i.test(given) ? isoDate(today) : whenOf(given);
      return `Note ${await terminal.commit((transaction) => addNote(transaction, today, when, text.trim()))} is added for ${when}`;
    },
  },
  {
    name: 'NOTES',
    syntax: '[TODAY|PERM|yyyy-mm]',
    summary: 'Lists your notes.',
    words: [0, 1],
    async run(terminal, { words: [given = ''] }) {
      const isWanted = noteFilter(given.toUpperCase(), todayAt(terminal.editor));
      const { notes } = await loadCalendar(terminal.editor.store, terminal.principal.name);
      const rows = notes
        .filter(({ when }) => isWanted(when))
        .map(({ number, when, text }) => [String(number), when, text]);
      return display(terminal, 'DISP -> NOTES', table([['NOTE', 'DAY', 'TEXT'], ...rows]));
    },
  },
  {
    name: 'PURGEN',
    syntax: 'number',
    summary: 'Deletes a note.',
    words: [1, 1],
    async run(terminal, { words: [given] }) {
      await terminal.commit((transaction) => deleteNote(transaction, numberIn(given)));
      return `Note ${given} is deleted`;
    },
  },
];
