// This story loses messages for good, and any later search would show the gap. So it has a cluster of its own.
import { expect, test } from 'vitest';
import { GapCause } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { until } from '../harness/index.ts';
import { tinyLog } from './bed.ts';
import { logOf, numbered } from './log.ts';

const bed = tinyLog(['security', 'console', 'canzlog', 'editor']);
const { status, search, withoutArchive } = logOf(bed);

/** Writes about a third of a plot at a time, and gives the reader's levels until `isEnough`. */
async function press(name, isEnough) {
  const levels = new Set();
  for (;;) {
    await bed.operator.feed(...numbered(`STALL ${'x'.repeat(1000)}`, 4));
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
  expect((await bed.operator.enter('LIST STATUS=CANZLOG')).text).toMatch(
    /^CNM600I[\s\S]*Max storage: 1 megabytes\nCurrent storage: 0.25 megabytes\nStress level: 0[\s\S]*Skip level: 5\nSkip gap: 1\nData available from /,
  );
  await withoutArchive(async () => {
    expect(
      await press('Archive', (reader, now) => reader.stressLevel === 5 && now.roomMessages === 0),
    ).toEqual([0, 1, 2, 3, 4, 5]);
    await bed.operator.feed(...numbered(`STALL ${'x'.repeat(1000)}`, 20));
    await bed.operator.heard('CNM162I Archive buffering is severe. Messages lost in about');
  });
  const { lines } = await bed.operator.heard('CNM164A Archive fell behind. Unexpected loss of');
  const [{ gap }] = await search({ jobName: 'NOSUCH' });
  expect([gap.cause, lines[0]]).toEqual([
    GapCause.OVERWRITTEN,
    expect.stringContaining(`of ${gap.count} messages`),
  ]);
  expect((await bed.operator.heard('CNM163I')).lines).toEqual([
    'CNM163I Data buffering storage has increased to 1 megabytes',
  ]);
});
