import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { openDataSet } from '../../lib/client/data-sets.ts';
import { CountBy, CountRequest, TextMode } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { DiskServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { SubmitRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { deck } from '../console/operator.ts';
import { until } from '../harness/index.ts';
import { logOf, numbered, textsOf } from './log.ts';

export function browsingStories(bed) {
  const { status, archived, search, restyle, withoutArchive } = logOf(bed);
  let cluster;
  let operator;
  let editor;
  beforeAll(() => {
    ({ cluster, operator, editor } = bed);
  });

  test('one query spans the archive and the stream, and any page size gives the same lines', async () => {
    await operator.feed(...numbered('span', 30));
    await withoutArchive(async () => {
      await operator.feed('span live');
      await until(async () => (await status()).archiveFault, 'the fault');
    });
    await operator.feed('span newest');
    const expected = [...numbered('span', 30), 'span live', 'span newest'];
    for (const more of [{}, { pageSize: 7 }, { pageSize: 9, backward: true }])
      expect(textsOf(await search({ text: 'SPAN ' }, more))).toEqual(expected);
    await operator.heard('OFZ01A');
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
    await operator.heard('EOJ PAYLOG');
    await operator.enter('D RDR', user);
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
    const { stdout, stderr } = await operator.cli([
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
    await operator.feed(...numbered('sheet', 30));
    await restyle(
      'CZ',
      'CZ.PRINT.MAXRECS = 2',
      'cz.print.prefix = MTYPE ORIGIN',
      'CZ.DETAIL.MSG.SHORT = ASID RT16 MCS',
      "CZ.FILTER.SPANS = 'sheet '",
      'CZ.PRINT.OUTPUT = LOGS(SPANS)',
    );
    expect((await operator.enter('PRINT SPANS DETAIL=SHORT FROM=1H PARTITION=EXT')).text).toBe(
      'OFZ03I LOGS.MAIN.SPANS.LST: 2 RECORDS PRINTED, AND MORE MATCH',
    );
    const lines = String(await editor.read('LOGS.SPANS.LST')).split('\n');
    expect(lines[0]).toMatch(/^CNM102I CANZLOG PRINT FROM DOMAIN SYSA AT '/);
    expect(lines.slice(6, 8)).toEqual(['MVSMSG ASID=EXT RT16=4000', 'E web1     sheet 0']);

    const plain = 'PREFIX=*NONE* DETAIL=*NONE* SPANS PARTITION=EXT';
    const number = Number(
      /CANZLOG (\d+)/.exec((await operator.enter(`PRINT 4000000 OUTPUT LST ${plain}`)).text)[1],
    );
    expect(String(await cluster.admin.output(number))).toMatch(/-\nsheet 0\n[\s\S]*sheet 29\n$/);
    for (const count of [1, 3]) await operator.enter(`PRINT ${count} OUTPUT=LOG.PRINT ${plain}`);
    const { data } = await openDataSet(cluster.admin.connect(DiskServiceService, 'devices'), {
      fileId: 'LOG.PRINT',
      volume: '',
    });
    expect(String((await data.next()).value)).toMatch(/sheet 2\n$/);
    await operator.cli(['log', '--print', `1 ${plain}`, '--out', cluster.home.path('printed.txt')]);
    expect(readFileSync(cluster.home.path('printed.txt'), 'utf8')).toMatch(/-\nsheet 0\n$/);
    expect((await operator.enter('PRINT 4000001')).returnCode).toBe(8);
  });
}
