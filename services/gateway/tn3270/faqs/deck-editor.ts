// Editing a copy of a reader entry, to submit it as a new job.
import { randomUUID } from 'node:crypto';
import { jobTitle } from '../../../../lib/displays/job-number.ts';
import { submitText } from '../../decks.ts';
import { textOf } from '../dialogs/browse.ts';
import { type Line, lineFields, typedIn } from '../dialogs/line-area.ts';
import { type Answer, type Session, wrong } from '../session.ts';

const areaHelp =
  'A or I adds a line below, D deletes this one, and " repeats it. A count of up to 99 may follow.';
const help = `This is a copy: the entry itself stays as it is. Type over the cards, and SUBMIT them as a new job. A password shows as stars, so type it in again.\n\n${areaHelp}\n\nTOP, BOTTOM and /text/ move in the deck.`;

function shownOf(cards: readonly string[], first: number, rows: number): Line[] {
  return Array.from({ length: Math.min(rows, cards.length + 2 - first) }, (_, index) => {
    const line = first + index;
    const text = cards[line - 1];
    return {
      line,
      marker: text === undefined,
      text: text ?? `* * * ${line === 0 ? 'BEGIN' : 'END'} OF FILE * * *`,
    };
  });
}

/** Gives the first line that was added. */
function change(cards: string[], shown: readonly Line[], answer: Answer): number | undefined {
  const { overtypes, lineCommands } = typedIn(shown, answer);
  for (const { line, text } of overtypes) cards[line - 1] = text;
  const orders = lineCommands.map(({ line, command }) => {
    const [fits, before, letter = '', after] = /^(\d{0,2})([AID"])(\d{0,2})$/i.exec(command) ?? [];
    const isOnCard = cards[line - 1] !== undefined || /[AI]/i.test(letter);
    if (!fits || !isOnCard) throw wrong(`${command} cannot stand there. ${areaHelp}`);
    return { line, letter: letter.toUpperCase(), count: Number(before || after || 1) };
  });

  let added: number | undefined;
  for (const { line, letter, count } of orders.reverse()) {
    if (letter === 'D') cards.splice(line - 1, count);
    else cards.splice(line, 0, ...Array<string>(count).fill(letter === '"' ? (cards[line - 1] ?? '') : ''));
    added = letter === 'D' ? undefined : line + 1;
  }
  return added;
}

export async function editDeck(session: Session, title: string, cards: string[]): Promise<void> {
  const rows = session.bodyRows - 1;
  let first = 0;
  let kept = cards.join('\n');
  let added: number | undefined;

  const obey = async ({ key, command }: Answer): Promise<void> => {
    if (key === 'PF7' || key === 'PF8') first += key === 'PF8' ? rows : -rows;
    else if (/^TOP$/i.test(command)) first = 0;
    else if (/^BOT(TOM)?$/i.test(command)) first = cards.length + 2 - rows;
    else if (command.startsWith('/')) {
      const found = await textOf(cards).find(command.replace(/^\/|\/$/g, ''), first + 1);
      if (!found) throw wrong('The text is not found from here on.');
      first = found;
    } else if (/^SUB(MIT)?$/i.test(command)) {
      const given = { requestId: randomUUID() };
      const jobs = await session.call((backends, calling) =>
        submitText(backends, `${cards.join('\n')}\n`, given, calling),
      );
      kept = cards.join('\n');
      session.say(`Submitted: ${jobs.map(jobTitle).join(', ')}`);
    } else if (command) throw wrong(`${command} is no command here. PF1 lists them.`);
  };

  for (;;) {
    first = Math.max(Math.min(first, cards.length), 0);
    const shown = shownOf(cards, first, rows);
    const answer = await session.ask({
      title: `EDIT ${title}  LINE ${first} OF ${cards.length}`,
      help,
      legend: 'PF1=Help PF3=Quit PF7=Back PF8=Forward  SUBMIT sends it as a new job',
      cursor: added ? `text${added}` : undefined,
      body: lineFields(shown, { size: session.size, firstColumn: 1, isOpen: true, help: areaHelp }),
    });
    await session.attempt(() => {
      added = change(cards, shown, answer);
      return obey(answer);
    });
    if (answer.key !== 'PF3') continue;
    if (
      cards.join('\n') === kept ||
      (await session.confirm('Drop changes', `Your changes to ${title} are not submitted.`))
    )
      return;
  }
}
