import { formatInstant } from '../../../lib/calendar/index.ts';
import { lossText } from '../../../lib/console-log/data-space.ts';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { isPassing, messageOf } from '../../../lib/platform/refusal.ts';
import type { Bounds } from '../browse/parts.ts';
import type { Canzlog } from '../canzlog.ts';
import { messages } from '../messages.ts';
import { averageBytes } from '../space/stress.ts';
import type { Batch } from './archive.ts';

const segmentBytesMax = 32 * 1024 * 1024;
const trimEveryMs = 60_000;

/** Copies the stream to the archive. Its place is the archive's last segment, so no crash can part the two. */
export class Archiver {
  /** Why the last turn failed. */
  fault = '';
  private readonly canzlog: Canzlog;
  private waitingSince: number | undefined;
  private trimmedAt = 0;

  constructor(canzlog: Canzlog) {
    this.canzlog = canzlog;
  }

  async work(): Promise<void> {
    const { archive, announcer, keeper, log, stopping } = this.canzlog;
    try {
      if (this.fault) await archive.segments.open();
      let hasWritten = false;
      while (keeper.isOurs && !stopping.aborted && (await this.turn(await log.bounds()))) hasWritten = true;
      if (keeper.isOurs) await this.tidy(hasWritten);
      this.fault = '';
    } catch (error) {
      if (isPassing(error) || stopping.aborted) return;
      if (!this.fault) announcer.say(messages.archiveFailed(messageOf(error)), Level.ACTION);
      this.fault = messageOf(error);
    }
  }

  /** False if nothing is due. */
  private async turn(bounds: Bounds): Promise<boolean> {
    const { archive, clock, site, stream } = this.canzlog;
    const { extent, archived, fault } = bounds;
    if (fault) throw fault;
    if (extent.last <= archived) return false;
    if (extent.first > extent.last) return this.noteLoss(bounds, extent.last, clock.now()).then(() => true);

    this.waitingSince ??= (await stream.storedAt(extent, archived + 1)) ?? 0;
    const isDue = clock.now() - this.waitingSince >= site.canzlog.archiveEveryMs;
    if (!isDue && (extent.last - archived) * averageBytes(extent) < site.canzlog.plotBytes / 2) return false;
    await archive.append(this.unbroken(bounds));
    this.waitingSince = undefined;
    return true;
  }

  /**
   * It starts with the oldest message that is still there once it reads, so that a flood cannot keep it from starting.
   * It ends where the writer has overtaken it again, so that the next turn notes that loss.
   */
  private async *unbroken(bounds: Bounds): AsyncGenerator<Batch> {
    const { stream, stopping } = this.canzlog;
    const { extent, archived } = bounds;
    const last = Math.min(
      extent.last,
      Math.max(archived, extent.first) + Math.ceil(segmentBytesMax / averageBytes(extent)),
    );
    let next = archived + 1;
    for await (const batch of stream.read(extent, archived, last, stopping)) {
      const [first] = batch.rows;
      if (first && next === archived + 1 && first.sequence > next) {
        await this.noteLoss(bounds, first.sequence - 1, batch.firstAt);
        next = first.sequence;
      }
      const hasHole = batch.rows.some(({ sequence }, index) => sequence !== next + index);
      if (hasHole && (await stream.storedAt(extent, next)) === undefined) return;
      next = (batch.rows.at(-1)?.sequence ?? next) + 1;
      yield batch;
    }
  }

  private async noteLoss(
    { extent, archived, segments }: Bounds,
    last: number,
    latest: number,
  ): Promise<void> {
    const { archive, announcer, site } = this.canzlog;
    const earliest = segments.at(-1)?.latest ?? 0;
    await archive.noteLoss({
      first: archived + 1,
      last,
      earliest,
      latest,
      streamLast: last - extent.offset,
      storedAt: latest,
    });
    const span = {
      from: earliest ? formatInstant(earliest, site.zone) : undefined,
      to: formatInstant(latest, site.zone),
    };
    announcer.say(lossText('Archive', { isExpected: false, count: last - archived, ...span }), Level.ACTION);
  }

  private async tidy(hasWritten: boolean): Promise<void> {
    const { archive, clock, site } = this.canzlog;
    if (!hasWritten && clock.now() - this.trimmedAt < trimEveryMs) return;
    // One merge at a time, so that the stream is not kept waiting.
    this.trimmedAt = (await archive.merge(clock.now())) ? 0 : clock.now();
    await archive.trim(clock.now(), site.canzlog);
  }
}
