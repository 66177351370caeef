import { beforeAll, expect, test } from 'vitest';
import { StatisticsServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/statistics.ts';
import { deck } from '../console/operator.ts';
import { until } from '../harness/index.ts';
import { logOf } from './log.ts';

export function statisticsStories(bed) {
  const { restyle } = logOf(bed);
  let cluster;
  let operator;
  let editor;
  beforeAll(() => {
    ({ cluster, operator, editor } = bed);
  });

  async function statistics() {
    const all = [];
    for await (const part of cluster.admin.connect(StatisticsServiceService, 'canzlog').listStatistics({}))
      all.push(...part.statistics);
    return all;
  }
  const recorded = (name) =>
    until(async () => (await statistics()).findLast((each) => each.name === name), `a record of ${name}`);

  test('an exec in a job includes its routines and its commands in other services, and PRIONLY keeps only it', async () => {
    await operator.storeImod('INNER', "do 200000; nop; end; address console 'D RDR'; return");
    for (const name of ['OUTER', 'ALONE']) await operator.storeImod(name, 'call inner');
    const run = async (name) =>
      cluster.admin.wait(await cluster.admin.submit(deck(name, [`// EXEC REXX=${name}`])));
    await editor.put('IJSYSRS.CNMSCSIE.TEXT', ['BEGIN.INCLUDE', '*']);
    await restyle('CMDMON', 'CMDMON.DATA.MAXRECS = 1000');
    await operator.enter('CMDMON STATS=ALL');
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

    await operator.enter('CMDMON STATS=PRI');
    await run('ALONE');
    await recorded('ALONE');
    expect((await statistics()).filter(({ name }) => name === 'INNER')).toHaveLength(1);
    expect((await operator.enter('CMDMON DISP')).text).toMatch(
      /^BNH920I \d+ COMMAND[\s\S]*\nINNER +N\/A +OUTER +PARTITION/,
    );
    expect((await operator.enter('CMDMON SUMMARY')).text).toMatch(/\nINNER +[\d.]+ +[\d.]+ +\d+ +1\n/);
    expect((await operator.enter('CMDMON CAPTURE')).text).toMatch(
      /^OFZ05I \d+ COMMAND STATISTICS RECORDS ARE CAPTURED IN CMDMON.MAIN.S/,
    );
    await operator.enter('CMDMON STATS=OFF');
  });

  test('the lists choose the commands, and the procedure gets a CSV at half full and at shutdown', async () => {
    await operator.storeImod(
      'KEEPER',
      "parse arg member; say 'KEPT' lines(member, 'C') - 1 left(linein(member, 2), 6)",
    );
    await operator.storeImod('@SUM', 'nop');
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
    await operator.enter('CMDMON CAPTURE');
    for (const command of ['IMOD @SUM', 'MAP', 'REPLID', 'REPLID']) await operator.enter(command);
    await operator.heard("KEPT 3 '@SUM,");

    await operator.enter('IMOD @SUM');
    await until(async () => (await statistics()).at(-1).name === '@SUM', 'the record');
    expect(await statistics()).toHaveLength(6);
    await cluster.process('canzlog').stop();
    await cluster.process('canzlog').start();
    await operator.heard("KEPT 1 '@SUM,");
    await operator.enter('CMDMON STATS=OFF');
  });
}
