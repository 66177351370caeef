import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { contentFile, disks, enter, job, site, store, textOf } from './site.ts';

export function diskUtilityStories() {
  const run = (program, ...cards) => [`// EXEC ${program}`, ...cards, '/*'];
  const listing = async (cards, user?) => (await job(cards, user)).listing;
  const on = async (volume) =>
    (
      await disks.listDataSets({ volume, fileId: '', clusters: false, pageSize: 0, pageToken: '' })
    ).dataSets.map(({ fileId, organization, key, format, expireTime, bytes }) => ({
      fileId,
      organization,
      key,
      format,
      expireTime,
      bytes,
    }));
  const tape = ['// TLBL UIN,,,VDUMP1'];
  let before;

  test('a volume is dumped, initialized only when that is meant, and restored as it was', async () => {
    await enter('ADD 2A0,3380,UTIL01');
    await store('UTIL.PLAIN', 'plain\xff\n', { volume: 'UTIL01', expireTime: new Date('2099-01-01') });
    await store('UTIL.EMPTY', '', { volume: 'UTIL01', expireTime: new Date(0) });
    await job(['// ASSGN SYS000,TAPE', ...run('INTTP', '// INTT SERIAL=(VDUMP1)')]);
    const dump = await listing([
      ...run(
        'IDCAMS',
        ' DEFINE CLUSTER(NAME(UTIL.KEYED) KEYS(2 0) -',
        '  RECORDSIZE(4 4) VOLUMES(UTIL01))',
        ' REPRO INFILE(SYSIPT) OUTDATASET(UTIL.KEYED)',
        '01ab',
      ),
      '// TLBL UOUT,,,VDUMP1',
      ...run('FCOPY', ' dump volume iv=util01'),
    ]);
    expect(dump).toContain('DUMPED UTIL.KEYED: 4 BYTES');
    before = await on('UTIL01');

    const init = ' INIT UNIT(2A0) VERIFY(UTIL01)';
    expect(await listing(run('ICKDSF', `${init} PURGE`), await site.newUser('NOVICE'))).toContain('OPERATOR');
    expect(await listing(run('ICKDSF', init))).toContain('has unexpired files');
    expect(await listing(run('ICKDSF', ' INIT UNIT(2A0) VFY(OTHER) PURGE'))).toContain('not OTHER');
    expect(await on('UTIL01')).toEqual(before);

    await job(run('ICKDSF', `${init} -`, '  VOLID(UTIL02) PURGE DOSVTOC(0,1,14)'));
    expect(await on('UTIL02')).toEqual([]);
    expect(await listing([...tape, ...run('FCOPY', ' RESTORE VOLUME OV=UTIL02')])).toContain('UTIL.PLAIN');
    expect(await on('UTIL02')).toEqual(before);
    expect([await textOf('UTIL.PLAIN'), await textOf('UTIL.KEYED')]).toEqual(['plain\xff\n', '01ab']);
  });

  test('one file comes back from a volume dump, and a cluster is overwritten only on request', async () => {
    await store('UTIL.KEYED', '02cd');
    const restore = (more) =>
      listing([...tape, ...run('FCOPY', ` RESTORE FILE='UTIL.KEYED' OV=UTIL02 ${more}`)]);
    expect(await restore('')).toContain('add REPLACE');
    expect(await textOf('UTIL.KEYED')).toBe('02cd');
    await restore('REPLACE');
    expect(await textOf('UTIL.KEYED')).toBe('01ab');
  });

  test('a volume is copied to another type of disk, where CLRDK empties a file and INTDK the rest', async () => {
    await enter('ADD 2A1,3350,UTIL03');
    const copy = (more) =>
      listing(['// ASSGN SYS004,2A0', '// ASSGN SYS005,2A1', ...run('FASTCOPY', ` COPY VOLUME ${more}`)]);
    expect(await copy('')).toContain('NOVSAM');
    expect(await on('UTIL03')).toEqual([]);
    await copy('NOVSAM');
    expect(await on('UTIL03')).toEqual(before.filter(({ key }) => !key));

    await store('UTIL.OLD', 'old', { volume: 'UTIL03', expireTime: new Date(0) });
    const clear = run('CLRDK', "// UCL B=(K=0,D=80),X'00',OY", '// END');
    const cleared = await listing(["// DLBL UOUT,'UTIL.OLD'", '// EXTENT ,UTIL03', ...clear]);
    expect(await textOf('UTIL.OLD'), cleared).toBe('');
    const intdk = run("INTDK,PARM='PURGE'", '// UID IQ', '// VTOC STANDARD', 'VOL1UTIL04', '// END');
    expect(await listing(['// ASSGN SYS002,2A1', ...intdk])).toContain('HAS THE EMPTY VOLUME UTIL04');
    expect(await on('UTIL04')).toEqual([]);
  });

  test('a damaged data set and a damaged tape reach the recorder file', async () => {
    for (const name of readdirSync(contentFile())) {
      const bytes = statSync(contentFile(name)).size < 10_000 ? readFileSync(contentFile(name)) : '';
      if (bytes.includes('plain\xff')) writeFileSync(contentFile(name), bytes.subarray(0, bytes.length / 2));
    }
    await expect(textOf('UTIL.PLAIN')).rejects.toMatchObject({ code: 'DATA_LOSS' });
    await job([...tape, ...run('FCOPY', ' RESTORE VOLUME OV=UTIL04')]);
    expect(await enter('EREP 2A0')).toMatch(/RECORDED: 1\n.*2A0 Reading UTIL.PLAIN: .* is damaged/);
    expect(await enter('EREP')).toContain('TAPE Reading tape VDUMP1');
  });
}
