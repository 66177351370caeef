import { z } from 'zod';
import type { Verb } from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import {
  type ConsoleMessage,
  Level,
  MessageKind,
} from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { refusalToAnswer } from '../../../lib/platform/auth/refusal-reports.ts';
import { outOfScope, passes } from '../../../lib/platform/auth/scope.ts';
import { isVerb, requireCommand, returnCodeOfRefusal } from '../../../lib/platform/commands.ts';
import { isRefusal, Refusal } from '../../../lib/platform/refusal.ts';
import { measured, nameMeasured } from '../../../lib/platform/statistics/meter.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import { type Line, lineLengthMax, lineRecord, messageOfLine } from '../lines.ts';
import { messages } from '../messages.ts';
import type { ConsoleParts } from '../parts.ts';
import { absentCommands } from './absent.ts';
import { ownVerbs } from './help.ts';
import {
  type Intercept,
  interceptOf,
  interceptValues,
  onlineText,
  replacement,
  runImod,
} from './intercepts.ts';
import { attentionRoutine, awayLines, type ConsolePrefix, type Owner } from './owners.ts';
import type { Answer, Command, Entry, OwnVerb } from './verb.ts';

type Parts = Pick<
  ConsoleParts,
  | 'store'
  | 'site'
  | 'clock'
  | 'delegates'
  | 'owners'
  | 'services'
  | 'processes'
  | 'relay'
  | 'files'
  | 'inForce'
  | 'prompts'
  | 'commandLine'
  | 'imods'
  | 'line'
>;

/** How long a repeat of a display is kept from being logged again. */
const keptMs = 600_000;

// Lua writes an empty list as `{}`.
const recordedLines = z.array(lineRecord).or(z.strictObject({}).transform((): Line[] => []));
const recorded = z.object({ lines: recordedLines, returnCode: z.number() });
type Recorded = z.infer<typeof recorded>;

export interface Outcome {
  readonly messages: ConsoleMessage[];
  readonly returnCode: number;
  readonly unlogged?: boolean;
  readonly ownMessages?: number;
}

interface Response extends Answer {
  readonly owner?: Owner;
  /** Without one, running it again would do no harm, so its answer is logged but need not be kept. */
  readonly effect?: OwnVerb['effect'] | undefined;
}

/** Takes what an operator types: routes it, and logs it with its answer. */
export class CommandLine {
  private readonly parts: Parts;
  private readonly recordScript: Script<
    { key: string; keptMs: number; record: Recorded; keep: boolean },
    Recorded
  >;

  constructor(parts: Parts) {
    this.parts = parts;
    this.recordScript = parts.store.script([new URL('./scripts/record.lua', import.meta.url)], recorded);
  }

  async enter(entry: Entry): Promise<Outcome> {
    if (entry.text.length > lineLengthMax) {
      throw new Refusal('INVALID_ARGUMENT', `A command has at most ${lineLengthMax} characters.`);
    }
    if (/[\r\n]/.test(entry.text.trim())) {
      throw new Refusal('INVALID_ARGUMENT', 'A command is one line. Enter each on its own.');
    }

    const requestId = requestKey(entry.principal, 'enter', entry.requestId);
    const [, word = '', rest = ''] = /^(\S*)\s*(.*)$/s.exec(entry.text.trim()) ?? [];
    const command = { ...entry, parts: this.parts, requestId, rest, operands: rest.toUpperCase() };
    try {
      const [, digits, reply = ''] = /^(\d{1,9})(?:[\s,]+(.*))?$/s.exec(entry.text.trim()) ?? [];
      return await (digits === undefined
        ? measured('', entry.principal.name, () => this.route(command, word.toUpperCase()))
        : this.reply(command, Number(digits), reply));
    } catch (error) {
      const refusal = refusalToAnswer(entry.principal, 'Enter', error);
      await this.echo(command);
      const lines = refusal.message.split('\n').map(messages.refused);
      return this.answer(command, { lines, returnCode: returnCodeOfRefusal(refusal) });
    }
  }

  /** Logs lines unless that was done under the key. With `keep`, a repeat is given the first ones. */
  async record(key: string, record: Recorded, keep: boolean): Promise<Recorded> {
    const first = await this.recordScript({ key, keptMs, record, keep });
    this.parts.relay.wake();
    return first;
  }

  private async reply(command: Command, replyId: number, text: string): Promise<Outcome> {
    const { principal, requestId, depth } = command;
    if (await this.parts.prompts.reply(principal, { requestId, replyId, text, depth }))
      return { messages: [], returnCode: 0 };
    // It may be a secret that was meant for another id.
    await this.echo({ ...command, text: `${replyId}${text && ' ********'}` });
    return this.answer(command, { lines: [messages.noPrompt(replyId)], returnCode: 4 });
  }

  private async route(command: Command, word: string): Promise<Outcome> {
    const { principal } = command;
    if (word === 'OP')
      return this.enter({ ...command, text: command.rest.replace(/^(OP\s+)+/i, ''), isTyped: false });
    const online = command.isTyped ? onlineText(command, word) : undefined;
    if (online !== undefined) {
      nameMeasured(word, word);
      // A list of what is allowed names the commands that it stands for.
      if (!passes({ allow: [], deny: principal.scope?.commands?.deny ?? [] }, word))
        throw outOfScope(principal, `the command ${word}`);
      return this.enter({ ...command, text: online, isTyped: false });
    }

    const own = ownVerbs.find((verb) => isVerb(verb, word) && (verb.takes?.test(command.operands) ?? true));
    const isPlainName = interceptOf(command, [word]) !== undefined;
    const theirs = own || word === '' ? undefined : await this.ownerOf(word, isPlainName);
    const verb = own ?? theirs?.verb ?? { name: word, shortForms: [] };
    const intercept = own?.takes ? undefined : interceptOf(command, [verb.name, ...verb.shortForms]);
    if (own || theirs || intercept) {
      requireCommand(principal, verb);
      nameMeasured(verb.name, word);
    }
    if (command.redisplay && (intercept || own?.effect !== 'display'))
      throw new Refusal('INVALID_ARGUMENT', 'Only a display of the console can be repeated, such as D S,S.');
    if (!command.redisplay && intercept?.log !== false) await this.echo(command);
    if (intercept) return this.divert(command, intercept);
    return this.answer(command, await this.respond(command, word, own, theirs?.owner));
  }

  /** Runs what the site has defined in the command's place. */
  private async divert(command: Command, intercept: Intercept): Promise<Outcome> {
    const { principal, passed = [] } = command;
    const actor = intercept.asOwner ? await this.parts.delegates.of(intercept.owner) : command;
    const inner = {
      ...command,
      listener: command.listener ?? principal.name,
      passed: [...passed, intercept.name],
    };
    if (intercept.imod) {
      const answer = await runImod(
        inner,
        intercept.imod,
        interceptValues(intercept, command),
        actor.principal.name,
      );
      return this.answer(command, { ...answer, effect: 'change' });
    }
    return this.enter({
      ...inner,
      principal: actor.principal,
      token: actor.token,
      text: replacement(intercept, command),
      isTyped: false,
    });
  }

  /** The services are asked again about a word that is unknown, unless it has a meaning without them. */
  private async ownerOf(word: string, isDefined: boolean): Promise<{ owner: Owner; verb: Verb } | undefined> {
    const { owners } = this.parts;
    if (!isDefined && !owners.some((owner) => owner.verbOf(word)))
      await Promise.all(owners.map((owner) => owner.refresh()));
    const owner = owners.find((candidate) => candidate.verbOf(word));
    const verb = owner?.verbOf(word);
    return owner && verb && { owner, verb };
  }

  private async respond(
    command: Command,
    word: string,
    own: OwnVerb | undefined,
    owner: Owner | undefined,
  ): Promise<Response> {
    const { requestId, text, token, trace } = command;
    const { store, owners } = this.parts;
    if (word === '') return { lines: [], returnCode: 0 };
    if (own) {
      const earlier =
        own.effect === 'change' && (await store.run((redis) => redis.get(store.prefix + requestId)));
      return { ...(earlier ? { lines: [], returnCode: 0 } : await own.run(command)), effect: own.effect };
    }
    if (!owner) {
      const reason = absentCommands.get(word);
      if (reason) return { lines: [messages.absentVerb(word, reason)], returnCode: 8 };
      const away = awayLines(owners);
      return { lines: away.length > 0 ? away : [messages.unknownVerb(word)], returnCode: 8 };
    }

    try {
      const { readOnly, ...answer } = await owner.client.execute(
        { requestId, text },
        { token, trace, outageMsMax: 3000 },
      );
      return { ...answer, owner, effect: readOnly ? undefined : 'change' };
    } catch (error) {
      if (!isRefusal(error, 'UNAVAILABLE') && !isRefusal(error, 'DEADLINE_EXCEEDED')) throw error;
      throw new Refusal('UNAVAILABLE', messages.serviceAway(owner.definition.service), { cause: error });
    }
  }

  private async echo(command: Command): Promise<void> {
    const line = this.line(command, 'echo', MessageKind.COMMAND, attentionRoutine, command.text.trim());
    await this.record(line.id, { lines: [line], returnCode: 0 }, false);
    // The command belongs in the log before whatever it sets off.
    await this.parts.relay.catchUp();
  }

  private async answer(
    command: Command,
    { lines: texts, returnCode, owner, effect, shown = [] }: Response,
  ): Promise<Outcome> {
    const { prefix = attentionRoutine, handOver } = owner?.definition ?? {};
    const level = returnCode >= 8 ? Level.ERROR : Level.INFORMATION;
    const lines = [
      ...(handOver ? [this.line(command, 'passed', MessageKind.RESPONSE, attentionRoutine, handOver)] : []),
      ...(texts.length + shown.length > 0 ? texts : [messages.ready]).map((text, index) => ({
        ...this.line(command, String(index), MessageKind.RESPONSE, prefix, text),
        level,
      })),
    ];
    if (effect === 'display')
      return {
        messages: [...lines.map(messageOfLine), ...shown],
        returnCode,
        unlogged: true,
        ownMessages: lines.length,
      };

    const first = await this.record(command.requestId, { lines, returnCode }, effect === 'change');
    return { messages: [...shown, ...first.lines.map(messageOfLine)], returnCode: first.returnCode };
  }

  private line(
    { principal, listener, requestId, trace, depth }: Command,
    part: string,
    kind: MessageKind,
    prefix: ConsolePrefix,
    text: string,
  ): Line {
    const { name } = principal;
    return this.parts.line({
      ...prefix,
      id: `${requestId}:${part}`,
      kind,
      lines: [text],
      owner: listener ?? name,
      operator: name,
      trace,
      depth,
    });
  }
}
