// What the console panel shows: the current console under one of its heads, or a page of the log.
import type { ConsoleMessage } from '../../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { type PanelField, textRows } from '../panel.ts';
import { enterCommand } from '../service-calls.ts';
import { type Session, wrong } from '../session.ts';
import { type ConsoleRow, rowFields, rowsOf } from './console-rows.ts';

const windowColumns = 38;

export class Display {
  /** D C, or one of D S. */
  command = 'D C';
  /** The partitions take turns in a head that is too small for them. */
  scrolls = false;
  /** False while older lines are shown. */
  isCurrent = true;
  private readonly session: Session;
  private head: string[] = [];
  private rows: ConsoleRow[] = [];
  private pinned: ConsoleMessage[] = [];
  /** The rows below the screen. */
  private below = 0;
  private turn = 0;

  constructor(session: Session) {
    this.session = session;
  }

  /** `answers` may be too new for the log. */
  async refresh(answers: readonly ConsoleMessage[] = [], command = this.command): Promise<void> {
    const [{ head, messages }, { prompts }, held] = await Promise.all([
      this.fetch(command),
      this.session.call(({ console }, calling) => console.listPrompts({}, calling)),
      this.session.call(({ console }, calling) => console.listHeld({}, calling)),
    ]);
    // An empty console answers with a word of its own.
    const lines = command.startsWith('D S') ? head : [];
    const unlogged = answers.filter(({ id }) => !messages.some((each) => each.id === id));
    this.rows = rowsOf(this.session, [...messages, ...unlogged]);
    this.pinned = [...new Map([...prompts, ...held.messages].map((each) => [each.id, each])).values()];
    [this.command, this.head, this.isCurrent, this.below] = [command, lines, true, 0];
    this.turn = this.scrolls ? this.turn + 1 : 0;
  }

  /** D L or D F. A page of messages can have more rows than the screen, and then those come first. */
  async page(command: string): Promise<void> {
    const isForward = /^D F/.test(command);
    const room = this.isCurrent ? this.layout().room : this.session.bodyRows;
    const above = this.rows.length - this.below - room;
    if (command === 'D L' && above > 0)
      this.below += Math.min(room, Math.max(this.rows.length - this.below - this.session.bodyRows, 0));
    else if (isForward && this.below > 0) this.below = Math.max(this.below - room, 0);
    else {
      const { messages } = await this.fetch(command);
      if (messages.length === 0 && isForward) return this.refresh();
      if (messages.length === 0) return this.session.say('No earlier line is found.');
      this.rows = rowsOf(this.session, messages);
      this.below = isForward ? Math.max(this.rows.length - this.session.bodyRows, 0) : 0;
    }
    this.isCurrent = false;
  }

  fields(): PanelField[] {
    const { session } = this;
    const end = this.rows.length - this.below;
    if (!this.isCurrent)
      return rowFields(session, this.rows.slice(Math.max(end - session.bodyRows, 0), end), 0);

    const { head, pinned, room } = this.layout();
    const body = rowFields(session, [...pinned, ...this.rows.slice(-room)], this.isWindow ? 0 : head.length);
    if (!this.isWindow) return [...textRows(head, { colour: 'turquoise' }), ...body];
    const column = session.size.columns - windowColumns - 1;
    const look = { column, length: windowColumns, colour: 'turquoise', highlight: 'reverse' } as const;
    const beside = body.filter((field) => field.row >= head.length || field.column < column);
    return [...beside, ...head.map((text, row) => ({ ...look, row, text: text.padEnd(windowColumns) }))];
  }

  private get isWindow(): boolean {
    return this.command.endsWith('W');
  }

  /** Open prompts and held lines stay on top once they have rolled off. */
  private layout(): { head: string[]; pinned: ConsoleRow[]; room: number } {
    const { bodyRows, size } = this.session;
    const [heading, ...partitions] = this.head;
    const headRoom = Math.floor(bodyRows / 2) - 2;
    const first = (this.turn % Math.max(Math.ceil(partitions.length / headRoom), 1)) * headRoom;
    const rule = this.isWindow ? [] : ['-'.repeat(size.columns - 2)];
    const head =
      heading === undefined ? [] : [heading, ...partitions.slice(first, first + headRoom), ...rule];

    const free = bodyRows - (this.isWindow ? 0 : head.length);
    let pinned: ConsoleRow[] = [];
    for (let count = -1; count < pinned.length; ) {
      count = pinned.length;
      const visible = this.rows.slice(count - free);
      const gone = this.pinned.filter(({ id }) => !visible.some(({ message }) => message.id === id));
      pinned = rowsOf(this.session, gone).slice(0, Math.floor(free / 2));
    }
    return { head, pinned, room: free - pinned.length };
  }

  private async fetch(text: string): Promise<{ head: string[]; messages: ConsoleMessage[] }> {
    const request = { text, redisplay: true, pageSize: this.session.bodyRows };
    const { messages, returnCode, ownMessages = 0 } = await enterCommand(this.session, request);
    if (returnCode >= 8) throw wrong(messages.flatMap(({ lines }) => lines).join('\n'));
    return {
      head: messages.slice(0, ownMessages).flatMap(({ lines }) => lines),
      messages: messages.slice(ownMessages),
    };
  }
}
