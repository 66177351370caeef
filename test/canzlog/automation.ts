import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { until } from '../harness/index.ts';
import { logOf, numbered } from './log.ts';

export function automationStories(bed) {
  const { status, readerOf, archived, search, restyle } = logOf(bed);
  let cluster;
  let operator;
  beforeAll(() => {
    ({ cluster, operator } = bed);
  });

  test('stalled automation skips at its SkipLevel, and the archive stays whole', async () => {
    onTestFinished(() => restyle('MVSPARM', 'MVSPARM.Msg.Automation.SkipLevel = 5'));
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
