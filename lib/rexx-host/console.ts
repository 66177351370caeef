/** The console, as an exec uses it. */

import { type Filter, SearchRequest } from '../contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { type ConsoleMessage, MessageKind } from '../contracts/gen/opsframe/console/v1/message.ts';
import { pageSizeMax } from '../contracts/limits.ts';
import { pause } from '../platform/waiting.ts';
import type { Caller, Environment, HostFunction, SharedPool } from '../rexx/index.ts';
import { asUser, returnCodes, type Site, wrongCall } from './site.ts';
import { millisecondsOf } from './waiting.ts';

const lookEveryMs = 200;

/** `F2 0002`, or for a prompt `F2-0002`. */
export function placeOf({ partition, replyId, kind }: ConsoleMessage): string {
  return `${partition}${kind === MessageKind.PROMPT ? '-' : ' '}${String(replyId).padStart(4, '0')}`;
}

const lineOf = (message: ConsoleMessage): string => `${placeOf(message)} ${message.lines.join(' ')}`;

export function consoleEnvironment(site: Site): Environment {
  return async (command, caller) => {
    const { lines, returnCode } = await site.enter(command, caller);
    if (!site.saysOnConsole || caller.captures('OUTPUT')) caller.write(lines);
    return returnCode;
  };
}

export function globalPool(site: Site): SharedPool {
  return async (name, value, caller) => {
    const { globals } = site.services;
    const options = await asUser(site, caller);
    if (value === undefined) return (await globals.getGlobal({ name }, options)).value;
    return (await globals.setGlobal({ requestId: '', name, value }, options)).oldValue;
  };
}

export function consoleFunctions(site: Site): Record<string, HostFunction> {
  const { canzlog, console } = site.services;
  const search = async (
    caller: Caller,
    filter: Partial<Filter>,
    request: Partial<SearchRequest>,
  ): ReturnType<typeof canzlog.search> =>
    canzlog.search(SearchRequest.create({ ...request, filter }), await asUser(site, caller));
  // WAITMSG starts where the exec did, so that a message which comes before the call is not missed.
  const sinceTime = new Date(site.now());
  let seen = 0;

  return {
    async WTO([text = '']) {
      await site.tell(text);
      return 0;
    },

    async READCONS([stem, count = '20', text], caller) {
      const pageSize = Number(count);
      if (!stem || !Number.isInteger(pageSize) || pageSize < 1 || pageSize > pageSizeMax)
        throw wrongCall(`Write READCONS(stem, count, text), with a count from 1 to ${pageSizeMax}.`);
      const { records } = await search(caller, { text }, { pageSize, backward: true });
      caller.setLines(
        stem,
        records.flatMap(({ message }) => (message ? lineOf(message) : [])),
      );
      return records.length;
    },

    async WAITMSG([text, seconds], caller) {
      const endsAt = site.now() + millisecondsOf(seconds);
      while (!caller.signal.aborted) {
        const { records, nextSequence, lastSequence } = await search(
          caller,
          { text, sinceTime },
          { pageSize: 1, fromSequence: seen },
        );
        const [record] = records;
        seen = record?.sequence ?? (nextSequence || lastSequence);
        if (record?.message && record.message.kind !== MessageKind.COMMAND) return lineOf(record.message);
        if (record || nextSequence) continue;
        if (site.now() >= endsAt) break;
        await pause(lookEveryMs, caller.signal);
      }
      return '';
    },

    async REPLID([partition = ''], caller) {
      const { prompts } = await console.listPrompts({}, await asUser(site, caller));
      const open = prompts.filter((prompt) =>
        [prompt.partition, ''].includes(partition.trim().toUpperCase()),
      );
      caller.set('RC', open.length > 0 ? returnCodes.done : returnCodes.nothing);
      return open.map(placeOf).join(' ');
    },
  };
}
