import { readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { maintenanceUser, serverUrl } from '../cli/installation/secrets.ts';
import { openDataSet } from '../lib/contracts/data-sets.ts';
import {
  CountBy,
  CountRequest,
  GapCause,
  SearchRequest,
  TextMode,
} from '../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { StatisticsServiceService } from '../lib/contracts/gen/opsframe/canzlog/v1/statistics.ts';
import { DiskServiceService } from '../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { SubmitRequest } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Archive, mergeable } from '../services/canzlog/archive/archive.ts';
import { deck, deskAt } from './console/desk.ts';
import { terminalOf } from './editor/terminal.ts';
import { connectNats, startCluster, temporaryFolder, until } from './harness/index.ts';

const plotBytes = 16_384;
let cluster;
let desk;
let editor;
let folder;

beforeAll(async () => {
  const canzlog = {
    dataSpace: 'TINYDS,DYNAMIC',
    plotBytes,
    archiveEveryMs: 200,
    traceUrl: 'https://traces.example/{traceId}',
  };
  cluster = await startCluster({
    services: ['security', 'power', 'console', 'canzlog', 'partition', 'editor', 'devices'],
    site: { canzlog },
  });
  [desk, editor, folder] = [deskAt(cluster), terminalOf(cluster.admin), cluster.home.path('data', 'canzlog')];
  await desk.apply('rules', {
    files: [
      { kind: 'MSG', name: 'STALL', load: true, actions: [{ name: 'ANY', message: 'STALL', hold: true }] },
    ],
  });
});
afterAll(() => cluster.stop());

const status = () => cluster.admin.canzlog.getStatus({});
const readerOf = async (name) => (await status()).readers.find((reader) => reader.name === name);
const archived = () => until(async () => (await readerOf('Archive')).behind === 0, 'the archive to catch up');
const segments = () =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.parquet'))
    .sort();
/** Feeds a line, and waits until the merges that it sets off are over, so that the files stay as they are. */
async function archivedAndMerged(line) {
  await desk.feed(line);
  await archived();
  await until(async () => {
    const { segments: all, covered } = await new Archive(folder, async () => undefined).segments.list();
    return covered.length + mergeable(all, Math.floor(Date.now() / 86_400_000)).length === 0;
  }, 'the merges to end');
}
const numbered = (word, count) => Array.from({ length: count }, (_, index) => `${word} ${index}`);
const textsOf = (records) => records.map(({ message, gap }) => message?.lines[0] ?? GapCause[gap.cause]);

async function search(filter, { user = cluster.admin, ...more } = {}) {
  let [records, fromSequence] = [[], 0];
  do {
    const page = await user.canzlog.search(
      SearchRequest.create({ filter, pageSize: 1000, fromSequence, ...more }),
      { outageMsMax: 30_000 },
    );
    records = more.backward ? [...page.records, ...records] : [...records, ...page.records];
    fromSequence = page.nextSequence;
  } while (fromSequence);
  return records;
}

async function restyle(group, ...lines) {
  await editor.put('IJSYSRS.CNMSTYLE.TEXT', lines);
  expect((await desk.enter(`RESTYLE ${group}`)).returnCode).toBe(0);
}

/** The archive's directory is a file meanwhile, as if its disk had failed. */
async function withoutArchive(work) {
  await archived();
  renameSync(folder, `${folder}.away`);
  writeFileSync(folder, '');
  try {
    await work();
  } finally {
    await until(() => {
      rmSync(folder, { recursive: true, force: true });
      renameSync(`${folder}.away`, folder);
      return true;
    });
  }
  await archived();
}

/** Writes about a third of a plot at a time, and gives the reader's levels until `isEnough`. */
async function press(name, isEnough) {
  const levels = new Set();
  for (;;) {
    await desk.feed(...numbered(`STALL ${'x'.repeat(1000)}`, 4));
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

describe('browsing', () => {
  test('one query spans the archive and the stream, and any page size gives the same lines', async () => {
    await desk.feed(...numbered('span', 30));
    await withoutArchive(async () => {
      await desk.feed('span live');
      await until(async () => (await status()).archiveFault, 'the fault');
    });
    await desk.feed('span newest');
    const expected = [...numbered('span', 30), 'span live', 'span newest'];
    for (const more of [{}, { pageSize: 7 }, { pageSize: 9, backward: true }])
      expect(textsOf(await search({ text: 'SPAN ' }, more))).toEqual(expected);
    await desk.heard('OFZ01A');
  });

  test('each condition finds the same before and after archiving, and text stays text', async () => {
    const user = await cluster.newUser('LOGGER');
    const traceId = 'ab'.repeat(16);
    const source = {
      $case: 'deck',
      value: Buffer.from(deck('PAYLOG', ["* It's 100% Ünïcode'); DROP TABLE x; --"])),
    };
    const { jobs } = await user.power.submit(SubmitRequest.create({ source }), {
      trace: { traceparent: `00-${traceId}-${'cd'.repeat(8)}-01` },
    });
    await user.wait(jobs[0].number);
    await desk.heard('EOJ PAYLOG');
    await desk.enter('D RDR', user);
    const comment = "* It's 100% Ünïcode'); DROP TABLE x; --";
    const cases = [
      [{ text: "100% ünïcode'); drop" }, [comment]],
      [{ text: 'ünïcode', matchCase: true }, []],
      [{ text: 'It?s*DROP', textMode: TextMode.WILDCARD }, [comment]],
      [
        {
          text: '^// JOB P\\w+$',
          textMode: TextMode.REGEX,
          jobName: 'X,*LOG',
          descriptorCode: 6,
          routingCode: 2,
        },
        ['// JOB PAYLOG'],
      ],
      [{ query: "TAG=NVMSG OPID=LOG* CONSOLE=LOGGER SYSTEM=SYSA FOR=1H 'd rdr'" }, ['D RDR']],
      [{ traceId, text: 'DROP' }, [comment]],
      [{ jobNumber: jobs[0].number, untilTime: new Date(1000) }, []],
    ];
    for (const wait of [() => undefined, archived]) {
      await wait();
      for (const [filter, expected] of cases) expect(textsOf(await search(filter))).toEqual(expected);
    }

    expect(new Set((await search({}, { user })).map(({ message }) => message.owner))).toEqual(
      new Set(['LOGGER']),
    );
    const { stdout, stderr } = await desk.cli([
      'log',
      '--job',
      'PAYLOG',
      '--since',
      '2h',
      '--like',
      'drop*x',
      '-C',
      '1',
    ]);
    expect([stdout.split('\n').length - 1, stderr]).toEqual([
      expect.toSatisfy((lines) => lines >= 3),
      `Trace: https://traces.example/${traceId}\n`,
    ]);
    const { counts } = await user.canzlog.count(
      CountRequest.create({ by: CountBy.MESSAGE, filter: { jobName: 'PAYLOG' } }),
    );
    expect(counts).toContainEqual({ key: '1Q47I', count: 1 });
  });

  test('PRINT follows its operands and the CZ statements, to each kind of output', async () => {
    await restyle(
      'CZ',
      'CZ.PRINT.MAXRECS = 2',
      'cz.print.prefix = MTYPE ORIGIN',
      'CZ.DETAIL.MSG.SHORT = ASID RT16 MCS',
      "CZ.FILTER.SPANS = 'span '",
      'CZ.PRINT.OUTPUT = LOGS(SPANS)',
    );
    expect((await desk.enter('PRINT SPANS DETAIL=SHORT FROM=1H PARTITION=EXT')).text).toBe(
      'OFZ03I LOGS.MAIN.SPANS.LST: 2 RECORDS PRINTED, AND MORE MATCH',
    );
    const lines = String(await editor.read('LOGS.SPANS.LST')).split('\n');
    expect(lines[0]).toMatch(/^CNM102I CANZLOG PRINT FROM DOMAIN SYSA AT '/);
    expect(lines.slice(6, 8)).toEqual(['MVSMSG ASID=EXT RT16=4000', 'E web1     span 0']);

    const plain = 'PREFIX=*NONE* DETAIL=*NONE* SPANS PARTITION=EXT';
    const number = Number(
      /CANZLOG (\d+)/.exec((await desk.enter(`PRINT 4000000 OUTPUT LST ${plain}`)).text)[1],
    );
    expect(String(await cluster.admin.output(number))).toMatch(/-\nspan 0\n[\s\S]*span newest\n$/);
    for (const count of [1, 3]) await desk.enter(`PRINT ${count} OUTPUT=LOG.PRINT ${plain}`);
    const { data } = await openDataSet(cluster.admin.connect(DiskServiceService, 'devices'), {
      fileId: 'LOG.PRINT',
      volume: '',
    });
    expect(String((await data.next()).value)).toMatch(/span 2\n$/);
    await desk.cli(['log', '--print', `1 ${plain}`, '--out', cluster.home.path('printed.txt')]);
    expect(readFileSync(cluster.home.path('printed.txt'), 'utf8')).toMatch(/-\nspan 0\n$/);
    expect((await desk.enter('PRINT 4000001')).returnCode).toBe(8);
  });
});

describe('command statistics', () => {
  async function statistics() {
    const all = [];
    for await (const part of cluster.admin.connect(StatisticsServiceService, 'canzlog').listStatistics({}))
      all.push(...part.statistics);
    return all;
  }
  const recorded = (name) =>
    until(async () => (await statistics()).findLast((each) => each.name === name), `a record of ${name}`);

  test('an exec in a job includes its routines and its commands in other services, and PRIONLY keeps only it', async () => {
    await desk.storeImod('INNER', "do 200000; nop; end; address console 'D RDR'; return");
    for (const name of ['OUTER', 'ALONE']) await desk.storeImod(name, 'call inner');
    const run = async (name) =>
      cluster.admin.wait(await cluster.admin.submit(deck(name, [`// EXEC REXX=${name}`])));
    await desk.enter('CMDMON STATS=ALL');
    await editor.ok('LIBL');
    await run('OUTER');
    const [outer, inner, display] = [
      await recorded('OUTER'),
      await recorded('INNER'),
      await recorded('PDISPLAY'),
    ];
    expect([outer, inner, display]).toMatchObject([
      { parent: '', task: 'partition', user: 'ADMIN' },
      { parent: 'OUTER' },
      { parent: 'INNER', alternateName: 'D', task: 'console' },
    ]);
    for (const field of ['cpuUs', 'ioCount', 'storageBytes']) {
      expect(display[field]).toBeGreaterThan(0);
      expect(outer[field]).toBeGreaterThanOrEqual(inner[field]);
      expect(inner[field]).toBeGreaterThanOrEqual(display[field]);
    }
    expect(await recorded('LIBRARYL')).toMatchObject({ task: 'editor', alternateName: 'LIBL' });

    await desk.enter('CMDMON STATS=PRI');
    await run('ALONE');
    await recorded('ALONE');
    expect((await statistics()).filter(({ name }) => name === 'INNER')).toHaveLength(1);
    expect((await desk.enter('CMDMON DISP')).text).toMatch(
      /^BNH920I \d+ COMMAND[\s\S]*\nINNER +N\/A +OUTER +PARTITION/,
    );
    expect((await desk.enter('CMDMON SUMMARY')).text).toMatch(/\nINNER +[\d.]+ +[\d.]+ +\d+ +1\n/);
    expect((await desk.enter('CMDMON CAPTURE')).text).toMatch(
      /^OFZ05I \d+ COMMAND STATISTICS RECORDS ARE CAPTURED IN CMDMON.MAIN.S/,
    );
  });

  test('the lists choose the commands, and the procedure gets a CSV at half full and at shutdown', async () => {
    await desk.storeImod(
      'KEEPER',
      "parse arg member; say 'KEPT' lines(member, 'C') - 1 left(linein(member, 2), 6)",
    );
    await desk.storeImod('@SUM', 'nop');
    await editor.put('IJSYSRS.CNMSCSIE.TEXT', [
      'BEGIN.INCLUDE',
      '@S*',
      'REPLID',
      'MAP',
      'BEGIN.EXCLUDE',
      'M*',
    ]);
    await restyle(
      'CMDMON',
      'CMDMON.INIT.STATS = ALL',
      'CMDMON.DATA.MAXRECS = 6',
      'CMDMON.DATA.CAPTURE = KEEPER',
    );
    await desk.enter('CMDMON CAPTURE');
    for (const command of ['IMOD @SUM', 'MAP', 'REPLID', 'REPLID']) await desk.enter(command);
    await desk.heard("KEPT 3 '@SUM,");

    await desk.enter('IMOD @SUM');
    await until(async () => (await statistics()).at(-1).name === '@SUM', 'the record');
    expect(await statistics()).toHaveLength(6);
    await cluster.process('canzlog').stop();
    await cluster.process('canzlog').start();
    await desk.heard("KEPT 1 '@SUM,");
    await desk.enter('CMDMON STATS=OFF');
  });
});

describe('the archive', () => {
  test('kill -9 neither loses nor repeats a message, as any reader of Parquet sees', async () => {
    for (const round of [0, 1]) {
      await desk.feed(...numbered(`crash${round}`, 200));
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
    await desk.feed('wipe before');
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

    await desk.feed('wipe after');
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
    expect((await desk.enter('LIST STATUS=CANZLOG')).text).toContain(`Found damaged: ${name}`);
    await desk.feed('later line');
    expect((await desk.enter('BROWSE 1 FROM=1H REGEX=^later')).text).toMatch(/GAP.*\n.*later line/);
    writeFileSync(join(folder, name), bytes);
    expect(textsOf(await search({ text: 'damaged line' }))).toEqual(['damaged line']);
  });

  test('an oldest segment that retention did not take is a gap', async () => {
    await archivedAndMerged('one more line');
    const path = join(folder, segments()[0]);
    const bytes = readFileSync(path);
    rmSync(path);
    expect(await search({ jobName: 'NOSUCH' })).toMatchObject([{ gap: { cause: GapCause.MISSING } }]);
    writeFileSync(path, bytes);
  });

  test('BROWSE does not find itself', async () => {
    expect((await desk.enter('BROWSE nowhere-else')).returnCode).toBe(4);
  });
});

describe('the data space', () => {
  test('a stalled archive passes every level as the space grows, and its loss shows as a gap', async () => {
    expect((await desk.enter('LIST STATUS=CANZLOG')).text).toMatch(
      /^CNM600I[\s\S]*Max storage: 1 megabytes\nCurrent storage: 0.25 megabytes\nStress level: 0[\s\S]*Skip level: 5\nSkip gap: 1\nData available from /,
    );
    await withoutArchive(async () => {
      expect(
        await press('Archive', (reader, now) => reader.stressLevel === 5 && now.roomMessages === 0),
      ).toEqual([0, 1, 2, 3, 4, 5]);
      await desk.feed(...numbered(`STALL ${'x'.repeat(1000)}`, 20));
      await desk.heard('CNM162I Archive buffering is severe. Messages lost in about');
    });
    const { lines } = await desk.heard('CNM164A Archive fell behind. Unexpected loss of');
    const [{ gap }] = await search({ jobName: 'NOSUCH' });
    expect([gap.cause, lines[0]]).toEqual([
      GapCause.OVERWRITTEN,
      expect.stringContaining(`of ${gap.count} messages`),
    ]);
    expect((await desk.heard('CNM163I')).lines).toEqual([
      'CNM163I Data buffering storage has increased to 1 megabytes',
    ]);
  });

  test('stalled automation skips at its SkipLevel, and the archive stays whole', async () => {
    await restyle('MVSPARM', 'MVSPARM.Msg.Automation.SkipLevel = 1', 'MVSPARM.Msg.Automation.SkipGap = 2');
    const { totalMessages } = await status();
    cluster.servers.redis.signal('SIGSTOP');
    try {
      await desk.feed('STALL first');
      await desk.feed(...numbered(`STALL skipped ${'x'.repeat(1000)}`, 40));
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
});
