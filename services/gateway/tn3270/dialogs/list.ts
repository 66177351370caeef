// Things in rows, each with a field for a line command.
import { table } from '../../../../lib/text/table.ts';
import { type PanelField, textRows } from '../panel.ts';
import { type Answer, type Session, wrong } from '../session.ts';

export interface LineCommand<T> {
  readonly label: string;
  /** It cannot be undone, so it asks first. */
  readonly asks?: boolean;
  run(item: T): Promise<unknown>;
}

export interface List<T> {
  readonly title: string;
  readonly help: string;
  readonly columns: Record<string, (item: T) => string | number>;
  /** By letter. Enter on a row with none takes the first. */
  readonly lineCommands: Record<string, LineCommand<T>>;
  readonly keys?: Record<string, { readonly label: string; run(): Promise<unknown> }>;
  load(): Promise<readonly T[]>;
  command?(text: string): Promise<unknown>;
}

const firstRow = 1;
const screenRowOfFirst = 3;

function bodyOf<T>(list: List<T>, shown: readonly T[], legendRow: number): PanelField[] {
  const cells = shown.map((item) => Object.values(list.columns).map((cell) => String(cell(item))));
  const [heading = '', ...lines] = table([Object.keys(list.columns), ...cells]);
  const commands = Object.entries(list.lineCommands).map(([letter, { label }]) => `${letter}=${label}`);
  const help = `Type a letter here, on as many rows as you like, and press Enter.\n\n${commands.join('\n')}`;
  return [
    { row: 0, column: 3, text: heading, colour: 'white', bright: true },
    ...lines.flatMap((text, index): PanelField[] => [
      { row: firstRow + index, column: 1, text: '_', name: `row${index}`, length: 1, colour: 'yellow', help },
      { row: firstRow + index, column: 3, text, colour: 'green' },
    ]),
    ...textRows(shown.length === 0 ? ['  There is nothing to show.'] : [], {}, firstRow),
    ...textRows([commands.join(' ')], { colour: 'turquoise' }, legendRow),
  ];
}

/** Line commands run from the top, and the first that fails stops the rest. */
async function obey<T>(
  session: Session,
  list: List<T>,
  shown: readonly T[],
  { key, typed, command, cursor }: Answer,
): Promise<void> {
  if (key !== 'ENTER') return void (await list.keys?.[key]?.run());
  const marked = shown
    .map((item, index) => ({ item, letter: (typed[`row${index}`] ?? '').replace('_', '').toUpperCase() }))
    .filter(({ letter }) => letter);
  const letters = Object.keys(list.lineCommands);
  const unknown = marked.find(({ letter }) => !letters.includes(letter));
  if (unknown) throw wrong(`${unknown.letter} is no line command here. Use ${letters.join(', ')}.`);

  const pointed = shown[cursor.row - screenRowOfFirst];
  if (marked.length === 0 && !command && pointed) marked.push({ item: pointed, letter: letters[0] ?? '' });
  for (const { item, letter } of marked) {
    const { label = '', asks, run } = list.lineCommands[letter] ?? {};
    const row = Object.values(list.columns)
      .map((cell) => cell(item))
      .join('  ');
    if (asks && !(await session.confirm(label, row))) return;
    await run?.(item);
  }
  if (command && !list.command) throw wrong('This panel takes line commands only, left of a row.');
  if (command) await list.command?.(command);
}

export async function showList<T>(session: Session, list: List<T>): Promise<void> {
  const room = session.bodyRows - 2;
  const keys = Object.entries(list.keys ?? {}).map(([key, { label }]) => ` ${key}=${label}`);
  let items = await list.load();
  for (let first = 0; ; ) {
    first = Math.max(first < items.length ? first : items.length - room, 0);
    const shown = items.slice(first, first + room);
    const answer = await session.ask({
      title: `${list.title}  ${shown.length > 0 ? first + 1 : 0}-${first + shown.length} OF ${items.length}`,
      help: `${list.help}\n\nType a line command left of a row, and press Enter. The row above the keys names them.`,
      legend: `PF1=Help PF3=Return PF4=Refresh PF7=Back PF8=Forward${keys.join('')}`,
      body: bodyOf(list, shown, session.bodyRows - 1),
    });
    if (answer.key === 'PF3') return;
    if (answer.key === 'PF7') first -= room;
    else if (answer.key === 'PF8') first += first + room < items.length ? room : 0;
    else {
      await session.attempt(() => obey(session, list, shown, answer));
      items = (await session.attempt(list.load)) ?? items;
    }
  }
}
