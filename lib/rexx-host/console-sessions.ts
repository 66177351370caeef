/**
 * The console sessions of REXX/VSE. After `ACTIVATE`, the answers to an exec's commands are queued for GETMSG
 * instead of being printed. A CART (command and response token) tags them, so that an exec can pick one answer.
 */
import { SearchRequest } from '../contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ConsoleMessage, MessageKind } from '../contracts/gen/opsframe/console/v1/message.ts';
import { Refusal } from '../platform/refusal.ts';
import { pause } from '../platform/waiting.ts';
import type { Caller, CommandCaller } from '../rexx/index.ts';
import { activityDisplay, isActivityCommand } from './activity.ts';
import { asUser, returnCodes, type Site, wrongCall } from './site.ts';

const lookEveryMs = 200;
const consolesMax = 16;
const queuedMessagesMax = 20_000;
const tokenLength = 8;
const attentionRoutine = { partition: 'AR', replyId: 15 };

/** Whether a console of that profile also gets what jobs and other operators write. */
const profiles: ReadonlyMap<string, boolean> = new Map([
  ['REXX', false],
  ['REXNORC', false],
  ['REXALLRC', true],
  ['REXAUTO', true],
]);

/** One message of the site, or the whole answer to one command. */
export interface Delivery {
  readonly messages: ConsoleMessage[];
  readonly command?: { readonly cart: string; readonly returnCode: number };
}

interface OpenConsole {
  readonly name: string;
  readonly profile: string;
  readonly queue: Delivery[];
  cart: string;
  /** Where it reads the log, if its profile gets the site's messages. */
  readonly log?: { readonly sinceTime: Date; sequence: number; readonly answerIds: Set<string> };
}

/** Whether two tokens are the same in the bits that the mask has set. Both are padded with blanks. */
export function cartMatches(cart: string, wanted: string, mask: string): boolean {
  const [one, other] = [cart.padEnd(tokenLength), wanted.padEnd(tokenLength)];
  return Array.from({ length: tokenLength }).every((_, index) => {
    const bits = mask === '' ? 0xffff : mask.charCodeAt(index) || 0;
    // X'FF' is no UTF-8, so it arrives as U+00FF or U+FFFD. Either stands for all bits.
    return ((one.charCodeAt(index) ^ other.charCodeAt(index)) & (bits >= 0xff ? 0xffff : bits)) === 0;
  });
}

export class ConsoleSessions {
  private readonly site: Site;
  /** The last is the current one. */
  private consoles: OpenConsole[] = [];

  constructor(site: Site) {
    this.site = site;
  }

  get current(): OpenConsole | undefined {
    return this.consoles.at(-1);
  }

  /** Gives RC, or undefined if the command does not steer sessions. */
  steer(command: string, caller: CommandCaller): number | undefined {
    const [verb = '', ...words] = command.trim().toUpperCase().split(/\s+/);
    if (verb === 'ACTIVATE') this.activate(words);
    else if (verb === 'DEACTIVATE') this.remove(words[0]);
    else if (verb === 'CONSWITCH') this.consoles.push(this.remove(words[0]));
    else if (verb === 'CART') this.required().cart = command.trim().slice(4).trim().slice(0, tokenLength);
    else if (verb === 'CONSTATE') caller.write(this.consoles.map((each) => this.stateOf(each)));
    else return undefined;
    return returnCodes.done;
  }

  /** Enters a command or a reply, and queues its answer. An empty display is an answer too, so it gives 0. */
  async send(text: string, caller: Caller, cart?: string): Promise<number> {
    const open = this.required();
    this.requireRoom(open);
    const answer = await this.site.enter(text, caller);
    const { returnCode } = answer;
    const own = (line: string, model?: ConsoleMessage): ConsoleMessage =>
      ConsoleMessage.create({
        ...attentionRoutine,
        time: new Date(this.site.now()),
        ...model,
        lines: [line],
      });

    let messages = answer.messages ?? answer.lines.map((line) => own(line));
    for (const { id } of messages) open.log?.answerIds.add(id);
    if (returnCode === 0 && isActivityCommand(text)) {
      const { lines, hidesJobs } = await activityDisplay(this.site, caller);
      if (hidesJobs) return returnCodes.nothing;
      const model = messages.at(-1);
      messages = lines.map((line) => own(line, model));
    }
    if (messages.length > 0) open.queue.push({ messages, command: { cart: cart ?? open.cart, returnCode } });
    return returnCode === returnCodes.nothing ? returnCodes.done : returnCode;
  }

  /** Asks `pick` for a result from the queue until it has one, or the time is up. */
  async waitFor<T>(
    waitMs: number,
    caller: Caller,
    pick: (queue: Delivery[]) => T | undefined,
  ): Promise<T | undefined> {
    const open = this.required();
    const endsAt = this.site.now() + waitMs;
    for (let picked = pick(open.queue); !caller.signal.aborted; picked = pick(open.queue)) {
      if (picked !== undefined) return picked;
      if (await this.readLog(open, caller)) continue;
      if (this.site.now() >= endsAt) break;
      await pause(lookEveryMs, caller.signal);
    }
    return undefined;
  }

  /** Queues the next page of the site's messages. False if there is none. */
  private async readLog(open: OpenConsole, caller: Caller): Promise<boolean> {
    const { log } = open;
    if (!log) return false;
    this.requireRoom(open);
    const request = SearchRequest.create({
      filter: { sinceTime: log.sinceTime },
      fromSequence: log.sequence,
    });
    const page = await this.site.services.canzlog.search(request, await asUser(this.site, caller));
    log.sequence = page.nextSequence || Math.max(page.lastSequence, page.records.at(-1)?.sequence ?? 0);
    for (const { message } of page.records) {
      const isInput = message?.kind === MessageKind.COMMAND || message?.kind === MessageKind.REPLY;
      if (message && !isInput && !log.answerIds.delete(message.id)) open.queue.push({ messages: [message] });
    }
    return page.records.length > 0 || page.nextSequence > 0;
  }

  private activate(words: readonly string[]): void {
    const [, name, profile = 'REXX'] = /^NAME (\S+)(?: PROFILE (\S+))?$/.exec(words.join(' ')) ?? [];
    const getsAll = profiles.get(profile);
    if (!name || getsAll === undefined)
      throw wrongCall(`Write ACTIVATE NAME name PROFILE ${[...profiles.keys()].join('|')}.`);
    if (this.consoles.some((each) => each.name === name))
      throw wrongCall(`The console ${name} is active already. Turn to it with CONSWITCH.`);
    if (this.consoles.length >= consolesMax)
      throw wrongCall(`An exec has at most ${consolesMax} consoles. DEACTIVATE one.`);

    const log = { sinceTime: new Date(this.site.now()), sequence: 0, answerIds: new Set<string>() };
    this.consoles.push({ name, profile, queue: [], cart: '', ...(getsAll && { log }) });
  }

  private remove(name = this.current?.name): OpenConsole {
    const found = this.consoles.find((each) => each.name === name);
    if (!found) throw wrongCall(`No console ${name ?? 'of this exec'} is active. CONSTATE lists them.`);
    this.consoles = this.consoles.filter((each) => each !== found);
    return found;
  }

  private required(): OpenConsole {
    if (this.current) return this.current;
    throw wrongCall("No console is active. Enter ADDRESS CONSOLE 'ACTIVATE NAME name PROFILE REXX' first.");
  }

  private requireRoom({ name, queue }: OpenConsole): void {
    if (queue.reduce((count, { messages }) => count + messages.length, 0) < queuedMessagesMax) return;
    throw new Refusal(
      'RESOURCE_EXHAUSTED',
      `The console ${name} holds ${queuedMessagesMax} unread messages. Read them with GETMSG.`,
    );
  }

  private stateOf(open: OpenConsole): string {
    return `${open.name.padEnd(8)} ${open.profile.padEnd(8)} ${open === this.current ? 'CURRENT' : 'ACTIVE'}`;
  }
}
