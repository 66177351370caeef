import { isoDate, monthOf, monthStart } from '../../../lib/calendar/days.ts';
import {
  dayInWords,
  firstDayOf,
  isDue,
  isPermanent,
  monthLines,
  whenOf,
} from '../../../lib/editing/notes.ts';
import { positiveNumber } from '../../../lib/editing/operands.ts';
import { table } from '../../../lib/text/table.ts';
import { addNote, deleteNote, loadCalendar, todayAt } from '../people/calendar.ts';
import { display } from '../sessions/sessions.ts';
import type { Verb } from './verb.ts';

const monthText = (month: number): string => isoDate(monthStart(month)).slice(0, 7);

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

export const calendarVerbs: Verb[] = [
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
      await terminal.commit((transaction) => deleteNote(transaction, positiveNumber(given)));
      return `Note ${given} is deleted`;
    },
  },
];
