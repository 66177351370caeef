/** D C, D L and D F: pages of the console and of the log. Each user's place is kept between commands. */
import { z } from 'zod';
import { Filter, View } from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import type { ConsoleMessage } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { type Answer, type Command, type OwnVerb, wrongSyntax } from '../commands/verb.ts';
import { listHeld } from '../held.ts';

const usualPageSize = 20;
const pageSizeMax = 100;
const placeKeptMs = 86_400_000;

const placeRecord = z
  .object({
    first: z.number(),
    last: z.number(),
    routingCode: z.number(),
    partition: z.string(),
    text: z.string(),
  })
  .partial();
type Place = z.infer<typeof placeRecord>;

async function placeOf({ parts, principal }: Command): Promise<Place> {
  return (await parts.store.load(`view:${principal.name}`, placeRecord)) ?? {};
}

async function page(
  { parts, principal, token, pageSize: wanted }: Command,
  place: Place,
  view: View,
  backward: boolean,
): Promise<ConsoleMessage[]> {
  const { store, services } = parts;
  const filter = Filter.create({ ...place, view });
  const pageSize = Math.min(wanted || usualPageSize, pageSizeMax);
  const fromSequence = (backward ? place.first : place.last) ?? 0;
  const { records, nextSequence } = await services.canzlog.search(
    { filter, pageSize, fromSequence, backward },
    { token },
  );
  const reached = nextSequence || undefined;
  const first = records[0]?.sequence ?? reached ?? place.first;
  const last = records.at(-1)?.sequence ?? reached ?? place.last;
  await store.run((redis) =>
    redis.set(
      `${store.prefix}view:${principal.name}`,
      JSON.stringify({ ...place, first, last }),
      'PX',
      placeKeptMs,
    ),
  );
  return records.flatMap(({ message }) => message ?? []);
}

/** The newest page, below the held lines and the open prompts that are older. */
export async function currentConsole(command: Command, given?: Place): Promise<Answer> {
  const { parts, principal } = command;
  const { routingCode } = given ?? (await placeOf(command));
  const newest = await page(command, { routingCode }, View.CONSOLE, true);
  const pinned = [...(await listHeld(parts, principal)), ...(await parts.prompts.list(principal))];
  const older = pinned.filter(({ id }) => !newest.some((each) => each.id === id));
  // A prompt may be held too, and is shown once.
  const shown = [...new Map([...older, ...newest].map((each) => [each.id, each])).values()];
  return { lines: routingCode ? [`ID=${String(routingCode).padStart(2, '0')}`] : [], shown, returnCode: 0 };
}

const current: OwnVerb = {
  name: 'DISPLAY',
  shortForms: ['D'],
  syntax: ['D C[,ID=nn|OFF]'],
  summary: 'D C shows the current console; with ID=, only what is routed there, until ID=OFF.',
  example: 'D C,ID=05',
  takes: /^C($|[\s,])/,
  effect: 'display',
  run(command) {
    const [fits, id] = /^C(?:[\s,]+ID=(OFF|\d{1,3}))?$/.exec(command.operands) ?? [];
    if (!fits) throw wrongSyntax(current);
    return currentConsole(command, id === undefined ? undefined : { routingCode: Number(id) || undefined });
  },
};

const paging: OwnVerb = {
  name: 'DISPLAY',
  shortForms: ['D'],
  syntax: ["D L[,partition][,'text']", 'D F'],
  summary: 'D L goes a page back in the log, and D F forward. Operands start a search from the end.',
  example: "D L,BG,'EOJ'",
  takes: /^[LF]($|[\s,])/,
  effect: 'display',
  async run(command) {
    const [fits, partition, text] =
      /^(?:F|L(?:[\s,]+(\w{2,3}))?(?:[\s,]+'(.+)')?)$/.exec(command.operands) ?? [];
    if (!fits) throw wrongSyntax(paging);
    const old = await placeOf(command);
    const place = partition || text ? { routingCode: old.routingCode, partition, text } : old;
    const shown = await page(command, place, View.UNSPECIFIED, fits !== 'F');
    return shown.length > 0
      ? { lines: [], shown, returnCode: 0 }
      : { lines: ['NO MORE LINES WERE FOUND THAT WAY'], returnCode: 4 };
  },
};

export const logVerbs: readonly OwnVerb[] = [current, paging];
