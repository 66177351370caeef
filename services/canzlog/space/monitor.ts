import { dataSpaceBytes } from '../../../lib/console-log/data-space.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import type { Canzlog } from '../canzlog.ts';
import { messages } from '../messages.ts';
import type { Extent } from './stream.ts';
import { averageBytes, needsPlot, type Stress, skipTarget, stressOf } from './stress.ts';

const minuteMs = 60_000;
const once = { outageMsMax: 0, deadlineMs: 1000 };
const severe = 4;

export interface Reading {
  readonly extent: Extent;
  readonly messagesPerSecond: number;
  readonly readers: (Stress & { name: string })[];
}

/** Watches the readers, grows a dynamic data space, and has automation skip. It needs neither Redis nor the archive's disk. */
export class Monitor {
  private readonly canzlog: Canzlog;
  private readonly samples: { at: number; last: number }[] = [];
  private readonly warnedAt = new Map<string, number>();
  /** In the stream's own numbers. Of several consoles, the furthest counts. */
  private automation: number | undefined;
  private isFitted = false;

  constructor(canzlog: Canzlog) {
    this.canzlog = canzlog;
  }

  async measure(): Promise<Reading> {
    const { clock, site, services, log } = this.canzlog;
    const { extent, archived } = await log.bounds();
    const streamLast = extent.last - extent.offset;
    if (this.automation !== streamLast) {
      const answer = await services.automation.advanceReader({ skipTo: 0 }, once).catch(() => undefined);
      if (answer) this.automation = Math.min(Math.max(this.automation ?? 0, answer.position), streamLast);
    }

    const now = clock.now();
    while ((this.samples[1]?.at ?? now) < now - minuteMs) this.samples.shift();
    const [oldest = { at: now, last: extent.last }] = this.samples;
    this.samples.push({ at: now, last: extent.last });

    const positions = {
      Automation: this.automation === undefined ? undefined : this.automation + extent.offset,
      Archive: archived,
    };
    const { ceiling } = dataSpaceBytes(site.canzlog);
    const readers = Object.entries(positions).flatMap(([name, position]) =>
      position === undefined ? [] : { name, ...stressOf(extent, position, site.canzlog.plotBytes, ceiling) },
    );
    return {
      extent,
      readers,
      messagesPerSecond: (1000 * (extent.last - oldest.last)) / Math.max(now - oldest.at, 1000),
    };
  }

  /** Gives whether any reader is under stress. */
  async act(reading: Reading): Promise<boolean> {
    const { extent, readers } = reading;
    if (!this.isFitted) return this.fit(reading).then(() => true);
    if (readers.some((reader) => needsPlot(reader, this.canzlog.site.canzlog.plotBytes))) {
      await this.grow(extent);
      return this.act(await this.measure());
    }

    for (const reader of readers) this.warn(reader, reading);
    const automation = readers.find(({ name }) => name === 'Automation');
    const { skipLevel } = this.canzlog.style.statements;
    if (automation && skipLevel > 0 && automation.level >= skipLevel) await this.skip(extent, automation);
    return readers.some(({ level }) => level > 0);
  }

  /** At the start the size follows the site file, as far as that drops nothing that is unread. */
  private async fit({ extent, readers }: Reading): Promise<void> {
    const { site, stream } = this.canzlog;
    const { plotBytes } = site.canzlog;
    const { atFirst, ceiling } = dataSpaceBytes(site.canzlog);
    const unreadBytes = Math.min(
      Math.max(...readers.map(({ roomBytes }) => extent.bytesMax - roomBytes)),
      extent.bytes,
    );
    const wanted = Math.min(Math.max(atFirst, (Math.ceil(unreadBytes / plotBytes) + 3) * plotBytes), ceiling);
    if (unreadBytes > wanted) return;
    if (wanted !== extent.bytesMax) await stream.resize(wanted);
    this.isFitted = true;
  }

  private async grow({ bytesMax }: Extent): Promise<void> {
    const { site, stream, announcer } = this.canzlog;
    await stream.resize(bytesMax + site.canzlog.plotBytes);
    announcer.say(messages.grown(bytesMax + site.canzlog.plotBytes), Level.INFORMATION);
  }

  private warn(
    { name, level, roomBytes }: Reading['readers'][number],
    { extent, messagesPerSecond }: Reading,
  ): void {
    const { clock, announcer } = this.canzlog;
    const now = clock.now();
    if (level < severe || now - (this.warnedAt.get(name) ?? 0) < minuteMs) return;
    this.warnedAt.set(name, now);
    const seconds =
      messagesPerSecond > 0 ? Math.max(roomBytes, 0) / (messagesPerSecond * averageBytes(extent)) : undefined;
    announcer.say(messages.severe(name, seconds), Level.WARNING);
  }

  private async skip(extent: Extent, { behind }: Stress): Promise<void> {
    const { site, style, services } = this.canzlog;
    const target = skipTarget(extent, extent.last - behind, style.statements.skipGap, site.canzlog.plotBytes);
    await services.automation.advanceReader({ skipTo: target - extent.offset }, once).catch(() => undefined);
  }
}
