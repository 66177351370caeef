// POWER's queues as lists with line commands, and the panel that selects from them.

import { type Entry, Queue } from '../../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { formatJobNumber, jobTitle } from '../../../../lib/displays/job-number.ts';
import { report } from '../dialogs/browse.ts';
import { fillIn, type Values } from '../dialogs/form.ts';
import { type LineCommand, showList } from '../dialogs/list.ts';
import { enterCommand, printLines } from '../service-calls.ts';
import type { Session } from '../session.ts';
import { editDeck } from './deck-editor.ts';
import { cardsOf, showEntry } from './output.ts';
import { alter, letterOf, only, selectionFields, selectionOf, tell } from './queue-forms.ts';

const listedMax = 1000;
async function print(session: Session, entry: Entry): Promise<void> {
  const number = await printLines(session, entry.name, await cardsOf(session, entry));
  session.say(`The cards are in the list queue as ${jobTitle({ ...entry, number })}.`);
}

function lineCommands(session: Session, queue: Queue): Record<string, LineCommand<Entry>> {
  const change = (
    label: string,
    action: string,
    rpc: 'holdEntries' | 'releaseEntries' | 'deleteEntries',
  ): LineCommand<Entry> => ({
    label,
    async run(entry) {
      const { summary } = await session.call(({ power }, calling) =>
        power[rpc]({ requestId: '', selection: only(entry) }, calling),
      );
      tell(session, entry, action, summary);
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
        run: async (entry) => editDeck(session, jobTitle(entry), await cardsOf(session, entry)),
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
    fields: selectionFields,
    values: { queue: 'LST' },
    keys: { ENTER: { label: 'List', run: (values) => showQueue(session, values).then(() => false) } },
  });
}
