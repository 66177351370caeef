// BIM-EDIT on a full screen. The editor's engine does the editing: this only carries what was typed and shown.
import { randomUUID } from 'node:crypto';
import {
  type ConverseResponse,
  Input,
  ReturnCode,
  type Screen,
  SessionKind,
} from '../../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { headingOf } from '../../../../lib/displays/editor-screens.ts';
import { refusalOf } from '../../../../lib/platform/rpc/status.ts';
import { report } from '../dialogs/browse.ts';
import { lineFields, textColumns, typedIn } from '../dialogs/line-area.ts';
import { bodyRows, commandField, type Panel, textRows } from '../panel.ts';
import { defaultSize, type Size } from '../protocol/index.ts';
import type { Answer, Session } from '../session.ts';
import { answerMap, showMap } from './maps.ts';

const starts = [
  'EDIT library.member   Changes a member',
  'LIBRARY library       Lists the members, with line commands',
  'LIBL                  Lists the libraries',
  'LIBQ                  Lists your mail',
  'TODAY                 Shows the calendar',
  'SCREEN ALT            Uses all of a larger screen',
  'HELP                  Lists every command',
];
const help = [
  'Type over the text, put line commands in the area on the left, and commands on the command line, with ; between them.',
  'FILE saves and ends, and END NOSAVE drops your changes. MENU leaves with all sessions open: they are there again when you return, also after a lost connection.',
  '',
  ...starts,
].join('\n');
const areaHelp =
  'A line command: I inserts, D deletes, " repeats, and C or M copies or moves to where A or B stands. A count may follow, and a doubled letter marks each end of a block. In a directory, E edits and L lists. HELP LCA tells all.';

class FullScreen {
  private readonly session: Session;
  private readonly terminal: string;
  private isAlternate = false;

  constructor(session: Session, terminal: string) {
    this.session = session;
    this.terminal = terminal;
  }

  private get size(): Size {
    return this.isAlternate ? this.session.size : defaultSize;
  }

  async enter(given: Partial<Input>): Promise<Screen> {
    const room = { rows: bodyRows(this.size) - 1, columns: textColumns(this.size) };
    const input = Input.create({ requestId: randomUUID(), terminal: this.terminal, ...room, ...given });
    const { screen, returnCode } = await this.converse(input);
    if (!screen) throw new Error('The editor gave no answer. Press Enter to see where you are.');
    if (screen.map) await answerMap(this.session, screen.map, screen.message);

    const mustRedraw = screen.map !== undefined || screen.alternate !== this.isAlternate;
    this.isAlternate = screen.alternate;
    const shown = mustRedraw ? await this.enter({}) : screen;
    if (screen.message)
      await report(this.session, 'BIM-EDIT', screen.message.split('\n'), returnCode !== ReturnCode.OK);
    return shown;
  }

  /** Each input has a stream of its own, so that no token has to outlast the user's thinking. */
  private converse(input: Input): Promise<Partial<ConverseResponse>> {
    return this.session.call(async ({ sessions }, calling) => {
      const stream = await sessions.converse(calling);
      stream.on('error', () => undefined).write({ input });
      try {
        const responses: AsyncIterable<ConverseResponse> = stream.iterator({ destroyOnReturn: false });
        for await (const response of responses) {
          const { map, message = '' } = response.screen ?? {};
          if (response.returnCode !== ReturnCode.UNSPECIFIED) return response;
          if (map?.awaits)
            stream.write({ input: Input.create({ answers: [await answerMap(this.session, map, message)] }) });
          else if (map) showMap(this.session, map, message, true);
        }
        return {};
      } catch (error) {
        throw refusalOf(error, 'The editor');
      } finally {
        stream.end().resume();
      }
    });
  }

  panelOf(screen: Screen): Panel {
    const { size } = this;
    const { rows, firstColumn, kind, keys, sessions } = screen;
    const named = Object.entries(keys).sort(
      ([one], [other]) => Number(one.slice(2)) - Number(other.slice(2)),
    );
    return {
      title: sessions > 0 ? headingOf(screen) : `BIM-EDIT  GROUP ${screen.group} HAS NO SESSION`,
      help,
      takesHelp: keys.PF1 !== 'HELP',
      legend:
        sessions > 0
          ? named.map(([key, command]) => `${key.slice(2)}=${command.split(' ')[0]}`).join(' ')
          : 'PF1=Help PF3=Return',
      size,
      body:
        sessions > 0
          ? lineFields(rows, { size, firstColumn, isOpen: kind !== SessionKind.LIST, help: areaHelp })
          : textRows(starts, {}, 1),
    };
  }
}

const isLeaving = ({ key, command }: Answer): boolean => key === 'ENTER' && /^MENU$/i.test(command);

/** With `terminal`, it is one piece of editing for another dialog, and ends with its session. */
export async function edit(session: Session, commands: string, terminal?: string): Promise<void> {
  const editor = new FullScreen(session, `${terminal ?? 'T'}${session.number}`);
  let screen = await editor.enter({ commands });
  let cursor: Panel['cursor'];
  let typed: Panel['typed'];

  while (!terminal || screen.sessions > 0) {
    const answer = await session.ask({ ...editor.panelOf(screen), cursor, typed });
    const { key, command } = answer;
    if (key === 'PF3' && screen.sessions === 0) return;

    const changes = typedIn(screen.rows, answer);
    const input = {
      ...changes,
      screenEtag: screen.etag,
      commands: isLeaving(answer) ? '' : command,
      key: key.startsWith('PF') ? key : '',
    };
    const next = await session.attempt(() => editor.enter(input));
    if (next && (isLeaving(answer) || (/^LOGOFF\b/i.test(command) && next.sessions === 0))) return;
    screen = next ?? screen;
    typed = next ? undefined : { ...answer.typed, [commandField]: '' };

    const inserted = changes.lineCommands.find((each) => /^I\d*$/i.test(each.command));
    const staysInText = key === 'ENTER' && !command;
    cursor = inserted ? `text${inserted.line + 1}` : staysInText ? answer.cursor : undefined;
  }
}
