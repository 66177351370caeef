// Decks and output in the queues, as texts to browse.
import { SearchOutputRequest, Selection } from '../../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { type Entry, Queue } from '../../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { jobTitle } from '../../../../lib/displays/job-number.ts';
import { firstLineOfPage, type Listing, linesOf } from '../../listings.ts';
import { browse, type Text, textOf } from '../dialogs/browse.ts';
import { type Session, wrong } from '../session.ts';

const deckBytesMax = 1024 * 1024;
const searchedLines = 20_000;
const hitsMax = 2 ** 31;

export function cardsOf(session: Session, { number }: Entry): Promise<string[]> {
  return session.call(async ({ power }, calling) => {
    let deck = Buffer.alloc(0);
    for await (const { data } of power.readCards({ number }, calling)) {
      deck = Buffer.concat([deck, data]);
      if (deck.length > deckBytesMax)
        throw wrong('This deck is over 1 MiB, which is too much for a terminal.');
    }
    return deck.toString().replace(/\n$/, '').split('\n');
  });
}

/** POWER searches listings only, so cards are read through. */
async function findCard(text: Text, sought: string, from: number): Promise<number | undefined> {
  for (let first = from; ; first += searchedLines) {
    const lines = await text.read(first, searchedLines);
    const found = await textOf(lines).find(sought, 1);
    if (found || lines.length < searchedLines) return found && first + found - 1;
  }
}

function outputOf(session: Session, listing: Listing, queue: Queue): Text {
  const { number, segment } = listing;
  const text: Text = {
    extent: () =>
      session.call(async ({ power }, calling) => {
        const request = {
          selection: Selection.create({ queue, number, segment }),
          pageSize: 1000,
          pageToken: '',
        };
        const { entries } = await power.listEntries(request, calling);
        const sum = (field: 'records' | 'pages'): number =>
          entries.reduce((total, entry) => total + entry[field], 0);
        const written = segment ? 0 : ((await power.getJob({ number }, calling)).job?.outputLines ?? 0);
        return { lines: Math.max(sum('records'), written), pages: sum('pages') };
      }),
    read: (first, count) =>
      session.call((backends, calling) => linesOf(backends, listing, first, count, calling)),
    firstLineOf: (page) =>
      session.call((backends, calling) => firstLineOfPage(backends, listing, page, calling)),
    find: (sought, from) =>
      listing.punch
        ? findCard(text, sought, from)
        : session.call(async ({ power }, calling) => {
            const request = SearchOutputRequest.create({ number, segment, text: sought, hitsMax });
            for await (const { line } of power.searchOutput(request, calling)) if (line >= from) return line;
            return undefined;
          }),
  };
  return text;
}

export async function showEntry(session: Session, entry: Entry): Promise<void> {
  const { queue, number, segment } = entry;
  const content = queue === Queue.XMT ? entry.content : queue;
  const text =
    content === Queue.RDR
      ? textOf(await cardsOf(session, entry))
      : outputOf(session, { number, segment, punch: content === Queue.PUN }, queue);
  await browse(session, jobTitle(entry), text);
}

export async function showActive(session: Session, name: string): Promise<void> {
  const { partitions } = await session.call(({ power }, calling) => power.listPartitions({}, calling));
  const job = partitions.find((each) => each.name === name && each.job)?.job;
  if (!job) throw wrong(`${name} runs no job that you may see. D S,S shows the partitions.`);
  await browse(
    session,
    `${name} ${jobTitle(job)}`,
    outputOf(session, { number: job.number }, Queue.LST),
    'BOTTOM',
  );
}
