import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeDataSet } from '../../../lib/client/data-sets.ts';
import { DiskServiceService, Output } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { dataset, described, enter, folder, job, shell, site, store, textOf } from './site.ts';

export function sortAndIdcamsStories() {
  test('cards are loaded, sorted and summed, and then fill a KSDS that takes more in key order', async () => {
    const { listing, maxReturnCode } = await job([
      "// DLBL CARDS,'HOURS',0,SD,RECSIZE=10",
      '// EXEC IDCAMS',
      ' REPRO INFILE(SYSIPT) OUTFILE(CARDS)',
      ...['CARL 010', 'ANNA 005', 'CARL 002', 'XXXX 999', '/*'],
      "// DLBL SORTIN1,'HOURS'",
      "// DLBL SORTOUT,'HOURS.SORTED',0",
      '// EXEC SORT',
      ...[' SORT FIELDS=(1,4,CH,A)', " OMIT COND=(1,1,CH,EQ,C'X')", ' SUM FIELDS=(6,3,ZD)', '/*'],
      '// EXEC IDCAMS,SIZE=AUTO',
      ' DELETE (STAFF) CLUSTER PURGE  /* not there the first time */',
      ' IF LASTCC = 8 THEN SET MAXCC = 0',
      ' define cluster (name(staff) indexed keys(4 0) -',
      '        recordsize(10,10) tracks(1 1)) data (name(staff.data))',
      ' REPRO INDATASET(HOURS.SORTED) OUTDATASET(STAFF)',
      ' REPRO INFILE(SYSIPT) OUTDATASET(STAFF) REPLACE',
      ...['ANNA 007', 'BERT 001', 'DORA 003', '/*'],
      '// EXEC IDCAMS',
      ...[
        ' PRINT INDATASET(STAFF) CHARACTER FROMKEY(B) TOKEY(C)',
        ' VERIFY DATASET(STAFF)',
        ' LISTCAT',
        '/*',
      ],
    ]);

    expect([maxReturnCode, listing]).toEqual([
      0,
      expect.stringContaining('IN 4, OMITTED 1, SUMMED 1, OUT 2'),
    ]);
    expect(listing).toMatch(
      /KEY OF RECORD - BERT\nBERT 001\nKEY OF RECORD - CARL\nCARL 012\nIDC0005I .* 2\n/,
    );
    expect(await textOf('STAFF')).toBe('ANNA 007  BERT 001  CARL 012  DORA 003  ');
    expect(await enter('LISTCAT')).toContain('KSDS F 10 KEYS(4 0)');
  });

  test("SORT writes OUTFIL's files by the names of SYMNAMES, and spares an earlier step's SORTOUT", async () => {
    await store('HOURS.NAMES', 'Name,1,4,CH\r\nHours,6,3,ZD\r\n');
    const { listing, maxReturnCode } = await job([
      ...['// DATE 02/03/2027', "// DLBL SORTIN1,'HOURS'", "// DLBL SORTOUT,'HOURS.FIRST',0"],
      ...['// EXEC SORT', ' OPTION COPY,STOPAFT=1', '/*'],
      ...["// DLBL SYMNAMES,'HOURS.NAMES'", "// DLBL FEW,'HOURS.FEW',0", "// DLBL TOTAL,'HOURS.TOTAL',0"],
      ...['// EXEC SORT', ' SORT FIELDS=(Hours,A)', ' OUTFIL FNAMES=FEW,INCLUDE=(Hours,LT,10),BUILD=(Name)'],
      ...[' OUTFIL FNAMES=TOTAL,NODETAIL,REMOVECC,', '  TRAILER1=(DATE,TOT=(Hours,M10,LENGTH=5))', '/*'],
    ]);
    expect([maxReturnCode, listing]).toEqual([0, expect.stringContaining('OFS01I OUTFIL FEW: OUT 2')]);
    expect(await Promise.all(['FIRST', 'FEW', 'TOTAL'].map((name) => textOf(`HOURS.${name}`)))).toEqual([
      'CARL 010  ',
      'CARLANNA',
      '02/03/27 1016',
    ]);
  });

  test('SORT joins two files whose records differ in length', async () => {
    await job([
      ...[
        "// DLBL SORTJNF1,'HOURS.FEW'",
        "// DLBL SORTJNF2,'HOURS.SORTED'",
        "// DLBL SORTOUT,'HOURS.JOINED',0",
      ],
      ...['// EXEC SORT', ' JOINKEYS FILE=F1,FIELDS=(1,4,A)', ' JOINKEYS FILE=F2,FIELDS=(1,4,A)'],
      ...[' REFORMAT FIELDS=(F1:1,1,F2:6,3)', ' SORT FIELDS=(2,3,ZD,D)', '/*'],
    ]);
    expect(await textOf('HOURS.JOINED')).toBe('C012A005');
  });

  test('a duplicate key, or a wrong statement, is named and changes nothing', async () => {
    const { listing } = await job([
      '// ON $RC >= 8 CONTINUE',
      ...['// EXEC IDCAMS', ' REPRO INFILE(SYSIPT) OUTDATASET(STAFF)', 'ABEL 001', 'BERT 002', '/*'],
      ...['// EXEC SORT', ' SORT FIELDS=(1,4,QQ,A)', '/*'],
    ]);
    expect(listing).toMatch(
      /record 2 has a key that the cluster already has[\s\S]*CODE=0012[\s\S]*OFS16E line 1[\s\S]*CODE=0016/,
    );
    expect((await described('STAFF')).records).toBe(4);
  });

  test('plain bytes stay as they are through REPRO, a tape and an append, and code pages are not mixed', async () => {
    await store('RAW', 'a\0b\nno end');
    await job([
      ...[
        '// ASSGN SYS000,TAPE',
        '// EXEC INTTP',
        ' INTT SERIAL=(RAW001)',
        '/*',
        "// TLBL REEL,'RAW',,RAW001",
        '// EXEC IDCAMS',
      ],
      ...[' REPRO INDATASET(RAW) OUTFILE(REEL)', ' REPRO INFILE(REEL) OUTDATASET(RAW.COPY)', '/*'],
    ]);
    await dataset(['put', '-', 'RAW.COPY', '--text', '--append'], 'x\r\ny\r\n');
    expect(await textOf('RAW.COPY')).toBe('a\0b\nno endx\ny\n');

    const mixed = await site.cli(
      ['dataset', 'put', '-', 'CARDS', '--text', '--append', '--code-page', 'UTF-8'],
      { input: 'A\n' },
    );
    expect(mixed.stderr).toContain('its text is in IBM-037');
  });

  test('a backup that left the tape library comes back with its text unchanged', async () => {
    const reel = ["// TLBL REEL,'STAFF',,RAW001", '// EXEC IDCAMS'];
    const image = join(folder, 'raw.aws');
    await job([...reel, ' REPRO INDATASET(STAFF) OUTFILE(REEL)', '/*']);
    await site.ok(['tape', 'get', 'RAW001', image]);
    await site.ok(['tape', 'put', image, '--replace']);
    expect((await job([...reel, ' PRINT INFILE(REEL) CHARACTER', '/*'])).listing).toMatch(/^ANNA 007$/m);
  });

  test.each([
    [
      ["// TLBL A,'ONE',,RAW001", "// TLBL B,'TWO',,RAW001", ...shell('echo 1 >"$DD_A"; echo 2 >"$DD_B"')],
      'A and B to one place',
    ],
    [
      ["// DLBL A,'TWICE'", "// DLBL B,'TWICE'", ...shell('echo 1 >"$DD_A"; echo 2 >"$DD_B"')],
      'A and B to one place',
    ],
    [
      [
        "// DLBL SORTIN1,'STAFF'",
        "// DLBL SORTOUT,'TWICE',,SD,RECSIZE=5",
        '// EXEC SORT',
        ' OPTION COPY',
        '/*',
      ],
      'RECSIZE=5, and the output is F 10',
    ],
  ])('labels that contradict each other store nothing (%#)', async (cards, message) => {
    const { listing } = await job(cards);
    expect([listing.includes(message), listing.includes('STORED AS')]).toEqual([true, false]);
  });

  test('SORT needs no HOST right, and uses work files for what memory does not hold', async () => {
    const clerk = await site.newUser('CLERK', ['SUBMIT']);
    const lines = Array.from(
      { length: 60_000 },
      (_, index) => `${String((index * 7919) % 60_000).padStart(40, '0')}\n`,
    );
    await writeDataSet(
      clerk.connect(DiskServiceService, 'devices'),
      Output.create({ fileId: 'BIG', expireTime: new Date(0) }),
      () => [Buffer.from(lines.join(''))],
    );

    const { listing } = await job(
      [
        "// DLBL SORTIN1,'BIG'",
        "// DLBL SORTOUT,'BIG'",
        '// EXEC SORT',
        ' OPTION STORAGE=1M',
        ' SORT FIELDS=(1,40,CH,A)',
        '/*',
      ],
      clerk,
    );
    expect(listing).toMatch(/OUT 60000, WORK FILES [2-9][\s\S]*STEP 1 SORT RETURN CODE=0000 .*CPU=/);
    expect((await textOf('BIG')) === lines.sort().join('')).toBe(true);
  });
}
