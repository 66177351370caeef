import { z } from 'zod';
import { filtered } from '../../../lib/automation/console-message.ts';
import { maySeeLine } from '../../../lib/console-log/console-lines.ts';
import {
  type ConsoleMessage,
  Level,
  MessageKind,
} from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import { type Line, lineLengthMax, lineRecord, messageOfLine } from '../lines.ts';
import type { ConsoleParts } from '../parts.ts';

type Parts = Pick<ConsoleParts, 'store' | 'notifications' | 'relay' | 'inForce' | 'line'>;

/** 1 is the spool's id, and 15 that of the attention routine, which answers commands. */
const replyIds = { reserved: [1, 15], firstFree: 16, lastFree: 9999 };
/** How long a reply waits for a partition that is out of touch. After that the job asks again. */
const keptMs = 3_600_000;

const promptRecord = z.object({
  line: lineRecord,
  reply: z.string().optional(),
  operator: z.string().optional(),
});
type Prompt = z.infer<typeof promptRecord>;

export interface Reply {
  readonly requestId: string;
  readonly replyId: number;
  readonly text: string;
  /** If given, the prompt must be this one. */
  readonly promptId?: string;
  /** Of the actions that have led to it. */
  readonly depth?: number | undefined;
}

type Answer = { id: string; reply: string; operator: string; echo: Line };

function withdrawn(): Refusal {
  return new Refusal(
    'ABORTED',
    'The prompt was withdrawn, because its run is over or no longer waits for it.',
  );
}

/** Messages that wait for an operator's reply. */
export class Prompts {
  private readonly store: Store;
  private readonly parts: Parts;
  private readonly openScript: Script<
    typeof replyIds & { line: Line; run: string },
    Prompt | 'withdrawn' | 'full'
  >;
  private readonly replyScript: Script<{ request: string; keptMs: number; answer?: Answer }, boolean>;
  private readonly withdrawScript: Script<{ run: string; keptMs: number; id?: string }, number>;

  constructor(parts: Parts) {
    const { store } = parts;
    const file = (name: string): URL[] => [new URL(`./scripts/${name}.lua`, import.meta.url)];
    this.store = store;
    this.parts = parts;
    this.openScript = store.script(file('open'), promptRecord.or(z.enum(['withdrawn', 'full'])));
    this.replyScript = store.script(file('reply'), z.boolean());
    this.withdrawScript = store.script(file('withdraw'), z.number());
  }

  /** Opens the prompt or joins it. Gives it as it stands, and again once it is answered. */
  async *ask(line: Line, run: string, signal: AbortSignal): AsyncGenerator<Prompt> {
    const watch = this.parts.notifications.watch([`prompt:${line.id}`], signal);
    try {
      const opened = await this.openScript({ ...replyIds, line, run });
      if (opened === 'withdrawn') throw withdrawn();
      if (opened === 'full')
        throw new Refusal('RESOURCE_EXHAUSTED', 'Every reply id is in use. Answer some prompts.');
      this.parts.relay.wake();
      if (opened.reply === undefined) yield opened;

      let prompt: Prompt | undefined = opened;
      while (prompt.reply === undefined) {
        await watch.changed();
        prompt = await this.store.load(`prompt:${line.id}`, promptRecord);
        if (!prompt) throw withdrawn();
      }
      // The reply belongs in the log before whatever the job says next.
      await this.parts.relay.catchUp();
      yield prompt;
    } finally {
      watch.close();
    }
  }

  /** The open prompts that the caller may answer, by reply id. */
  async list(principal: Principal): Promise<ConsoleMessage[]> {
    const filter = this.parts.inForce.filter(principal.scope?.filter);
    return (await this.open(principal)).flatMap((line) => filtered(filter, messageOfLine(line)) ?? []);
  }

  private async open(principal: Principal): Promise<Line[]> {
    const { store } = this;
    const ids = await store.run((redis) => redis.hvals(`${store.prefix}prompts`));
    const prompts = await store.loadAll(
      ids.map((id) => `prompt:${id}`),
      promptRecord,
    );
    return prompts
      .map(({ line }) => line)
      .filter((line) => maySeeLine(principal, line))
      .sort((one, other) => one.replyId - other.replyId);
  }

  /** False if the caller has no such prompt open. */
  async reply(principal: Principal, { requestId, replyId, text, promptId, depth }: Reply): Promise<boolean> {
    if (text.length > lineLengthMax) {
      throw new Refusal('INVALID_ARGUMENT', `A reply has at most ${lineLengthMax} characters.`);
    }
    const request = requestKey(principal, 'reply', requestId);
    const line = (await this.open(principal)).find((open) => open.replyId === replyId);
    if (!line || (promptId && promptId !== line.id)) return this.replyScript({ request, keptMs });

    const {
      text: _prompt,
      routingCodes: _routing,
      at: _at,
      display: _display,
      maskedBy: _by,
      maskReply,
      ...place
    } = line;
    const operator = principal.name;
    const echo = this.parts.line({
      ...place,
      id: `${line.id}:${request}`,
      depth,
      kind: MessageKind.REPLY,
      lines: [maskReply ? '********' : text],
      level: Level.INFORMATION,
      operator,
    });
    const answered = await this.replyScript({
      request,
      keptMs,
      answer: { id: line.id, reply: text, operator, echo },
    });
    this.parts.relay.wake();
    return answered;
  }

  /** All of the run's prompts, or the one with this id. */
  async withdraw(run: string, id?: string): Promise<void> {
    await this.withdrawScript({ run, keptMs, id });
  }
}
