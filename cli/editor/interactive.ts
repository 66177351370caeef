/** The editor at a terminal: the screen is drawn anew after each line that is typed. */

import { randomUUID } from 'node:crypto';
import { createInterface, type Key } from 'node:readline';
import {
  type ConverseResponse,
  Input,
  MapAnswer,
  type MapScreen,
  ReturnCode,
  type Screen,
  type SessionServiceService,
} from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { headingOf, numberedRows } from '../../lib/displays/editor-screens.ts';
import { cut } from '../../lib/editing/columns.ts';
import { mapLines } from '../../lib/editing/maps.ts';
import { hasTextAfter, isTerminator } from '../../lib/editing/operands.ts';
import { isRefusal } from '../../lib/platform/refusal.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { refusalOf } from '../../lib/platform/rpc/status.ts';
import { messageOf } from '../../lib/terminal/failure.ts';
import { printable, writeBytes } from '../../lib/terminal/output.ts';
import { keyName } from '../console/typing.ts';

const hint = 'HELP | 12 D3: line command | 12=text: type over | F3 end | F7 F8 page | Ctrl-D';
const gutter = 7;
const clearScreen = '\x1b[H\x1b[2J';

function ruler({ firstColumn, columns }: Screen): string {
  const mark = (column: number): string =>
    column % 10 === 0 ? String((column / 10) % 10) : column % 5 === 0 ? '|' : '-';
  return (
    ' '.repeat(gutter) + Array.from({ length: columns }, (_, index) => mark(firstColumn + index)).join('')
  );
}

function draw(screen: Screen): Promise<void> {
  const width = process.stdout.columns || 80;
  const session =
    screen.sessions > 0
      ? [headingOf(screen), ruler(screen), ...numberedRows(screen)]
      : [`Group ${screen.group} has no session.`];
  const body = screen.map ? mapLines(screen.map.fields) : [...session, hint];
  const lines = [
    ...body.map((line) => cut(printable(line), 1, width)),
    ...screen.message.split('\n').map(printable),
  ];
  return writeBytes(`${clearScreen}${screen.map?.alarm ? '\x07' : ''}${lines.join('\n')}\n`);
}

function inputOf(typed: string, key: string): Partial<Input> {
  const [, line, sign, text = ''] = /^\s*(\d+)(=|\s+)(.*)$/.exec(typed) ?? [];
  if (sign === '=') return { overtypes: [{ line: Number(line), text }], key };
  if (/^\s*\d+\s*$/.test(typed)) return { commands: `POSITION ${typed}`, key };
  return { commands: line ? `LCA ${typed}` : typed, key };
}

export async function converse(
  sessions: Client<typeof SessionServiceService>,
  { terminal, rows }: { terminal: string | undefined; rows: number },
): Promise<number> {
  const keyboard = createInterface({ input: process.stdin, output: process.stdout });
  const lines = keyboard[Symbol.asyncIterator]();
  let pressed = '';
  let isHidden = false;
  let isAsking = false;
  let cancel = (): void => keyboard.close();
  const press = (key: string): void => {
    pressed = key;
    keyboard.write('\n');
  };
  keyboard.on('SIGINT', () => cancel());
  process.stdin.on('keypress', (_text: string, key: Key) => {
    if (isHidden) process.stdout.write(`\r\x1b[K${keyboard.getPrompt()}`);
    const name = keyName(key);
    if (name) press(name);
  });

  const ask = async (prompt: string): Promise<{ text: string; key: string } | undefined> => {
    keyboard.setPrompt(prompt);
    keyboard.prompt();
    isAsking = true;
    const { done, value } = await lines.next();
    isAsking = false;
    const key = pressed;
    pressed = '';
    return done ? undefined : { text: value, key };
  };

  const fill = async ({ fields }: MapScreen): Promise<MapAnswer> => {
    const answer = MapAnswer.create();
    const inputs = fields.filter(({ name }) => name);
    for (const { name, hidden } of inputs.length > 0 ? inputs : [{ name: '', hidden: false }]) {
      isHidden = hidden;
      const { text, key } = (await ask(`${name || 'Enter, or a PF key'}: `)) ?? { text: '', key: 'PF3' };
      isHidden = false;
      if (name && text) answer.values[name] = text;
      if (key) return { ...answer, key, cursorField: name };
    }
    return answer;
  };

  /** Each input has a stream of its own, so that no token has to outlast the user's thinking. */
  const exchange = async (given: Partial<Input>): Promise<Screen | undefined> => {
    const room = {
      rows: rows || Math.max((process.stdout.rows || 24) - 6, 3),
      columns: Math.min((process.stdout.columns || 80) - gutter, 1000),
    };
    const stream = await sessions.converse();
    cancel = () => {
      stream.cancel();
      if (isAsking) press('PF3');
    };
    stream.write({ input: Input.create({ requestId: randomUUID(), terminal, ...room, ...given }) });
    try {
      const responses: AsyncIterable<ConverseResponse> = stream.iterator({ destroyOnReturn: false });
      for await (const { returnCode, screen } of responses) {
        if (returnCode !== ReturnCode.UNSPECIFIED || !screen) return screen;
        await draw(screen);
        if (screen.map?.awaits) stream.write({ input: Input.create({ answers: [await fill(screen.map)] }) });
      }
      return undefined;
    } catch (error) {
      const refusal = refusalOf(error, 'The editor');
      throw isRefusal(refusal, 'CANCELLED') ? new Error('The command is cancelled.') : refusal;
    } finally {
      cancel = () => keyboard.close();
      stream.on('error', () => undefined).end();
      stream.resume();
    }
  };

  try {
    let screen = await exchange({});
    while (screen) {
      await draw(screen);
      const typed = await ask('=> ');
      if (!typed) break;
      for (
        let line = typed.text;
        hasTextAfter(typed.text.split('\n')[0] ?? '') && !isTerminator(line);
        typed.text += `\n${line}`
      )
        line = (await ask('text, or ++/*> '))?.text ?? '++/*';
      const last: Screen = screen;
      screen = await exchange({ ...inputOf(typed.text, typed.key), screenEtag: last.etag }).catch(
        (error: unknown) => ({ ...last, map: undefined, message: messageOf(error) }),
      );
      if (/^\s*LOGOFF\b/i.test(typed.text) && screen?.sessions === 0 && !screen.message) return 0;
    }
    await writeBytes(
      `\n${screen?.changed ? 'The session keeps its changes and its lock until you come back.\n' : ''}`,
    );
    return 0;
  } finally {
    keyboard.close();
  }
}
