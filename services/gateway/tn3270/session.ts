// A person at a terminal: what every dialog asks questions and makes calls through.
import { formatTime, ScheduleError, wallClock } from '../../../lib/calendar/index.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import type { Backends } from '../backends.ts';
import type { Gateway } from '../gateway.ts';
import type { Visitor } from '../visitors.ts';
import {
  bodyRows,
  commandField,
  fieldAt,
  type Message,
  type Panel,
  screenOf,
  textRows,
  wrapped,
} from './panel.ts';
import type { Keystroke, Size } from './protocol/index.ts';
import type { Terminal } from './terminal.ts';

export interface Answer extends Keystroke {
  /** The command line, trimmed. */
  readonly command: string;
}

export interface Redisplay {
  readonly everyMs: number;
  /** Undefined ends the redisplay. */
  next(): Promise<Panel | undefined>;
}

export const wrong = (text: string): Refusal => new Refusal('INVALID_ARGUMENT', text);

export class Session {
  readonly gateway: Gateway;
  readonly terminal: Terminal;
  visitor: Visitor | undefined;
  /** Among this user's terminals, from 1. */
  number = 0;
  private message: Message | undefined;

  constructor(gateway: Gateway, terminal: Terminal) {
    this.gateway = gateway;
    this.terminal = terminal;
  }

  get user(): string {
    return this.visitor?.login?.user?.name ?? '';
  }

  get size(): Size {
    return this.terminal.device.size;
  }

  get bodyRows(): number {
    return bodyRows(this.size);
  }

  get now(): number {
    return this.gateway.service.clock.now();
  }

  /** `mm/dd hh:mm:ss` in the site's zone. */
  dateAndTime(time: Date | undefined): string {
    if (!time) return '';
    const { month, day, seconds } = wallClock(time.getTime(), this.gateway.service.site.zone);
    return `${[month, day].map((part) => String(part).padStart(2, '0')).join('/')} ${formatTime(seconds)}`;
  }

  /** The field that the latest failed attempt was refused for, as a record's path or an option's name. */
  faultyField: string | undefined;

  call<T>(work: (backends: Backends, calling: CallOptions) => Promise<T>): Promise<T> {
    if (!this.visitor) throw new Refusal('UNAUTHENTICATED', 'Sign on first.');
    return this.visitor.call((calling) => work(this.gateway.backends, calling), this.terminal.signal);
  }

  /** On the next panel. */
  say(text: string, isFault = false): void {
    this.message = text ? { text, isFault } : undefined;
  }

  /** A failure becomes the next panel's message, and undefined. */
  async attempt<T>(work: () => T | Promise<T>): Promise<T | undefined> {
    this.faultyField = undefined;
    try {
      return await work();
    } catch (error) {
      this.terminal.signal.throwIfAborted();
      this.say(messageOf(error), true);
      if (error instanceof Refusal) this.faultyField = error.field;
      if (error instanceof ScheduleError) this.faultyField = error.option;
      return undefined;
    }
  }

  /** Answers PF1 itself, and keeps what was typed before it. */
  async ask(panel: Panel, redisplay?: Redisplay): Promise<Answer> {
    const { message } = this;
    this.message = undefined;
    let typed = panel.typed ?? {};
    let cursor = panel.cursor;

    for (;;) {
      const compose = (each: Panel): ReturnType<typeof screenOf> => {
        const screen = screenOf({ ...each, cursor }, each.size ?? this.size, this.corner, message);
        const fields = screen.fields.map((field) => ({
          ...field,
          text: typed[field.name ?? ''] ?? field.text,
        }));
        return { ...screen, fields };
      };
      const screen = compose(panel);
      this.terminal.show(screen);

      let keystroke: Keystroke | undefined;
      while (redisplay && !keystroke) {
        keystroke = await this.terminal.keyWithin(redisplay.everyMs);
        const next = keystroke ? undefined : await redisplay.next();
        if (!next) break;
        this.terminal.update(compose(next).fields);
      }
      keystroke ??= await this.terminal.key();

      typed = { ...typed, ...keystroke.typed };
      const command = (typed[commandField] ?? panel.command ?? '').trim();
      if (keystroke.key !== 'PF1' || panel.takesHelp) return { ...keystroke, typed, command };
      cursor = keystroke.cursor;
      await this.explain(
        panel.title,
        fieldAt(screen.fields, cursor, panel.size ?? this.size)?.help ?? panel.help,
      );
    }
  }

  async confirm(action: string, subject: string): Promise<boolean> {
    const { key } = await this.ask({
      title: `CONFIRM: ${action.toUpperCase()}`,
      help: 'This cannot be undone.',
      command: null,
      legend: `PF5=${action} PF3=Return`,
      body: textRows(
        wrapped(`${subject}\n\nPF5 goes on, and any other key returns.`).slice(0, this.bodyRows - 1),
        {},
        1,
      ),
    });
    return key === 'PF5';
  }

  async explain(title: string, text: string): Promise<void> {
    const lines = wrapped(text);
    for (let first = 0; first < lines.length; ) {
      const hasMore = first + this.bodyRows < lines.length;
      const { key } = await this.ask({
        title: `HELP: ${title}`,
        help: '',
        takesHelp: true,
        command: null,
        legend: `PF3=Return${first > 0 ? ' PF7=Back' : ''}${hasMore ? ' PF8=More' : ''}`,
        body: textRows(lines.slice(first, first + this.bodyRows)),
      });
      if (key === 'PF3') return;
      first = key === 'PF7' ? Math.max(first - this.bodyRows, 0) : first + this.bodyRows;
    }
  }

  private get corner(): string {
    const time = this.dateAndTime(new Date(this.now)).slice(6);
    return [this.user, this.gateway.service.site.system, time].filter(Boolean).join(' ');
  }
}
