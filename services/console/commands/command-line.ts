import { z } from 'zod';
import { Level, MessageKind } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { isRefusal, Refusal } from '../../../lib/platform/refusal.ts';
import type { Relay } from '../../../lib/platform/store/relay.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script, Store } from '../../../lib/platform/store/store.ts';
import type { Trace } from '../../../lib/platform/trace.ts';
import { type Line, lineLengthMax, lineRecord, makeLine } from '../lines.ts';
import { messages } from '../messages.ts';
import type { Prompts } from '../prompts/prompts.ts';
import { type Answer, ownVerbs } from './own-verbs.ts';
import { attentionRoutine, isVerb, type Owner, type Voice } from './owners.ts';

/** How long a repeat of a display is kept from being logged again. */
const keptMs = 600_000;

const outcomeRecord = z.object({ lines: z.array(lineRecord), returnCode: z.number() });
export type Outcome = z.infer<typeof outcomeRecord>;

export interface Entry {
  readonly principal: Principal;
  readonly token: string;
  readonly trace: Trace | undefined;
  readonly requestId: string;
  readonly text: string;
}

interface Response extends Answer {
  readonly owner?: Owner;
  /** Running it again would do no harm, so its answer need not be kept. */
  readonly readOnly: boolean;
}

export interface CommandLineParts {
  readonly store: Store;
  readonly relay: Relay<Line>;
  readonly prompts: Prompts;
  readonly owners: readonly Owner[];
  readonly clock: Clock;
  readonly system: string;
}

/** Takes what an operator types: routes it, and logs it with its answer. */
export class CommandLine {
  private readonly parts: CommandLineParts;
  private readonly recordScript: Script<
    { key: string; keptMs: number; record: Outcome; keep: boolean },
    Outcome
  >;

  constructor(parts: CommandLineParts) {
    this.parts = parts;
    this.recordScript = parts.store.script([new URL('./scripts/record.lua', import.meta.url)], outcomeRecord);
  }

  async enter(entry: Entry): Promise<Outcome> {
    if (entry.text.length > lineLengthMax) {
      throw new Refusal('INVALID_ARGUMENT', `A command has at most ${lineLengthMax} characters.`);
    }
    if (/[\r\n]/.test(entry.text.trim())) {
      throw new Refusal('INVALID_ARGUMENT', 'A command is one line. Enter each on its own.');
    }

    const key = requestKey(entry.principal, 'enter', entry.requestId);
    const [, digits, reply = ''] = /^\s*(\d{1,9})(?:[\s,]+(.*?))?\s*$/s.exec(entry.text) ?? [];
    if (digits !== undefined) {
      const answered = await this.parts.prompts.reply(entry.principal, {
        requestId: key,
        replyId: Number(digits),
        text: reply,
      });
      if (answered) return { lines: [], returnCode: 0 };
    }

    const echo = this.line(entry, `${key}:echo`, MessageKind.COMMAND, attentionRoutine, entry.text.trim());
    await this.record(`${key}:echo`, { lines: [echo], returnCode: 0 }, false);
    // The command belongs in the log before whatever it sets off.
    await this.parts.relay.catchUp();

    const response =
      digits === undefined
        ? await this.respond(entry, key)
        : { lines: [messages.noPrompt(Number(digits))], returnCode: 4, readOnly: true };
    return this.record(key, this.outcomeOf(entry, key, response), !response.readOnly);
  }

  private async respond({ principal, token, trace, text }: Entry, requestId: string): Promise<Response> {
    const { prompts, owners } = this.parts;
    const [, word = '', operands = ''] = /^\s*(\S*)\s*(.*?)\s*$/s.exec(text.toUpperCase()) ?? [];
    if (word === '') return { lines: [messages.ready], returnCode: 0, readOnly: true };

    const own = ownVerbs.find((verb) => isVerb(verb, word));
    if (own) return { ...(await own.run({ principal, operands, prompts, owners })), readOnly: true };

    if (!owners.some((owner) => owner.owns(word))) await Promise.all(owners.map((owner) => owner.refresh()));
    const owner = owners.find((candidate) => candidate.owns(word));
    if (!owner) {
      const away = owners.filter(({ description }) => !description);
      const lines = away.map(({ definition }) => messages.serviceAway(definition.service));
      return {
        lines: lines.length > 0 ? lines : [messages.unknownVerb(word)],
        returnCode: 8,
        readOnly: true,
      };
    }

    try {
      return {
        ...(await owner.client.execute({ requestId, text }, { token, trace, outageMsMax: 3000 })),
        owner,
      };
    } catch (error) {
      if (!isRefusal(error, 'UNAVAILABLE') && !isRefusal(error, 'DEADLINE_EXCEEDED')) throw error;
      // Whether it took effect is unknown, so this is no answer: a repeat must reach the service.
      throw new Refusal('UNAVAILABLE', messages.serviceAway(owner.definition.service), { cause: error });
    }
  }

  private outcomeOf(entry: Entry, key: string, { lines, returnCode, owner }: Response): Outcome {
    const { voice = attentionRoutine, handOver } = owner?.definition ?? {};
    const level = returnCode >= 8 ? Level.ERROR : Level.INFORMATION;
    const answer = (lines.length > 0 ? lines : [messages.ready]).map((text, index) => ({
      ...this.line(entry, `${key}:${index}`, MessageKind.RESPONSE, voice, text),
      level,
    }));
    const passed = handOver
      ? [this.line(entry, `${key}:passed`, MessageKind.RESPONSE, attentionRoutine, handOver)]
      : [];
    return { lines: [...passed, ...answer], returnCode };
  }

  private line({ principal, trace }: Entry, id: string, kind: MessageKind, voice: Voice, text: string): Line {
    const { clock, system } = this.parts;
    const { name } = principal;
    return makeLine({
      ...voice,
      id,
      at: clock.now(),
      kind,
      system,
      lines: [text],
      owner: name,
      operator: name,
      trace,
    });
  }

  private async record(key: string, record: Outcome, keep: boolean): Promise<Outcome> {
    const recorded = await this.recordScript({ key, keptMs, record, keep });
    this.parts.relay.wake();
    return recorded;
  }
}
