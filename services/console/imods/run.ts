/** One run of an IMOD. It reaches what an exec in a job does, less the job's files. SAY goes to the console. */

import { MessageKind } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { fullName } from '../../../lib/members/names.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { retrying } from '../../../lib/platform/rpc/retry.ts';
import { RexxError, strictReturnCodeOf } from '../../../lib/rexx/index.ts';
import { MemberFiles, siteHost } from '../../../lib/rexx-host/index.ts';
import { SandboxedExec, type SandboxHost } from '../../../lib/rexx-host/sandbox/sandbox.ts';
import { automationPrefix } from '../commands/owners.ts';
import { type Line, lineLengthMax } from '../lines.ts';
import type { ConsoleParts } from '../parts.ts';
import { findImod } from './library.ts';

type Parts = Pick<
  ConsoleParts,
  | 'site'
  | 'clock'
  | 'stopping'
  | 'delegates'
  | 'services'
  | 'relay'
  | 'inForce'
  | 'prompts'
  | 'commandLine'
  | 'line'
  | 'publish'
>;

const usualClausesMax = 10_000_000;
const memoryBytesMax = 32 * 1024 * 1024;
const linesMax = 10_000;
const keptLinesMax = 200;
const failedCode = 12;
const outage = { outageMsMax: 30_000 };

export interface Order {
  readonly name: string;
  readonly values: readonly string[];
  /** Whose rights it has. */
  readonly user: string;
  /** Who typed the command, and so sees its lines and prompts. Default: `user`. */
  readonly listener?: string;
  readonly depth?: number | undefined;
  /** The commands and IMODs that have led to it. */
  readonly passed?: readonly string[] | undefined;
}

export class ImodRun {
  readonly id: number;
  readonly order: Order;
  /** Its first lines. */
  readonly said: Line[] = [];

  private readonly parts: Parts;
  private readonly stopped = new AbortController();
  private readonly prompted = new AbortController();
  private exec: SandboxedExec | undefined;
  private count = 0;
  private unfinished = '';

  constructor(parts: Parts, id: number, order: Order) {
    this.parts = parts;
    this.id = id;
    this.order = order;
  }

  get clauses(): number {
    return this.exec?.clauses ?? 0;
  }

  /** Aborted at its first prompt. */
  get asking(): AbortSignal {
    return this.prompted.signal;
  }

  stop(cause: string): void {
    this.stopped.abort(cause);
  }

  async run(source: string): Promise<{ returnCode: number; fault?: string }> {
    const { parts, order } = this;
    const { stopping } = parts;
    const onStop = (): void => this.stop('THE CONSOLE WAS STOPPED');
    stopping.addEventListener('abort', onStop);
    const limits = { clausesMax: parts.inForce.startup.imodClausesMax || usualClausesMax, memoryBytesMax };
    const { signal } = this.stopped;
    try {
      this.exec = new SandboxedExec({ name: order.name, source }, this.host(), {
        arguments: [...order.values],
        limits,
        signal,
      });
      const code = strictReturnCodeOf(await this.exec.run()) ?? failedCode;
      if (this.unfinished) await this.write('\n');
      return { returnCode: code < 0 ? failedCode : Math.min(code, 4095) };
    } catch (error) {
      const cause =
        error instanceof RexxError ? error.lines.map((line) => line.trim()).join('. ') : messageOf(error);
      return { returnCode: failedCode, fault: signal.aborted ? String(signal.reason) : cause };
    } finally {
      stopping.removeEventListener('abort', onStop);
    }
  }

  private line(kind: MessageKind, text: string): Line {
    const { user, listener = user, depth } = this.order;
    if (++this.count > linesMax)
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `An IMOD says at most ${linesMax} lines. Write more to a member.`,
      );
    return this.parts.line({
      ...automationPrefix,
      id: `imod:${this.id}:${this.count}`,
      kind,
      lines: [text],
      owner: listener,
      depth,
    });
  }

  private keep(lines: readonly Line[]): void {
    this.said.push(...lines.slice(0, Math.max(keptLinesMax - this.said.length, 0)));
  }

  private async say(texts: string[]): Promise<void> {
    const lines = texts.map((text) => this.line(MessageKind.MESSAGE, text));
    await retrying(async () => {
      await this.parts.relay.catchUp();
      await this.parts.publish(lines);
    }, outage);
    this.keep(lines);
  }

  private write(bytes: string): Promise<void> | undefined {
    const lines = (this.unfinished + bytes).split('\n');
    this.unfinished = lines.pop()?.slice(0, lineLengthMax) ?? '';
    return lines.length > 0
      ? this.say(lines.map((line) => Buffer.from(line, 'latin1').toString()))
      : undefined;
  }

  private async ask(text: string, signal: AbortSignal): Promise<string> {
    const line = this.line(MessageKind.PROMPT, text);
    const wait = async (): Promise<string> => {
      for await (const prompt of this.parts.prompts.ask(line, `imod-${this.id}`, signal)) {
        if (prompt.reply !== undefined) return prompt.reply;
        this.keep([prompt.line]);
        this.prompted.abort();
      }
      return '';
    };
    return retrying(wait, { ...outage, signal });
  }

  private async enter(text: string): Promise<{ lines: string[]; returnCode: number }> {
    const { parts } = this;
    const { name, user, depth, passed = [] } = this.order;
    const actor = await parts.delegates.of(user);
    const entry = {
      ...actor,
      requestId: '',
      text,
      depth,
      passed: [...passed, `IMOD ${name}`],
      isTyped: false,
    };
    const { messages, returnCode } = await parts.commandLine.enter(entry);
    return { lines: messages.flatMap(({ lines }) => lines), returnCode };
  }

  private host(): SandboxHost {
    const { parts } = this;
    const { services, site, clock, delegates } = parts;
    const { user } = this.order;
    const token = async (): Promise<string> => (await delegates.of(user)).token;
    const members = new MemberFiles(services.editor, async () => ({ token: await token() }));
    const now = (): number => clock.now();
    const shared = siteHost({
      services,
      system: site.system,
      zone: site.zone,
      now,
      token,
      enter: (text) => this.enter(text),
      tell: (text) => this.say([text]),
      saysOnConsole: true,
    });
    return {
      ...shared,
      now,
      user,
      zone: site.zone,
      write: (bytes) => this.write(bytes),
      environment: 'CONSOLE',
      functions: { ...shared.functions, WTOR: ([text = ''], { signal }) => this.ask(text, signal) },
      files: {
        open: (name, mode, options) => members.open(name.toUpperCase(), mode, options?.hasData),
        async describe(name) {
          const { member } = await members.find(name.toUpperCase());
          return member && { name: fullName(member.name), size: member.sizeBytes };
        },
      },
      async load(given) {
        const name = given.toUpperCase();
        const source = await findImod(parts, user, name);
        return source === undefined ? undefined : { name, source };
      },
    };
  }
}
