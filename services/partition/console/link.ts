// The process's line to the console service: messages in order and in batches, and prompts.
import { randomBytes } from 'node:crypto';
import type { ConsoleServiceService, Draft } from '../../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import type { Log } from '../../../lib/platform/log.ts';
import { Pace } from '../../../lib/platform/pace.ts';
import { isRefusal, messageOf } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';
import { backoffMs, pause } from '../../../lib/platform/waiting.ts';
import { Gate } from '../gate.ts';

const lineLengthMax = 4096;
const linesMax = 8;
const batchDraftsMax = 500;
const batchLengthMax = 512 * 1024;
const bufferLengthMax = 8 * 1024 * 1024;
/** What a draft weighs beside its text. */
const draftOverhead = 400;
const withdrawalMsMax = 600_000;

export interface ConsoleLine {
  partition: string;
  replyId: number;
  lines: string[];
  questionId?: string | undefined;
  level?: Level;
  phase?: string;
  archive?: true | undefined;
  /** Of the run that it is about. */
  jobToken?: string;
}

export interface Answer {
  reply: string;
  operator: string;
  secret?: boolean | undefined;
}

export type ConsoleClient = Pick<Client<typeof ConsoleServiceService>, 'write' | 'ask' | 'withdrawPrompts'>;

function lengthOf(draft: Draft): number {
  return draft.lines.reduce((length, line) => length + line.length, draftOverhead);
}

/** The console will never take this request, so sending it again would only block what follows. */
function isFinal(error: unknown): boolean {
  return (['INVALID_ARGUMENT', 'PERMISSION_DENIED', 'ABORTED'] as const).some((code) =>
    isRefusal(error, code),
  );
}

/** What a run needs of the console. */
export type JobConsole = Pick<ConsoleLink, 'full' | 'write' | 'stored' | 'ask'>;

export class ConsoleLink {
  private readonly client: ConsoleClient;
  private readonly context: { system: string; clock: Clock; log: Log };
  private readonly idPrefix = randomBytes(9).toString('base64url');
  private readonly buffer: Draft[] = [];
  private readonly progress = new Gate();
  private readonly pace = new Pace();
  private bufferLength = 0;
  private draftCount = 0;
  private storedCount = 0;
  private writing = false;

  constructor(client: ConsoleClient, context: { system: string; clock: Clock; log: Log }) {
    this.client = client;
    this.context = context;
  }

  /** Writers should wait for `stored` before they write more. */
  get full(): boolean {
    return this.bufferLength >= bufferLengthMax;
  }

  write(line: ConsoleLine): void {
    const draft = this.draftOf(line);
    this.buffer.push(draft);
    this.bufferLength += lengthOf(draft);
    if (this.writing) return;

    this.writing = true;
    setImmediate(() => void this.writeAll());
  }

  /** Resolves when the console has everything written so far, or `signal` is aborted. */
  async stored(signal?: AbortSignal): Promise<void> {
    const count = this.storedCount + this.buffer.length;
    while (this.storedCount < count && !signal?.aborted) {
      this.pace.hurry();
      await this.progress.wait(signal);
    }
  }

  /** Waits for an operator's reply, through any outage of the console. Undefined once `signal` is aborted. */
  async ask(
    line: ConsoleLine,
    signal: AbortSignal,
    onOpen: (replyId: number) => void,
  ): Promise<Answer | undefined> {
    await this.stored(signal);
    const draft = this.draftOf(line);

    for (let attempt = 0; !signal.aborted; attempt++) {
      try {
        for await (const { replyId, reply, operator, secret } of this.client.ask({ draft }, { signal })) {
          if (reply !== undefined) return { reply, operator, secret };
          attempt = 0;
          onOpen(replyId);
        }
      } catch (error) {
        if (isFinal(error) && !signal.aborted) throw error;
      }
      await pause(backoffMs(attempt), signal);
    }

    await this.withdraw(draft);
    return undefined;
  }

  /** The job waits for one quick try, so that its next prompt gets the same reply id. More go on behind it. */
  private async withdraw({ jobToken, id: draftId }: Draft): Promise<void> {
    const request = { jobToken, draftId };
    try {
      await this.client.withdrawPrompts(request, { outageMsMax: 0, deadlineMs: 1000 });
    } catch {
      void this.client
        .withdrawPrompts(request, { outageMsMax: withdrawalMsMax })
        .catch((error: unknown) =>
          this.context.log.warn({ cause: messageOf(error) }, 'prompt not withdrawn'),
        );
    }
  }

  private draftOf({
    partition,
    replyId,
    lines,
    level = Level.UNSPECIFIED,
    phase,
    archive,
    questionId,
    jobToken = '',
  }: ConsoleLine): Draft {
    return {
      id: `${this.idPrefix}:${++this.draftCount}`,
      time: new Date(this.context.clock.now()),
      system: this.context.system,
      partition,
      replyId,
      lines: lines.slice(0, linesMax).map((text) => text.slice(0, lineLengthMax)),
      level,
      routingCodes: [],
      recipient: '',
      phase,
      archive,
      questionId,
      jobToken,
    };
  }

  private async writeAll(): Promise<void> {
    for (let isBehind = false; this.buffer.length > 0; ) {
      if (!isBehind) await this.pace.turn();
      const drafts: Draft[] = [];
      let length = 0;
      for (const draft of this.buffer) {
        if (drafts.length === batchDraftsMax || length >= batchLengthMax) break;
        drafts.push(draft);
        length += lengthOf(draft);
      }

      isBehind = drafts.length < this.buffer.length;
      await this.send(drafts);
      this.buffer.splice(0, drafts.length);
      this.bufferLength -= length;
      this.storedCount += drafts.length;
      this.progress.open();
    }
    this.writing = false;
  }

  private async send(drafts: Draft[]): Promise<void> {
    const { log } = this.context;
    for (let attempt = 0; ; attempt++) {
      try {
        await this.client.write({ drafts }, { outageMsMax: 0 });
        return;
      } catch (error) {
        const cause = messageOf(error);
        if (isFinal(error))
          return log.error({ cause, messages: drafts.length }, 'the console refused messages');
        if (attempt === 0) log.info({ cause }, 'waiting for the console');
        await pause(backoffMs(attempt));
      }
    }
  }
}
