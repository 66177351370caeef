import { beforeAll, expect, test } from 'vitest';
import { GapCause } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { until } from '../harness/index.ts';
import { logOf, numbered } from './log.ts';

export function dataSpaceStories(bed) {
  const { status, readerOf, archived, search, restyle, withoutArchive } = logOf(bed);
  let cluster;
  let operator;
  beforeAll(() => {
    ({ cluster, operator } = bed);
  });

  /** Writes about a third of a plot at a time, and gives the reader's levels until `isEnough`. */
  async function press(name, isEnough) {
    const levels = new Set();
    for (;;) {
      await operator.feed(...numbered(`STALL ${'x'.repeat(1000)}`, 4));
      const now = await until(async () => {
        const each = await status();
        const isGrowing = each.storageBytes < each.storageBytesMax && each.roomMessages < 20;
        return !isGrowing && each;
      }, 'the data space to grow');
      const reader = now.readers.find((each) => each.name === name);
      levels.add(reader.stressLevel);
      if (isEnough(reader, now)) return [...levels];
    }
  }

  test('a stalled archive passes every level as the space grows, and its loss shows as a gap', async () => {
    expect((await operator.enter('LIST STATUS=CANZLOG')).text).toMatch(
      /^CNM600I[\s\S]*Max storage: 1 megabytes\nCurrent storage: 0.25 megabytes\nStress level: 0[\s\S]*Skip level: 5\nSkip gap: 1\nData available from /,
    );
    await withoutArchive(async () => {
      expect(
        await press('Archive', (reader, now) => reader.stressLevel === 5 && now.roomMessages === 0),
      ).toEqual([0, 1, 2, 3, 4, 5]);
      await operator.feed(...numbered(`STALL ${'x'.repeat(1000)}`, 20));
      await operator.heard('CNM162I Archive buffering is severe. Messages lost in about');
    });
    const { lines } = await operator.heard('CNM164A Archive fell behind. Unexpected loss of');
    const [{ gap }] = await search({ jobName: 'NOSUCH' });
    expect([gap.cause, lines[0]]).toEqual([
      GapCause.OVERWRITTEN,
      expect.stringContaining(`of ${gap.count} messages`),
    ]);
    expect((await operator.heard('CNM163I')).lines).toEqual([
      'CNM163I Data buffering storage has increased to 1 megabytes',
    ]);
  });

  test('stalled automation skips at its SkipLevel, and the archive stays whole', async () => {
    await restyle('MVSPARM', 'MVSPARM.Msg.Automation.SkipLevel = 1', 'MVSPARM.Msg.Automation.SkipGap = 2');
    const { totalMessages } = await status();
    cluster.servers.redis.signal('SIGSTOP');
    try {
      await operator.feed('STALL first');
      await operator.feed(...numbered(`STALL skipped ${'x'.repeat(1000)}`, 40));
      await until(async () => (await readerOf('Automation')).behind < 20, 'the skip');
    } finally {
      cluster.servers.redis.signal('SIGCONT');
    }
    await until(
      async () =>
        (await search({ text: 'CNM164A Automation fell behind. Expected loss of' })).some(
          ({ message }) => message,
        ),
      'the alert',
    );
    await archived();
    const records = (await search({ text: 'STALL skipped' })).filter(
      ({ sequence }) => sequence > totalMessages,
    );
    expect(records.map(({ gap }) => gap)).toEqual(Array(40).fill(undefined));
  });
}
