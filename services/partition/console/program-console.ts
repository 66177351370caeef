// The partition's end of `opscon`. No socket exists until a step asks for one.
import { closeSync, existsSync, openSync, rmSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { messageOf } from '../../../lib/platform/refusal.ts';
import type { RunWith } from '../job/run.ts';
import type { Prompts } from './prompts.ts';

type RunParts = RunWith<'reporter' | 'inbox' | 'say', 'console' | 'log'>;

const socketName = '.opscon';
const callName = '.opscon-wanted';
const lookIntervalMs = 100;
const textBytesMax = 4096;
const linesMax = 8;
const callersMax = 64;

/** The exit status of `opscon`, and what it prints. */
type Response = [status: 0 | 1 | 2, text: string];

/** Lasts for one step. */
export class ProgramConsole {
  private readonly run: RunParts;
  private readonly prompts: Prompts;
  private readonly directory: string;
  private readonly activity: string;
  private readonly timer: NodeJS.Timeout;
  private listening: { server: Server; descriptor: number; callers: Set<Socket> } | undefined;

  constructor(run: RunParts, prompts: Prompts, directory: string, activity: string) {
    this.run = run;
    this.prompts = prompts;
    this.directory = directory;
    this.activity = activity;
    this.timer = setInterval(() => this.look(), lookIntervalMs);
  }

  close(): void {
    clearInterval(this.timer);
    if (this.listening === undefined) return;

    const { server, descriptor, callers } = this.listening;
    this.listening = undefined;
    for (const caller of callers) caller.destroy();
    server.close(() => closeSync(descriptor));
  }

  private look(): void {
    if (!existsSync(join(this.directory, callName))) return;
    clearInterval(this.timer);

    const warn = (error: unknown): void =>
      this.run.runtime.log.warn({ cause: messageOf(error) }, 'opscon not served');
    try {
      for (const name of [callName, socketName]) rmSync(join(this.directory, name), { force: true });
      const callers = new Set<Socket>();
      const server = createServer((caller) => this.serve(caller, callers)).on('error', warn);
      server.maxConnections = callersMax;

      // A socket's path has at most 107 bytes, which the directory's may exceed.
      this.listening = { server, callers, descriptor: openSync(this.directory, 'r') };
      server.listen(`/proc/self/fd/${this.listening.descriptor}/${socketName}`);
    } catch (error) {
      warn(error);
    }
  }

  private serve(caller: Socket, callers: Set<Socket>): void {
    const gone = new AbortController();
    callers.add(caller);
    caller.on('error', () => caller.destroy());
    caller.on('close', () => {
      callers.delete(caller);
      gone.abort();
    });

    let request = Buffer.alloc(0);
    const onData = (bytes: Buffer): void => {
      request = Buffer.concat([request, bytes]);
      const end = request.indexOf(0);
      if (end < 0 && request.length <= textBytesMax + 'say '.length) return;

      caller.off('data', onData);
      const text = request.toString('utf8', 0, end < 0 ? request.length : end);
      void this.answer(text, gone.signal).then(([status, output]) => caller.end(`${status}${output}`));
    };
    caller.on('data', onData);
  }

  private async answer(request: string, signal: AbortSignal): Promise<Response> {
    const { run } = this;
    const [, verb = '', text = ''] = /^(\w+) (.*)$/s.exec(request) ?? [];
    if (verb === 'read' || verb === 'wait') {
      if (verb === 'wait') await run.inbox.filled(signal);
      const texts = signal.aborted ? [] : run.inbox.take();
      return [texts.length > 0 ? 0 : 1, texts.map((one) => `${one}\n`).join('')];
    }

    const lines = text.trimEnd().split(/\r?\n/);
    if (text.trim() === '' || Buffer.byteLength(text) > textBytesMax || lines.length > linesMax) {
      return [2, `a message has 1 to ${textBytesMax} bytes in at most ${linesMax} lines`];
    }
    if (verb === 'ask') return this.ask(lines, signal);

    const { console } = run.runtime;
    if (console.full) await console.stored(signal);
    if (!signal.aborted) run.say(lines);
    return [0, ''];
  }

  private async ask(lines: string[], signal: AbortSignal): Promise<Response> {
    if (this.prompts.full) return [2, 'too many prompts of this job are open; wait for their replies'];

    const answer = await this.prompts.ask({
      lines,
      signal,
      purpose: 'answer its program',
      subject: "its program's question",
    });
    if (this.listening) this.run.reporter.setActivity({ text: this.activity });
    return answer ? [0, `${answer.reply}\n`] : [2, 'the job no longer waits for a reply'];
  }
}
