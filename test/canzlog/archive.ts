import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, expect, test } from 'vitest';
import { maintenanceUser, serverUrl } from '../../installation/secrets.ts';
import { GapCause, TextMode } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { Archive, mergeable } from '../../services/canzlog/archive/archive.ts';
import { connectNats, temporaryFolder, until } from '../harness/index.ts';
import { logOf, numbered, textsOf } from './log.ts';

export function archiveStories(bed) {
  const { readerOf, archived, search } = logOf(bed);
  let cluster;
  let operator;
  let folder;
  beforeAll(() => {
    ({ cluster, operator, folder } = bed);
  });

  const segments = () =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.parquet'))
      .sort();

  /** Feeds a line, and waits until the merges that it sets off are over, so that the files stay as they are. */
  async function archivedAndMerged(line) {
    await operator.feed(line);
    await archived();
    await until(async () => {
      const { segments: all, covered } = await new Archive(folder, async () => undefined).segments.list();
      return covered.length + mergeable(all, Math.floor(Date.now() / 86_400_000)).length === 0;
    }, 'the merges to end');
  }

  test('kill -9 neither loses nor repeats a message, as any reader of Parquet sees', async () => {
    for (const round of [0, 1]) {
      await operator.feed(...numbered(`crash${round}`, 200));
      await until(
        () =>
          readdirSync(folder).some((name) => name.endsWith('.draft')) ||
          readerOf('Archive').then(({ behind }) => behind === 0),
        'a draft',
      );
      await cluster.process('canzlog').kill();
      await cluster.process('canzlog').start();
    }
    expect(textsOf(await search({ text: '^crash', textMode: TextMode.REGEX }))).toEqual([
      ...numbered('crash0', 200),
      ...numbered('crash1', 200),
    ]);
    await archived();
    const duck = await (await DuckDBInstance.create()).connect();
    const [[count, distinct, last]] = await until(() =>
      duck
        .runAndReadAll(`SELECT count(*), count(DISTINCT id), max(sequence) FROM '${folder}/*.parquet'`)
        .then((result) => result.getRows()),
    );
    expect([count, distinct]).toEqual([last, last]);
  });

  test('small segments are merged, and the oldest go by age and by size', async () => {
    const archive = new Archive(join(temporaryFolder(), "it's [a] *"), async () => undefined);
    await archive.segments.open();
    await archivedAndMerged('a line to copy');
    const [row] = await archive.parquet.rows(
      join(folder, segments().at(0)),
      { sql: 'true', values: [] },
      false,
      1,
      new AbortController().signal,
    );
    const day = 86_400_000;
    for (const sequence of [1, 2, 3, 4])
      await archive.append([
        { rows: [{ ...row, sequence }], streamLast: sequence, storedAt: Math.max(sequence, 2) * day },
      ]);
    const spans = async () =>
      (await archive.segments.list()).segments.map(({ first, last, kind }) => `${first}-${last} ${kind}`);

    expect(await archive.merge(5 * day)).toBe(true);
    expect(await spans()).toEqual(['1-2 parquet', '3-3 parquet', '4-4 parquet']);
    await archive.trim(5 * day, { archiveDays: 2.5, archiveBytesMax: 1e9 });
    expect(await spans()).toEqual(['1-2 expired', '3-3 parquet', '4-4 parquet']);
    await archive.trim(5 * day, { archiveDays: 9, archiveBytesMax: 1 });
    expect(await spans()).toEqual(['4-4 expired']);
    rmSync(join(archive.segments.directory, '..'), { recursive: true });
  });

  test('the log goes on in order after NATS has lost its stream', async () => {
    await operator.feed('wipe before');
    await archived();
    const nats = await connectNats(
      serverUrl(cluster.home, 'nats', maintenanceUser, cluster.servers.nats.address),
    );
    const { streams } = await nats.jetstreamManager();
    const { config } = await streams.info('OPSFRAME_CONSOLE');
    await streams.delete(config.name);
    await streams.add(config);
    await nats.close();
    await cluster.servers.nats.kill();
    await cluster.servers.nats.start();
    await cluster.ready();

    await operator.feed('wipe after');
    await archived();
    expect(textsOf(await search({ text: 'wipe ' }))).toEqual(['wipe before', 'wipe after']);
  });

  test('a damaged segment is named and passed over', async () => {
    await archivedAndMerged('damaged line');
    const [{ sequence }] = await search({ text: 'damaged line' });
    const name = segments().findLast((each) => Number.parseInt(each, 10) <= sequence);
    const bytes = readFileSync(join(folder, name));
    writeFileSync(join(folder, name), Buffer.from(bytes).fill(7, 40, 44));
    expect((await search({ text: 'damaged line' })).map(({ gap }) => gap)).toMatchObject([
      { cause: GapCause.DAMAGED, segment: name },
    ]);
    expect((await operator.enter('LIST STATUS=CANZLOG')).text).toContain(`Found damaged: ${name}`);
    await operator.feed('later line');
    expect((await operator.enter('BROWSE 1 FROM=1H REGEX=^later')).text).toMatch(/GAP.*\n.*later line/);
    writeFileSync(join(folder, name), bytes);
    expect(textsOf(await search({ text: 'damaged line' }))).toEqual(['damaged line']);
  });

  test('an oldest segment that retention did not take is a gap', async () => {
    // Without its only segment the archive would look new, and not damaged.
    do await archivedAndMerged('one more line');
    while (segments().length < 2);
    const path = join(folder, segments()[0]);
    const bytes = readFileSync(path);
    rmSync(path);
    expect(await search({ jobName: 'NOSUCH' })).toMatchObject([{ gap: { cause: GapCause.MISSING } }]);
    writeFileSync(path, bytes);
  });

  test('BROWSE does not find itself', async () => {
    expect((await operator.enter('BROWSE nowhere-else')).returnCode).toBe(4);
  });
}
