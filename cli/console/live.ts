/** `opsframe console`. */
import type { Key } from 'node:readline';
import { keyCommands } from '../../lib/automation/arguments.ts';
import {
  Filter,
  type Record as LogRecord,
  View,
} from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import {
  ConsoleServiceService,
  GetSessionResponse,
} from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { type ConsoleMessage, MessageKind } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { Profile } from '../../lib/contracts/gen/opsframe/security/v1/profile.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { pause, Wakeup } from '../../lib/platform/waiting.ts';
import { Failure, messageOf } from '../../lib/terminal/failure.ts';
import { LogReader } from '../client/log-reader.ts';
import { retryOverRestart, type Session } from '../client/session.ts';
import { Screen } from './screen.ts';
import { complete, keepInHistory, keyName, readHistory } from './typing.ts';

const recentCount = 20;
const echoWaitMs = 1000;
const echoPollMs = 10;
const pinEveryMs = 2000;
const filterHeldMax = 100;

const messagesOf = (records: LogRecord[]): ConsoleMessage[] =>
  records.flatMap(({ message }) => message ?? []);

export class LiveConsole {
  private readonly session: Session;
  private readonly client: Client<typeof ConsoleServiceService>;
  private readonly screen = new Screen();
  private readonly leaving = new AbortController();
  private readonly pinsChanged = new Wakeup();
  private offered = GetSessionResponse.create();
  private profile = Profile.create();
  /** Lines that a filter holds for this screen alone, and those that the console is known to hold. */
  private heldHere: ConsoleMessage[] = [];
  private heldThere: ConsoleMessage[] = [];
  private lastEntered = '';
  private lastDisplay = 'D S,S';
  private redisplay = new AbortController();

  constructor(session: Session) {
    this.session = session;
    this.client = session.connect(ConsoleServiceService, 'console');
  }

  async run(filterName: string | undefined): Promise<void> {
    const { session, screen, client, leaving } = this;
    this.profile = (await session.login()).profile ?? this.profile;
    const reader = new LogReader(session, Filter.create({ view: View.LIVE, filterName }));
    for await (const records of reader.past(recentCount))
      await screen.showNew(messagesOf(records).filter(({ display }) => !display?.delete));
    await screen.showNew([
      ...(await client.listHeld({}, retryOverRestart)).messages,
      ...(await client.listPrompts({}, retryOverRestart)).prompts,
    ]);

    const following = this.follow(reader);
    const entering = this.enterLines().then((count) => {
      // With no input at all, as under a service manager, it stays as a display.
      return count === 0 && !screen.interactive ? following : undefined;
    });
    if (screen.interactive) void this.keepPins();
    try {
      await Promise.race([following, entering]);
    } finally {
      leaving.abort();
      this.redisplay.abort();
      this.pinsChanged.notify();
    }
  }

  private async follow(reader: LogReader): Promise<void> {
    for await (const records of reader.follow(this.leaving.signal)) {
      const messages = messagesOf(records);
      await this.screen.showNew(messages);
      for (const message of messages) {
        const {
          kind,
          display,
          lines: [text = ''],
        } = message;
        if (display?.hold && kind !== MessageKind.PROMPT)
          this.heldHere = [...this.heldHere.slice(1 - filterHeldMax), message];
        if (display?.hold || kind === MessageKind.PROMPT || kind === MessageKind.REPLY)
          this.pinsChanged.notify();
        if (this.screen.interactive && kind === MessageKind.COMMAND && text === this.lastEntered)
          keepInHistory(this.session.home, text);
      }
    }
  }

  /** A prompt can be withdrawn, and a line released, without a message: so it also looks from time to time. */
  private async keepPins(): Promise<void> {
    const { client, screen, leaving } = this;
    const options = { signal: leaving.signal, outageMsMax: 0 };
    for (let turn = 0; !leaving.signal.aborted; turn++) {
      try {
        const [{ messages }, { prompts }] = await Promise.all([
          client.listHeld({}, options),
          client.listPrompts({}, options),
        ]);
        const known = new Set([...messages, ...this.heldThere].map(({ id }) => id));
        this.heldThere = messages;
        this.heldHere = this.heldHere.filter(({ id }) => !known.has(id));
        screen.pin(
          [...messages, ...this.heldHere],
          prompts.filter(({ display }) => !display?.unhold && !display?.suppress),
        );
        if (turn % 15 === 0) this.offered = await client.getSession({}, options);
      } catch {
        // The reader of the log tells of an outage.
      }
      await this.pinsChanged.wait(pinEveryMs);
      await pause(50, leaving.signal);
    }
  }

  private async enterLines(): Promise<number> {
    const { screen, session, profile } = this;
    const input = screen.input({
      history: readHistory(session.home),
      complete: (line) => complete(this.offered.verbs, line),
    });
    if (screen.interactive)
      process.stdin.on('keypress', (_text: unknown, key: Key | undefined) => void this.press(key ?? {}));
    if (profile.signOnCommand) await this.enter(profile.signOnCommand);

    let count = 0;
    for await (const text of input) {
      count++;
      await this.enter(text);
    }
    return count;
  }

  private async press(key: Key): Promise<void> {
    const { editor } = this.screen;
    const commands = keyCommands(this.offered, keyName(key) ?? '', editor?.line ?? '');
    if (!editor || commands.length === 0) return;
    if (commands[0]?.toUpperCase() === 'RECALL') return editor.write(null, { name: 'up' });
    editor.write(null, { ctrl: true, name: 'e' });
    editor.write(null, { ctrl: true, name: 'u' });
    for (const command of commands) await this.enter(command);
  }

  private async enter(text: string): Promise<void> {
    const { screen } = this;
    this.redisplay.abort();
    this.lastEntered = text;
    try {
      const [isTimed, seconds] = /^OP(?:\s+(\d{1,2}))?$/i.exec(text) ?? [];
      if (isTimed) return this.startRedisplay(seconds);
      if (this.releasesOwn(text)) return;

      const { messages, unlogged } = await this.client.enter({ requestId: '', text }, retryOverRestart);
      if (unlogged) this.lastDisplay = text;
      await (unlogged ? screen.show(messages) : this.showAnswer(messages));
    } catch (error) {
      screen.complain(`opsframe: ${messageOf(error)}`);
    } finally {
      this.pinsChanged.notify();
    }
  }

  /** Releases what K E means of the lines held here. True if it means none that the console holds. */
  private releasesOwn(text: string): boolean {
    const [fits, all, first = '1', last = first] =
      /^K\s+E(?:[, ](?:(ALL)|(\d+)(?:,(\d+))?))?$/i.exec(text) ?? [];
    if (!fits) return false;
    const before = this.heldHere.length;
    const start = this.heldThere.length + 1;
    this.heldHere = this.heldHere.filter(
      (_, index) => !all && (start + index < Number(first) || start + index > Number(last)),
    );
    return this.heldHere.length < before && Number(first) >= start;
  }

  /** An answer also comes through the log, in its place among other messages. It is shown here if that is slow. */
  private async showAnswer(messages: ConsoleMessage[]): Promise<void> {
    const last = messages.at(-1);
    for (let waitedMs = 0; last && !this.screen.has(last) && waitedMs < echoWaitMs; waitedMs += echoPollMs)
      await pause(echoPollMs);
    await this.screen.showNew(messages);
  }

  private startRedisplay(given: string | undefined): void {
    const { seconds: usual = 4, secondsMin = 2, idleMinutes = 5 } = this.profile.redisplay ?? {};
    const seconds = given === undefined ? Math.max(usual, secondsMin) : Number(given);
    if (seconds < secondsMin)
      throw new Failure(`your security profile allows a redisplay every ${secondsMin} seconds at most.`);

    this.redisplay = new AbortController();
    const { signal } = this.redisplay;
    const endsAt = performance.now() + idleMinutes * 60_000;
    const repeat = async (): Promise<void> => {
      while (!signal.aborted && performance.now() < endsAt) {
        const { messages } = await this.client.enter(
          { requestId: '', text: this.lastDisplay, redisplay: true },
          retryOverRestart,
        );
        await this.screen.replaceWith(messages);
        await pause(seconds * 1000, signal);
      }
      if (!signal.aborted)
        this.screen.complain(`Redisplay has stopped after ${idleMinutes} idle minutes. OP starts it again.`);
    };
    repeat().catch((error: unknown) => this.screen.complain(`opsframe: ${messageOf(error)}`));
  }
}
