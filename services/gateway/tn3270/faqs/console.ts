// FAQS's console panel: its command line, PF keys, timed redisplay and CURSOR.
import { keyCommands } from '../../../../lib/automation/arguments.ts';
import { GetSessionResponse } from '../../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { browse, textOf } from '../dialogs/browse.ts';
import { bodyTop, type Panel, type PanelField, textRows } from '../panel.ts';
import type { Position } from '../protocol/index.ts';
import { enterCommand } from '../service-calls.ts';
import { type Answer, type Redisplay, type Session, wrong } from '../session.ts';
import { rowsOf } from './console-rows.ts';
import { Display } from './display.ts';
import { type PanelState, panelCommands, panelHelp } from './panel-commands.ts';

const usualKeys = { PF13: 'CURSOR', PF14: 'CURSOR MSG' };
const recalledMax = 20;

class ConsolePanel implements PanelState {
  readonly session: Session;
  readonly display: Display;
  redisplaySeconds = 0;
  isOver = false;
  private keys = GetSessionResponse.create();
  private cursor: Position = { row: 0, column: 0 };
  private history: string[] = [];
  private recalled = -1;

  constructor(session: Session) {
    this.session = session;
    this.display = new Display(session);
  }

  async run(firstCommand: string): Promise<void> {
    await this.readKeys();
    await this.display.refresh();
    if (firstCommand) await this.session.attempt(() => this.enter(firstCommand));
    while (!this.isOver) {
      const answer = await this.session.ask(this.panel(), this.redisplay());
      await this.session.attempt(() => this.obey(answer));
    }
  }

  async enter(text: string): Promise<void> {
    const { session } = this;
    const own = panelCommands.find(({ form }) => form.test(text));
    if (own) {
      await own.run(this, ...(own.form.exec(text)?.slice(1) ?? []));
      if (own.leaves) await Promise.all([this.readKeys(), this.display.refresh()]);
      return;
    }
    const { messages } = await enterCommand(session, { text });
    const rows = rowsOf(session, messages).map((row) => row.text);
    if (rows.length > session.bodyRows / 2) await browse(session, 'ANSWER', textOf(rows));
    await this.display.refresh(messages);
  }

  recall(): void {
    this.recalled = (this.recalled + 1) % Math.max(this.history.length, 1);
  }

  listKeys(): string[] {
    const order = (key: string): string => key.slice(0, 2) + key.slice(2).padStart(2, '0');
    return Object.entries(this.keys.keys)
      .sort(([one], [other]) => order(one).localeCompare(order(other)))
      .map(([key, command]) => `${key}=${command}`);
  }

  async openLine(prefix: string): Promise<void> {
    const panel = this.panel(false);
    const row = this.cursor.row - bodyTop;
    const column = Math.max(this.cursor.column, 1);
    const shown = panel.body.find((field) => field.row === row && field.column === 1);
    if (!shown || row >= this.session.bodyRows)
      throw wrong('Put the cursor on a line of the console, and then press the key for CURSOR.');

    const rest = shown.text.slice(column - 1);
    const text = prefix ? `${prefix} ${rest.trim().split(/\s+/)[0]}` : rest;
    const start = Math.min(Math.max(column, 3), this.session.size.columns - 20);
    const line: PanelField[] = [
      { row, column: 1, text: `${shown.text.slice(0, start - 3).padEnd(start - 3)}>`, colour: 'white' },
      {
        row,
        column: start,
        text,
        name: 'line',
        length: this.session.size.columns - start - 1,
        colour: 'yellow',
        highlight: 'underline',
      },
    ];
    const { key, typed } = await this.session.ask({
      ...panel,
      help: 'Type over the line, and press Enter to send all of it from > on as a command or a reply.',
      takesHelp: false,
      legend: 'Enter=Send PF1=Help PF3=Quit',
      command: null,
      body: [...panel.body.filter((field) => field.row !== row), ...line],
    });
    if (key === 'ENTER') await this.enter((typed.line ?? text).trim());
  }

  private async readKeys(): Promise<void> {
    const given = await this.session.call(({ console }, calling) => console.getSession({}, calling));
    this.keys = { ...given, keys: { ...usualKeys, ...given.keys } };
  }

  private async obey({ key, command, cursor }: Answer): Promise<void> {
    this.cursor = cursor;
    const { recalled } = this;
    const typed = command === this.history[recalled] && key !== 'ENTER' ? '' : command;
    if (key === 'PF1' && !typed) return this.session.explain('FAQS CONSOLE', panelHelp);
    const commands =
      key === 'ENTER' || key === 'CLEAR' ? [typed].filter(Boolean) : keyCommands(this.keys, key, typed);
    if (!commands.includes('RECALL')) this.recalled = -1;
    if (commands.length === 0 && key.startsWith('P'))
      throw wrong(`${key} has no command. Q PF lists the keys.`);
    if (commands.length === 0) return this.display.refresh();

    // A reply may be a secret.
    if (key === 'ENTER' && !/^\d/.test(typed)) this.history = [typed, ...this.history].slice(0, recalledMax);
    for (const each of commands) await this.enter(each);
  }

  private panel(isTimed = this.redisplaySeconds > 0): Panel {
    const { display, session } = this;
    const mode = this.redisplaySeconds > 0 ? ' (OPERATOR MODE)' : '';
    const prompt = `ENTER FAQS COMMAND${mode}${isTimed && display.isCurrent ? ' (TIMED RE-DISPLAY)' : ''}`;
    const moving = ['PF7', 'PF8'].flatMap((key) =>
      this.keys.keys[key] ? [`${key}=${this.keys.keys[key]}`] : [],
    );
    return {
      title: `FAQS CONSOLE  ${display.isCurrent ? display.command : 'EARLIER LINES'}`,
      help: panelHelp,
      takesHelp: true,
      legend: ['PF1=Help', ...moving, ' Q PF lists the keys, MENU the panels; END leaves'].join(' '),
      command: this.history[this.recalled] ?? '',
      body: [...display.fields(), ...textRows([prompt], { colour: 'white' }, session.bodyRows)],
    };
  }

  private redisplay(): Redisplay | undefined {
    if (this.redisplaySeconds === 0 || !this.display.isCurrent) return undefined;
    const idleMinutes = this.session.visitor?.login?.profile?.redisplay?.idleMinutes ?? 5;
    const endAt = this.session.now + idleMinutes * 60_000;
    let hasEnded = false;
    return {
      everyMs: this.redisplaySeconds * 1000,
      next: async () => {
        if (hasEnded) return undefined;
        hasEnded = this.session.now >= endAt;
        // Through an outage the panel stays, without the words that promise news.
        const isFresh = await this.display.refresh().then(
          () => true,
          () => false,
        );
        return this.panel(isFresh && !hasEnded);
      },
    };
  }
}

export function operate(session: Session, firstCommand: string): Promise<void> {
  return new ConsolePanel(session).run(firstCommand);
}
