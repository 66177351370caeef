// POWER's queues as lists with line commands, and the panel that selects from them.
import { type ChangeSummary, Selection } from '../../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import {
  Attributes,
  Disposition,
  type Entry,
  Queue,
} from '../../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { formatJobNumber } from '../../../../lib/contracts/job-number.ts';
import { report } from '../dialogs/browse.ts';
import { done, type FormField, fillIn, type Values } from '../dialogs/form.ts';
import { type LineCommand, showList } from '../dialogs/list.ts';
import { enterCommand, printLines } from '../service-calls.ts';
import { type Session, wrong } from '../session.ts';
import { editDeck } from './deck-editor.ts';
import { cardsOf, showEntry, titleOf } from './output.ts';

const listedMax = 1000;
const queues: Record<string, Queue> = { RDR: Queue.RDR, LST: Queue.LST, PUN: Queue.PUN, XMT: Queue.XMT };
const dispositions: Record<string, Disposition> = {
  D: Disposition.DELETE,
  H: Disposition.HOLD,
  K: Disposition.KEEP,
  L: Disposition.LEAVE,
  X: Disposition.INTERRUPTED,
};

const letterOf = ({ disposition }: Entry): string =>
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
const formField: FormField = { name: 'form', label: 'Form', length: 4, help: 'The paper that output needs.' };

function selectionOf(values: Values): Selection {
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

const only = ({ queue, number, segment }: Entry): Selection => Selection.create({ queue, number, segment });

function tell(session: Session, entry: Entry, deed: string, summary: ChangeSummary | undefined): void {
  if (summary?.active) throw wrong(`${titleOf(entry)} is active. PFLUSH stops it.`);
  if (summary?.interrupted)
    throw wrong(`${titleOf(entry)} was interrupted. Check what it did, then alter its disposition.`);
  if (!summary?.changed)
    throw wrong(`${titleOf(entry)} was not ${deed}: it is so already, or has left the queue.`);
  session.say(`${titleOf(entry)} is ${deed}.`);
}

function alter(session: Session, entry: Entry): Promise<boolean> {
  const { class: itsClass, priority, user, form, copies } = entry;
  const old: Values = {
    class: itsClass,
    disposition: letterOf(entry),
    priority: String(priority),
    user,
    form,
    copies: String(copies),
  };
  const outputFields = [formField, { name: 'copies', label: 'Copies', length: 3, help: '1 to 255.' }];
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
    title: `ALTER ${titleOf(entry)}`,
    help: 'Type over what is to change, and press Enter.',
    fields: entry.queue === Queue.RDR ? attributeFields : [...attributeFields, ...outputFields],
    values: old,
    keys: { ENTER: done('Alter', save) },
  });
}

async function print(session: Session, entry: Entry): Promise<void> {
  const number = await printLines(session, entry.name, await cardsOf(session, entry));
  session.say(`The cards are in the list queue as ${titleOf({ ...entry, number })}.`);
}

function lineCommands(session: Session, queue: Queue): Record<string, LineCommand<Entry>> {
  const change = (
    label: string,
    deed: string,
    rpc: 'holdEntries' | 'releaseEntries' | 'deleteEntries',
  ): LineCommand<Entry> => ({
    label,
    async run(entry) {
      const { summary } = await session.call(({ power }, calling) =>
        power[rpc]({ requestId: '', selection: only(entry) }, calling),
      );
      tell(session, entry, deed, summary);
    },
  });
  return {
    D: { label: 'Display', run: (entry) => showEntry(session, entry) },
    A: { label: 'Alter', run: (entry) => alter(session, entry) },
    H: change('Hold', 'held', 'holdEntries'),
    R: change('Release', 'released', 'releaseEntries'),
    L: change('Delete', 'deleted', 'deleteEntries'),
    ...(queue === Queue.RDR && {
      P: { label: 'Print', run: (entry) => print(session, entry) },
      X: {
        label: 'Edit',
        run: async (entry) => editDeck(session, titleOf(entry), await cardsOf(session, entry)),
      },
    }),
  };
}

export function showQueue(session: Session, values: Values): Promise<void> {
  const selection = selectionOf(values);
  const { queue } = selection;
  return showList<Entry>(session, {
    title: `${Queue[queue]} QUEUE`,
    help: `P is the priority, D the disposition (* while active) and C the class. The command line takes console commands. The first ${listedMax} entries are listed; SELECT on the console narrows them.`,
    columns: {
      JOBNAME: ({ name }) => name,
      NUMBER: ({ number, segment }) => formatJobNumber(number) + (segment > 1 ? `.${segment}` : ''),
      P: ({ priority }) => priority,
      D: (entry) => (entry.active ? '*' : letterOf(entry)),
      C: (entry) => entry.class,
      ...(queue === Queue.LST ? { PAGES: ({ pages }) => pages } : { CARDS: ({ records }) => records }),
      OWNER: ({ owner }) => owner,
      CREATED: ({ createTime }) => session.dateAndTime(createTime),
      ...(queue === Queue.XMT
        ? { TO: ({ destination }) => destination?.node ?? '' }
        : { USER: ({ user }) => user }),
    },
    lineCommands: lineCommands(session, queue),
    async load() {
      const request = { selection, pageSize: listedMax, pageToken: '' };
      const { entries, nextPageToken } = await session.call(({ power }, calling) =>
        power.listEntries(request, calling),
      );
      if (nextPageToken)
        session.say('There are more entries than these. SELECT on the console narrows them.');
      return entries;
    },
    async command(text) {
      const { messages, returnCode } = await enterCommand(session, { text });
      await report(
        session,
        'ANSWER',
        messages.flatMap(({ lines }) => lines),
        returnCode >= 8,
      );
    },
  });
}

export function selectEntries(session: Session): Promise<boolean> {
  return fillIn(session, {
    title: 'POWER QUEUE SELECTION',
    help: 'An entry is listed if it fits every field that is filled in.',
    fields: [
      { name: 'queue', label: 'Queue', length: 3, help: 'RDR, LST, PUN or XMT.' },
      { name: 'name', label: 'Job name', length: 9, help: 'A name, or the start of names and *.' },
      { name: 'number', label: 'Job number', length: 12, help: 'The entries of one job.' },
      { name: 'owner', label: 'Owner', length: 8, help: 'Who submitted the job.' },
      ...attributeFields,
      formField,
    ],
    values: { queue: 'LST' },
    keys: { ENTER: { label: 'List', run: (values) => showQueue(session, values).then(() => false) } },
  });
}
