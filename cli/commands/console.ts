import { clearLine, createInterface, cursorTo, type Interface } from 'node:readline';
import { Filter } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import type { ConsoleMessage } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { pause } from '../../lib/platform/waiting.ts';
import { LogReader } from '../client/log-reader.ts';
import { briefly, openSession } from '../client/session.ts';
import { bareLines, consoleLines, messageJson } from '../console-layout.ts';
import { exitStatus, messageOf } from '../failure.ts';
import { type JsonOption, outliveReader, printJson, printLines, progress } from '../terminal.ts';

type Console = Client<typeof ConsoleServiceService>;

const recentCount = 20;
const rememberedMax = 10_000;
const echoWaitMs = 1000;
const echoPollMs = 10;

export async function cmd(words: string[], options: JsonOption & { requestId?: string }): Promise<number> {
  const client = (await openSession()).connect(ConsoleServiceService, 'console');
  const request = { requestId: options.requestId ?? '', text: words.join(' ') };
  const { messages, returnCode } = await client.enter(request, briefly);

  outliveReader();
  const lines = messages.flatMap(bareLines);
  await (options.json
    ? printJson({ returnCode, lines, messages: messages.map(messageJson) })
    : printLines(lines));
  return Math.min(returnCode, exitStatus.returnCodeMax);
}

export async function liveConsole(): Promise<void> {
  const session = await openSession();
  const client = session.connect(ConsoleServiceService, 'console');
  const reader = new LogReader(session, Filter.create());
  const screen = new Screen();

  for await (const records of reader.past(recentCount))
    await screen.show(records.map(({ message }) => message));
  await screen.show((await client.listPrompts({}, briefly)).prompts);

  const leaving = new AbortController();
  const following = (async (): Promise<void> => {
    for await (const records of reader.follow(leaving.signal))
      await screen.show(records.map(({ message }) => message));
  })();
  const entering = enterLines(client, screen).then((count) => {
    // With no input at all, as under a service manager, it stays as a display.
    return count === 0 && !screen.interactive ? following : undefined;
  });

  await Promise.race([following, entering]);
  leaving.abort();
}

async function enterLines(client: Console, screen: Screen): Promise<number> {
  let count = 0;
  for await (const text of screen.input()) {
    count++;
    try {
      await screen.showAnswer((await client.enter({ requestId: '', text }, briefly)).messages);
    } catch (error) {
      progress(`opsframe: ${messageOf(error)}`);
    }
  }
  return count;
}

/** Shows each message once, above the line that the operator is typing. */
class Screen {
  readonly interactive = Boolean(process.stdin.isTTY && process.stdout.isTTY);
  private readonly shown = new Set<string>();
  private editor: Interface | undefined;

  async *input(): AsyncGenerator<string> {
    const output = this.interactive ? process.stdout : undefined;
    if (this.interactive)
      progress('Type a command, a reply that starts with its id, or HELP. Ctrl-D leaves.');
    const lines = createInterface({ input: process.stdin, output, prompt: '==> ', historySize: 200 });
    this.editor = output && lines;
    lines.on('SIGINT', () => lines.close());
    lines.on('close', () => {
      if (this.editor) process.stdout.write('\n');
      this.editor = undefined;
    });

    this.editor?.prompt();
    for await (const line of lines) {
      if (line.trim() !== '') yield line.trim();
      this.editor?.prompt(true);
    }
  }

  async show(messages: (ConsoleMessage | undefined)[]): Promise<void> {
    const lines = messages.flatMap((message) =>
      message && this.isNew(message) ? consoleLines(message) : [],
    );
    if (lines.length === 0) return;

    if (this.editor) {
      cursorTo(process.stdout, 0);
      clearLine(process.stdout, 0);
    }
    const written = printLines(lines);
    this.editor?.prompt(true);
    await written;
  }

  /** An answer also comes through the log, in its place among other messages. It is shown here if that is slow. */
  async showAnswer(messages: ConsoleMessage[]): Promise<void> {
    const last = messages.at(-1);
    for (let waitedMs = 0; waitedMs < echoWaitMs; waitedMs += echoPollMs) {
      if (last === undefined || this.shown.has(last.id)) break;
      await pause(echoPollMs);
    }
    await this.show(messages);
  }

  private isNew({ id }: ConsoleMessage): boolean {
    if (this.shown.has(id)) return false;
    this.shown.add(id);
    const [oldest = ''] = this.shown;
    if (this.shown.size > rememberedMax) this.shown.delete(oldest);
    return true;
  }
}
