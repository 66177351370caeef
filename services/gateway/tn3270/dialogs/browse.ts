// Reading a text of any length, with FAQS's commands for moving in it.
import { messageRowsMax, textRows, wrapped } from '../panel.ts';
import { type Session, wrong } from '../session.ts';

/** Lines and pages count from 1. */
export interface Text {
  extent(): Promise<{ lines: number; pages: number }>;
  read(first: number, count: number): Promise<string[]>;
  /** The first line from `from` on that has the text, in either case. */
  find(text: string, from: number): Promise<number | undefined>;
  firstLineOf(page: number): Promise<number>;
}

interface View {
  readonly text: Text;
  readonly rows: number;
  readonly marks: Map<string, number>;
  extent: { lines: number; pages: number };
  line: number;
  column: number;
  sought: string;
}

const shift = 40;
const keys: Record<string, string> = {
  PF5: '/',
  PF6: 'PAGE +1',
  PF7: 'BACKWARD',
  PF8: 'FORWARD',
  PF9: 'BOTTOM',
  PF10: 'LEFT',
  PF11: 'RIGHT',
  PF12: 'TOP',
};

async function find(view: View, given: string): Promise<number> {
  const from = given && given !== view.sought ? view.line : view.line + 1;
  view.sought = given || view.sought;
  if (!view.sought) throw wrong('Give the text to look for, as /text/.');
  const found = await view.text.find(view.sought, from);
  if (found === undefined)
    throw wrong(`"${view.sought}" is not found from here on. TOP goes back to the start.`);
  return found;
}

async function currentPage({ text, extent, line }: View): Promise<number> {
  let [low, high] = [1, extent.pages];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((await text.firstLineOf(middle)) <= line) low = middle;
    else high = middle - 1;
  }
  return low;
}

async function turn(view: View, operand = '+1'): Promise<number> {
  const { pages } = view.extent;
  const from = /^[+-]/.test(operand) ? await currentPage(view) : 0;
  const page = operand.toUpperCase() === 'LAST' ? Math.max(pages, 1) : from + Number(operand);
  if (page < 1 || page > Math.max(pages, 1)) throw wrong(`The pages go from 1 to ${pages}.`);
  return view.text.firstLineOf(page);
}

function marked({ marks }: View, name = ''): number {
  const line = marks.get(name.toUpperCase());
  if (line === undefined) throw wrong(`There is no point ${name}. SET ${name} makes it.`);
  return line;
}

function slide(view: View, columns: number): number {
  view.column = Math.max(view.column + columns, 0);
  return view.line;
}

function mark(view: View, name = ''): number {
  view.marks.set(name.toUpperCase(), view.line);
  return view.line;
}

/** Each gives the line to show first. */
const commands: [
  syntax: string,
  summary: string,
  form: RegExp,
  run: (view: View, operand?: string) => number | Promise<number>,
][] = [
  ['Backward', 'A screen back', /^B(?:ACK(?:WARD)?)?$/i, ({ line, rows }) => line - rows],
  [
    'Forward',
    'A screen on',
    /^F(?:ORWARD)?$/i,
    ({ line, rows, extent }) => line + (line + rows > extent.lines ? 0 : rows),
  ],
  ['TOP', 'The first line', /^TOP$/i, () => 1],
  ['BOTtom', 'The last screen', /^BOT(?:TOM)?$/i, ({ extent, rows }) => extent.lines - rows + 1],
  [
    'Next n, +n',
    'n lines on',
    /^(?:N(?:EXT)?|\+)\s*(\d+)?$/i,
    ({ line }, count = '1') => line + Number(count),
  ],
  ['Up n, -n', 'n lines back', /^(?:UP?|-)\s*(\d+)?$/i, ({ line }, count = '1') => line - Number(count)],
  ['LINE n, :n', 'That line', /^(?:LINE|:)\s*(\d+)$/i, (_view, line) => Number(line)],
  ['PAGE n|+n|-n|LAST', 'The start of a page', /^PAGE\s*([+-]?\d+|LAST)?$/i, turn],
  [
    '/text/',
    'The next line with the text, in either case; / alone looks again',
    /^\/(.*?)\/?$/,
    (view, text = '') => find(view, text),
  ],
  ['SET .name', 'Makes the first line shown a reference point', /^SET\s+(\.\S+)$/i, mark],
  ['.name', 'Goes to a reference point', /^(\.\S+)$/, marked],
  [
    'LEFT n',
    'Shows columns further left',
    /^LEFT\s*(\d+)?$/i,
    (view, count) => slide(view, -Number(count ?? shift)),
  ],
  [
    'RIGHT n',
    'Shows columns further right',
    /^RIGHT\s*(\d+)?$/i,
    (view, count) => slide(view, Number(count ?? shift)),
  ],
];

const keyList = Object.entries(keys)
  .map(([key, command]) => `${key}=${command}`)
  .join('  ');
const help = [
  ...commands.map(([syntax, summary]) => `${syntax.padEnd(19)}${summary}`),
  `${'Q PF'.padEnd(19)}Lists the keys`,
  '',
  'Enter alone shows what has been written since.',
].join('\n');

async function move(view: View, command: string): Promise<void> {
  const [, , form, run] = commands.find(([, , each]) => each.test(command)) ?? [];
  if (!form || !run) throw wrong(`${command} is no command here. PF1 lists them.`);
  view.line = Math.max(Math.min(await run(view, form.exec(command)?.[1]), view.extent.lines), 1);
}

/** Tabs stop at every eighth column. */
const expanded = (line: string): string =>
  line
    .replaceAll('\f', '')
    .split('\t')
    .reduce((left, next) => left + ' '.repeat(8 - (left.length % 8)) + next);

export async function browse(session: Session, title: string, text: Text, firstCommand = ''): Promise<void> {
  const rows = session.bodyRows;
  const view: View = {
    text,
    rows,
    marks: new Map(),
    extent: await text.extent(),
    line: 1,
    column: 0,
    sought: '',
  };
  if (firstCommand) await move(view, firstCommand);
  for (;;) {
    const lines = (await session.attempt(() => text.read(view.line, rows))) ?? [];
    const { key, command } = await session.ask({
      title: `${title}  LINE ${view.line} OF ${view.extent.lines}${view.column > 0 ? `  COL ${view.column + 1}` : ''}`,
      help,
      legend: 'PF1=Help PF3=Return PF5=Find PF7/8=Scroll PF9=End PF10/11=Left/right PF12=Top',
      body: textRows(lines.map((line) => expanded(line).slice(view.column))),
    });
    if (key === 'PF3') return;
    const wanted = key === 'ENTER' ? command : keys[key];
    await session.attempt(async () => {
      view.extent = await text.extent();
      if (/^Q(UERY)?\s+PF$/i.test(wanted ?? '')) session.say(keyList);
      else if (wanted) await move(view, wanted);
    });
  }
}

export function textOf(lines: readonly string[]): Text {
  return {
    extent: async () => ({ lines: lines.length, pages: 1 }),
    read: async (first, count) => lines.slice(first - 1, first - 1 + count),
    firstLineOf: async () => 1,
    async find(text, from) {
      const sought = text.toUpperCase();
      return (
        lines.findIndex((line, index) => index >= from - 1 && line.toUpperCase().includes(sought)) + 1 ||
        undefined
      );
    },
  };
}

/** A short answer is the next panel's message, and a long one is browsed. */
export async function report(
  session: Session,
  title: string,
  lines: readonly string[],
  isFault = false,
): Promise<void> {
  const fitted = wrapped(lines.join('\n'), session.size.columns - 2);
  if (fitted.length <= (isFault ? messageRowsMax : 2)) session.say(lines.join('\n'), isFault);
  else await browse(session, title, textOf(fitted));
}
