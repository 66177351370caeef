// The fields of queue entries: selecting by them, and altering them.
import { type ChangeSummary, Selection } from '../../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import {
  Attributes,
  Disposition,
  type Entry,
  Queue,
} from '../../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { jobTitle } from '../../../../lib/displays/job-number.ts';
import { done, type FormField, fillIn, type Values } from '../dialogs/form.ts';
import { type Session, wrong } from '../session.ts';

const queues: Record<string, Queue> = { RDR: Queue.RDR, LST: Queue.LST, PUN: Queue.PUN, XMT: Queue.XMT };
const dispositions: Record<string, Disposition> = {
  D: Disposition.DELETE,
  H: Disposition.HOLD,
  K: Disposition.KEEP,
  L: Disposition.LEAVE,
  X: Disposition.INTERRUPTED,
};

export const letterOf = ({ disposition }: Entry): string =>
  Object.keys(dispositions).find((letter) => dispositions[letter] === disposition) ?? '';
const upper = (text = ''): string => text.trim().toUpperCase();

function oneOf<T>(choices: Record<string, T>, text: string | undefined, what: string): T {
  const chosen = choices[upper(text)];
  if (chosen === undefined) throw wrong(`The ${what} is one of ${Object.keys(choices).join(', ')}.`);
  return chosen;
}

function numberIn(text: string | undefined, what: string): number | undefined {
  if (!/^\d*$/.test(upper(text))) throw wrong(`The ${what} is a number.`);
  return upper(text) ? Number(text) : undefined;
}

const attributeFields: FormField[] = [
  { name: 'class', label: 'Class', length: 1, help: 'A to Z, or 0 to 9.' },
  {
    name: 'disposition',
    label: 'Disposition',
    length: 1,
    hint: 'D, H, K or L',
    help: 'D is processed and deleted, and K processed and kept. H and L wait until they are released, and are then as D and K. X was interrupted.',
  },
  { name: 'priority', label: 'Priority', length: 1, help: '0 to 9; the highest goes first.' },
  { name: 'user', label: 'User information', length: 16, help: 'The text of USER=.' },
];
const paperField: FormField = {
  name: 'form',
  label: 'Form',
  length: 4,
  help: 'The paper that output needs.',
};

export const selectionFields: FormField[] = [
  { name: 'queue', label: 'Queue', length: 3, help: 'RDR, LST, PUN or XMT.' },
  { name: 'name', label: 'Job name', length: 9, help: 'A name, or the start of names and *.' },
  { name: 'number', label: 'Job number', length: 12, help: 'The entries of one job.' },
  { name: 'owner', label: 'Owner', length: 8, help: 'Who submitted the job.' },
  ...attributeFields,
  paperField,
];

export function selectionOf(values: Values): Selection {
  return Selection.create({
    queue: oneOf(queues, values.queue, 'queue'),
    name: upper(values.name),
    number: numberIn(values.number, 'job number'),
    class: upper(values.class),
    dispositions: upper(values.disposition) ? [oneOf(dispositions, values.disposition, 'disposition')] : [],
    priority: numberIn(values.priority, 'priority'),
    owner: upper(values.owner),
    user: values.user?.trim(),
    form: upper(values.form) || undefined,
  });
}

export const only = ({ queue, number, segment }: Entry): Selection =>
  Selection.create({ queue, number, segment });

export function tell(
  session: Session,
  entry: Entry,
  action: string,
  summary: ChangeSummary | undefined,
): void {
  if (summary?.active) throw wrong(`${jobTitle(entry)} is active. PFLUSH stops it.`);
  if (summary?.interrupted)
    throw wrong(`${jobTitle(entry)} was interrupted. Check what it did, then alter its disposition.`);
  if (!summary?.changed)
    throw wrong(`${jobTitle(entry)} was not ${action}: it is so already, or has left the queue.`);
  session.say(`${jobTitle(entry)} is ${action}.`);
}

export function alter(session: Session, entry: Entry): Promise<boolean> {
  const { class: itsClass, priority, user, form, copies } = entry;
  const old: Values = {
    class: itsClass,
    disposition: letterOf(entry),
    priority: String(priority),
    user,
    form,
    copies: String(copies),
  };
  const outputFields = [paperField, { name: 'copies', label: 'Copies', length: 3, help: '1 to 255.' }];
  const save = async (values: Values): Promise<void> => {
    const changed = (name: string): string | undefined =>
      values[name] === old[name] ? undefined : values[name]?.trim();
    const disposition = changed('disposition');
    const attributes = Attributes.create({
      class: changed('class')?.toUpperCase(),
      disposition: disposition === undefined ? undefined : oneOf(dispositions, disposition, 'disposition'),
      priority: numberIn(changed('priority'), 'priority'),
      user: changed('user'),
      form: changed('form')?.toUpperCase(),
      copies: numberIn(changed('copies'), 'number of copies'),
    });
    if (Object.keys(old).every((name) => changed(name) === undefined)) return;
    const request = { requestId: '', selection: only(entry), attributes };
    tell(
      session,
      entry,
      'altered',
      (await session.call(({ power }, calling) => power.alterEntries(request, calling))).summary,
    );
  };
  return fillIn(session, {
    title: `ALTER ${jobTitle(entry)}`,
    help: 'Type over what is to change, and press Enter.',
    fields: entry.queue === Queue.RDR ? attributeFields : [...attributeFields, ...outputFields],
    values: old,
    keys: { ENTER: done('Alter', save) },
  });
}
