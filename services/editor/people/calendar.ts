// A user's notes, under `notes:USER`. Each arrives as mail at the first sign-on on or after its day.
import { z } from 'zod';
import { dayNumber, dayOfIso, isoDate } from '../../../lib/calendar/days.ts';
import { wallClock } from '../../../lib/calendar/zone.ts';
import { isDue, isPermanent } from '../../../lib/editing/notes.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Editor } from '../editor.ts';
import type { Caller, Reader, Transaction } from '../store/transaction.ts';
import { deliver } from './mail.ts';

const notesMax = 1000;
const noteLengthMax = 240;
const missedDaysMax = 366;

const calendarRecord = z.object({
  last: z.number(),
  /** `nextDay` is the first for which the note has not been delivered. */
  notes: z.array(z.object({ number: z.number(), when: z.string(), text: z.string(), nextDay: z.number() })),
});
type Calendar = z.infer<typeof calendarRecord>;
type Note = Calendar['notes'][number];

const calendarKey = (user: string): string => `notes:${user}`;

export function todayAt({ clock, site }: Editor): number {
  return dayNumber(wallClock(clock.now(), site.zone));
}

export async function loadCalendar(reader: Reader, user: string): Promise<Calendar> {
  return (await reader.load(calendarKey(user), calendarRecord)) ?? { last: 0, notes: [] };
}

export async function addNote(
  transaction: Transaction,
  today: number,
  when: string,
  text: string,
): Promise<number> {
  const user = transaction.principal.name;
  const { last, notes } = await loadCalendar(transaction, user);
  if (text.length > noteLengthMax)
    throw new Refusal('INVALID_ARGUMENT', `A note has at most ${noteLengthMax} characters. Shorten it.`);
  if (!isPermanent(when) && dayOfIso(when) < today)
    throw new Refusal('INVALID_ARGUMENT', `${when} is past. Give ${isoDate(today)} or later.`);
  if (notes.length >= notesMax)
    throw new Refusal(
      'RESOURCE_EXHAUSTED',
      `You have ${notesMax} notes, which is the limit. Remove some with PURGEN.`,
    );
  transaction.put(calendarKey(user), {
    last: last + 1,
    notes: [...notes, { number: last + 1, when, text, nextDay: today }],
  });
  return last + 1;
}

export async function deleteNote(transaction: Transaction, number: number): Promise<null> {
  const user = transaction.principal.name;
  const { last, notes } = await loadCalendar(transaction, user);
  if (!notes.some((note) => note.number === number))
    throw new Refusal('NOT_FOUND', `You have no note ${number}. NOTES lists them.`);
  transaction.put(calendarKey(user), { last, notes: notes.filter((note) => note.number !== number) });
  return null;
}

/** A permanent note that was due several times since the last sign-on comes once. */
function dueDayOf({ when, nextDay }: Note, today: number): number | undefined {
  if (!isPermanent(when))
    return dayOfIso(when) >= nextDay && dayOfIso(when) <= today ? dayOfIso(when) : undefined;
  for (let day = today; day >= Math.max(nextDay, today - missedDaysMax); day--)
    if (isDue(when, day)) return day;
  return undefined;
}

export async function deliverDueNotes(editor: Editor, caller: Caller): Promise<void> {
  const [user, today] = [caller.principal.name, todayAt(editor)];
  const { notes } = await loadCalendar(editor.store, user);
  if (!notes.some((note) => dueDayOf(note, today) !== undefined)) return;

  await editor.transactions.run(
    caller,
    { operation: 'Notes', id: '', answer: z.null() },
    async (transaction) => {
      const calendar = await loadCalendar(transaction, user);
      const letters = calendar.notes.flatMap((note) => {
        const day = dueDayOf(note, today);
        return day === undefined ? [] : { sender: '*CALENDAR', lines: [`${isoDate(day)} ${note.text}`] };
      });
      transaction.put(calendarKey(user), {
        ...calendar,
        notes: calendar.notes.map((note) => ({ ...note, nextDay: today + 1 })),
      });
      return deliver(transaction, user, letters);
    },
  );
}
