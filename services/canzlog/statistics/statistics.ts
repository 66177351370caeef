import { z } from 'zod';
import { putMember } from '../../../lib/client/library-calls.ts';
import { statisticsCsv } from '../../../lib/console-log/command-statistics.ts';
import { CommandStatistic } from '../../../lib/contracts/gen/opsframe/canzlog/v1/statistics.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { fullName } from '../../../lib/members/names.ts';
import { passes } from '../../../lib/platform/auth/scope.ts';
import { isPassing, messageOf } from '../../../lib/platform/refusal.ts';
import type { Script } from '../../../lib/platform/store/store.ts';
import { Turns } from '../../../lib/platform/turns.ts';
import type { Canzlog } from '../canzlog.ts';
import { messages } from '../messages.ts';

const retryMs = 60_000;
const batch = z.object({ last: z.number(), lost: z.number(), records: z.array(z.string()).default([]) });

const decode = (text: string): CommandStatistic => CommandStatistic.fromJSON(JSON.parse(text));

/** The records of commands, and their capture. */
export class Statistics {
  private readonly canzlog: Canzlog;
  private readonly add: Script<{ request: string; records: string[]; recordsMax: number }, number>;
  private readonly take: Script<{ done?: number }, z.infer<typeof batch>>;
  private readonly captures = new Turns();
  private isCaptureDue = false;
  private failedAt = 0;

  constructor(canzlog: Canzlog) {
    this.canzlog = canzlog;
    this.add = canzlog.store.script([new URL('./scripts/record.lua', import.meta.url)], z.number());
    this.take = canzlog.store.script([new URL('./scripts/capture.lua', import.meta.url)], batch);
  }

  async record(request: string, given: readonly CommandStatistic[]): Promise<void> {
    const { include, exclude, recordsMax, stats, capture } = this.canzlog.style.statements;
    const wanted = given.filter(
      ({ name }) => stats !== 'OFF' && passes({ allow: include, deny: exclude }, name),
    );
    if (wanted.length === 0) return;
    const cut = (text: string): string => text.slice(0, 64);
    const records = wanted.map((each) =>
      JSON.stringify(
        CommandStatistic.toJSON({
          ...each,
          name: cut(each.name),
          alternateName: cut(each.alternateName),
          parent: cut(each.parent),
          user: cut(each.user),
        }),
      ),
    );
    const waiting = await this.add({ request, records, recordsMax });
    if (capture && waiting >= recordsMax / 2) void this.captureUnasked();
  }

  async list(): Promise<CommandStatistic[]> {
    const { store } = this.canzlog;
    return (await store.run((redis) => redis.lrange(`${store.prefix}statistics`, 0, -1))).map(decode);
  }

  /** One at a time. Gives its message, or undefined if there is nothing new. */
  capture(asker?: string): Promise<string | undefined> {
    return this.captures.take(() => this.captureNow(asker));
  }

  /** At half full, and when the service stops. The records stay if it fails. */
  async captureUnasked(): Promise<void> {
    const { announcer, clock } = this.canzlog;
    if (this.isCaptureDue || clock.now() - this.failedAt < retryMs) return;
    this.isCaptureDue = true;
    try {
      const text = await this.capture();
      if (text) announcer.say(text, Level.INFORMATION);
    } catch (error) {
      if (!isPassing(error)) {
        this.failedAt = clock.now();
        const text = messages.refused(`THE CAPTURE OF COMMAND STATISTICS FAILED: ${messageOf(error)}`);
        announcer.say(text, Level.ERROR);
      }
    }
    this.isCaptureDue = false;
  }

  /** A capture that is cut short is made again with the same records, member and request, so its procedure starts once. */
  private async captureNow(asker: string | undefined): Promise<string | undefined> {
    const { services, style } = this.canzlog;
    const { capture, library, autotask, starter } = style.statements;
    const { last, lost, records } = await this.take({});
    if (records.length === 0)
      return this.take({ done: last }).then(() => (lost > 0 ? this.captureNow(asker) : undefined));

    const options = await this.canzlog.asUser(autotask || starter || asker || '');
    const name = { sublibrary: library, name: `S${String(last).padStart(9, '0')}`, type: 'CSV' };
    const bytes = Buffer.from(statisticsCsv(records.map(decode), true));
    await putMember(
      services.editor,
      { name, sizeBytes: bytes.length, replace: true, define: true },
      () => [bytes],
      options,
    );
    if (capture)
      await services.automation.startImod(
        { requestId: `cmdmon:${last}`, name: capture, argument: fullName(name) },
        options,
      );
    await this.take({ done: last });
    return messages.captured(records.length, fullName(name), lost);
  }
}
