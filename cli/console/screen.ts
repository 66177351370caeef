/** Shows each message once, above the pinned lines and the line that the operator is typing. */
import { clearScreenDown, createInterface, cursorTo, type Interface, moveCursor } from 'node:readline';
import { bareLines } from '../../lib/console-log/console-lines.ts';
import type { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { printable, progress, writeBytes } from '../../lib/terminal/output.ts';
import { coloured, wantsColour } from './colours.ts';
import { consoleLines } from './layout.ts';
import { historyMax } from './typing.ts';

const rememberedMax = 10_000;
const arrow = '==> ';

export interface Typing {
  readonly history: string[];
  complete(line: string): [string[], string];
}

export class Screen {
  readonly interactive = Boolean(process.stdin.isTTY && process.stdout.isTTY);
  /** Only at a terminal. */
  editor: Interface | undefined;
  private readonly shown = new Set<string>();
  private readonly paint = wantsColour() ? coloured : (line: string): string => line;
  private pinned: string[] = [];

  async *input({ history, complete }: Typing): AsyncGenerator<string> {
    const output = this.interactive ? process.stdout : undefined;
    if (output)
      progress('Type a command, a reply that starts with its id, or HELP. Tab completes. Ctrl-D leaves.');
    const lines = createInterface({
      input: process.stdin,
      output,
      history,
      historySize: historyMax,
      completer: output && complete,
    });
    this.editor = output && lines;
    lines.on('SIGINT', () => lines.close());
    lines.on('close', () => {
      if (this.editor) process.stdout.write('\n');
      this.editor = undefined;
    });
    // What was typed comes back from the log, with its secrets masked.
    lines.on('line', (line) => {
      if (!this.editor) return;
      this.erase(this.pinned.length + Math.floor((arrow.length + line.length) / this.columns) + 1);
      this.editor.prompt();
    });

    this.editor?.setPrompt(this.promptText);
    this.editor?.prompt();
    for await (const line of lines) if (line.trim() !== '') yield line.trim();
  }

  has({ id }: ConsoleMessage): boolean {
    return this.shown.has(id);
  }

  showNew(messages: readonly ConsoleMessage[]): Promise<void> {
    const fresh = messages.filter((message) => !this.has(message));
    for (const { id } of fresh) this.shown.add(id);
    for (const oldest of this.shown) {
      if (this.shown.size <= rememberedMax) break;
      this.shown.delete(oldest);
    }
    const bell = this.editor && fresh.some(({ display }) => display?.beep) ? '\x07' : '';
    return this.show(fresh, bell);
  }

  show(messages: readonly ConsoleMessage[], before = ''): Promise<void> {
    const lines = messages.flatMap((message) =>
      consoleLines(message).map((line) => this.paint(printable(line), message)),
    );
    return lines.length > 0 ? this.redraw(`${before}${lines.join('\n')}\n`) : Promise.resolve();
  }

  /** Fills the screen anew, for a display that is repeated. */
  replaceWith(messages: readonly ConsoleMessage[]): Promise<void> {
    return this.show(messages, this.editor ? '\x1b[H\x1b[2J' : '');
  }

  complain(text: string): void {
    if (this.editor) void this.redraw(`${text.split('\n').map(printable).join('\n')}\n`);
    else progress(text);
  }

  /** Held lines are numbered, for K E. They take a third of the screen at most. */
  pin(held: readonly ConsoleMessage[], prompts: readonly ConsoleMessage[]): void {
    const row = (label: string, message: ConsoleMessage): string =>
      this.paint(
        printable(`${label.padStart(3)} ${bareLines(message)[0]}`).slice(0, this.columns - 1),
        message,
      );
    const rows = [
      ...prompts.map((message) => row('?', message)),
      ...held.map((message, index) => row(String(index + 1), message)),
    ];
    const room = Math.max(Math.floor((process.stdout.rows || 24) / 3), 2);
    const title = rows.length > room ? `-- ${rows.length - room} more: D C shows all ` : '';
    const pinned = rows.length > 0 ? [title.padEnd(this.columns - 1, '-'), ...rows.slice(0, room)] : [];
    if (this.editor && pinned.join() !== this.pinned.join()) void this.redraw('', pinned);
  }

  private get columns(): number {
    return process.stdout.columns || 80;
  }

  private get promptText(): string {
    return [...this.pinned, arrow].join('\n');
  }

  private erase(rows: number): void {
    moveCursor(process.stdout, 0, -rows);
    cursorTo(process.stdout, 0);
    clearScreenDown(process.stdout);
  }

  private redraw(text: string, pinned = this.pinned): Promise<void> {
    const { editor } = this;
    if (!editor) return writeBytes(text);
    const { rows } = editor.getCursorPos();
    this.erase(rows);
    this.pinned = pinned;
    // The editor goes up by as many rows as it last drew, so it is left that many.
    const written = writeBytes(text + '\n'.repeat(rows));
    editor.setPrompt(this.promptText);
    editor.prompt(true);
    return written;
  }
}
