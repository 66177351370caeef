/** The REXX/VSE functions that work on the exec's current console session. */
import { wallClock } from '../calendar/index.ts';
import { type ConsoleMessage, MessageKind } from '../contracts/gen/opsframe/console/v1/message.ts';
import type { Caller, HostFunction } from '../rexx/index.ts';
import { placeOf } from './console.ts';
import { type ConsoleSessions, cartMatches, type Delivery } from './console-sessions.ts';
import { type Site, wrongCall } from './site.ts';
import { millisecondsOf } from './waiting.ts';

const results = { done: 0, timedOut: 5, noConsole: 12 };
const dayMs = 86_400_000;

const linesOf = (message: ConsoleMessage): string[] =>
  message.lines.map((line) => `${placeOf(message)} ${line}`);

/** Removes the first delivery that fits: all of it, or only its next message. */
function take(queue: Delivery[], fits: (each: Delivery) => boolean, isWhole: boolean): Delivery | undefined {
  const index = queue.findIndex(fits);
  const delivery = queue[index];
  if (!delivery) return undefined;
  const messages = delivery.messages.splice(0, isWhole ? delivery.messages.length : 1);
  if (delivery.messages.length === 0) queue.splice(index, 1);
  return { ...delivery, messages };
}

/** The fields of VSE's message data block that have a meaning here. */
function describe(site: Site, { messages: [message], command }: Delivery, caller: Caller): void {
  if (!message) return;
  const { year, month, day, seconds } = wallClock(message.time?.getTime() ?? site.now(), site.zone);
  const dayOfYear = (Date.UTC(year, month - 1, day) - Date.UTC(year, 0, 0)) / dayMs;
  const isHeld = message.kind === MessageKind.PROMPT || message.display?.hold;
  const fields = {
    MDBGJBNM: message.jobName,
    MDBGMID: message.id,
    MDBGTIME: new Date(seconds * 1000).toISOString().slice(11, 19),
    MDBGDSTP: `${year}${String(dayOfYear).padStart(3, '0')}`,
    MDBGDOM: 'NO',
    MDBGHOLD: isHeld ? 'YES' : 'NO',
    MDBCRET: command?.returnCode ?? 0,
    MDBCPNUM: message.jobNumber || '',
    MDBCCART: command?.cart ?? '',
  };
  for (const [name, value] of Object.entries(fields)) caller.set(name, value);
}

function zoneOf(text: string | undefined): [start: number, end: number | undefined] {
  if (!text?.trim()) return [0, undefined];
  const [, first, last] = /^\s*(?:ZONE\s+)?([1-9]\d*)\s+(\d+)\s*$/i.exec(text) ?? [];
  if (!first) throw wrongCall("Write the zone as 'ZONE first last'.");
  return [Number(first) - 1, Number(last)];
}

export function sessionFunctions(site: Site, sessions: ConsoleSessions): Record<string, HostFunction> {
  return {
    async GETMSG([stem, given, cart, mask = '', seconds], caller) {
      const type = given?.trim().toUpperCase() || 'MSG';
      if (!stem || !['MSG', 'RESP', 'EITHER'].includes(type))
        throw wrongCall("Write GETMSG(stem, 'MSG'|'RESP', cart, mask, seconds).");
      const waitMs = millisecondsOf(seconds || '0');
      if (!sessions.current) return results.noConsole;

      const fits = ({ command }: Delivery): boolean =>
        command ? !cart || cartMatches(command.cart, cart, mask) : type !== 'RESP' && !cart;
      const delivery = await sessions.waitFor(waitMs, caller, (queue) => take(queue, fits, type === 'RESP'));
      caller.setLines(stem.trim(), delivery?.messages.flatMap(linesOf) ?? []);
      if (!delivery) return results.timedOut;
      describe(site, delivery, caller);
      return results.done;
    },

    /** It uses up the messages before the one that it finds. */
    async FINDMSG([text, seconds, zone, option], caller) {
      if (!text) throw wrongCall('Write FINDMSG(text, seconds, zone).');
      if (option?.trim()) throw wrongCall(`The option ${option} is not supported. Leave it out.`);
      const columns = zoneOf(zone);
      const find = (queue: Delivery[]): string | undefined => {
        for (let next = take(queue, () => true, false); next; next = take(queue, () => true, false)) {
          const line = next.messages.flatMap(linesOf).find((each) => each.slice(...columns).includes(text));
          if (line === undefined) continue;
          describe(site, next, caller);
          return line;
        }
        return undefined;
      };
      return (await sessions.waitFor(millisecondsOf(seconds || '0'), caller, find)) ?? '';
    },

    SENDCMD: ([text = '', cart], caller) => sessions.send(text, caller, cart),

    async SENDMSG([text = '', console]) {
      if (console?.trim() && console.trim().toUpperCase() !== 'ALL')
        throw wrongCall(
          'A message goes to every console here. Leave the name out, or use the command MSGOP.',
        );
      await site.tell(text);
      return results.done;
    },

    /** Every console is connected to the site's messages already. */
    SYSDEF([request = '']) {
      if (/^\s*(DIS)?CONNECT\b/i.test(request)) return results.done;
      throw wrongCall('SYSDEF takes only CONNECT and DISCONNECT here.');
    },
  };
}
