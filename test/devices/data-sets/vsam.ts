import { expect, test } from 'vitest';
import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { update } from './clusters.ts';
import { described, disks, job, shell, store, textOf } from './site.ts';

const idcams = (...cards) => ['// EXEC IDCAMS', ...cards, '/*'];
const goOn = '// ON $RC >= 8 CONTINUE';
const exists = (fileId) => described(fileId).then(Boolean, () => false);
/** The condition code of each command. */
const codesOf = (listing) =>
  [...listing.matchAll(/^IDC(?:0001|3003)I .* (\d+)$/gm)].map(([, code]) => Number(code));

export function vsamStories() {
  test('CANCEL and an unknown command keep the commands after them from running', async () => {
    const rest = [' DELETE V.KEEP', ' SET MAXCC = 0'];
    const { listing, outcome } = await job([
      goOn,
      '// ON $CANCEL GOTO SORRY',
      ...idcams(' DEFINE CLUSTER(NAME(V.KEEP) KEYS(1 0) RECORDSIZE(2 2))', ' EXAMINE NAME(V.KEEP)', ...rest),
      ...idcams(' DELETE V.KEEP AIX', ' IF LASTCC > 0 THEN DO', ' CANCEL STEP', ' END', ...rest),
      ...idcams(' REPRO IDS(V.MISSING) ODS(V.COPY)', ' IF MAXCC > 0 THEN CANCEL JOB', ...rest),
      ...idcams(...rest),
      '/. SORRY',
      ...idcams(' LISTCAT ENTRIES(V.KEEP)'),
    ]);
    expect(codesOf(listing)).toEqual([0, 16, 8, 0, 12, 0, 0]);
    expect(listing).toMatch(/CODE=0016[\s\S]*CODE=0008[\s\S]*DUE TO PROGRAM REQUEST/);
    expect([outcome, await exists('V.KEEP')]).toEqual([Outcome.CANCELLED, true]);
  });

  test('a path gives its cluster in the order of an index, which follows every change', async () => {
    const { listing } = await job([
      goOn,
      ...idcams(
        ' DEFINE AIX(NAME(V.AIX) RELATE(V.KEEP) KEYS(1 1))',
        ' DEFINE AIX(NAME(V.ONCE) RELATE(V.KEEP) KEYS(1 1) UNIQUEKEY)',
        ' DEFINE PATH(NAME(V.PATH) PATHENTRY(V.AIX))',
        ' BLDINDEX IDS(V.KEEP) ODS(V.AIX)',
        ...[' REPRO INFILE(SYSIPT) ODS(V.KEEP)', '1b', '2a', '3b'],
      ),
      ...idcams(
        ...[
          ' PRINT IDS(V.PATH)',
          ' BIX IDS(V.KEEP) ODS(V.AIX)',
          ' BIX IDS(V.KEEP) ODS(V.ONCE)',
          ' DELETE V.ONCE AIX',
        ],
        ...[' REPRO INFILE(SYSIPT) ODS(V.KEEP)', '4a'],
      ),
      ...idcams(" REPRO IDS(V.PATH) ODS(V.PART) FROMKEY('b')"),
      ...["// DLBL F,'V.KEEP',,VSAM", ...shell('echo "=$(cat "$DD_F")"')],
      ...["// DLBL F,'V.PATH',,VSAM", ...shell('echo "=$(cat "$DD_F")"')],
    ]);
    expect(codesOf(listing)).toEqual([0, 0, 0, 12, 0, 12, 0, 12, 0, 0, 0]);
    expect(listing.match(/^=.*/gm)).toEqual(['=1b2a3b4a', '=2a4a1b3b']);
    expect(await textOf('V.PART')).toBe('1b3b');
  });

  test("ASCII keys can be kept in EBCDIC's order, if they are text", async () => {
    const { listing } = await job([
      ...idcams(
        ' DEFINE CLUSTER(NAME(ORDERED) KEYS(1 0) RECSZ(1 1) COLLATE(EBCDIC))',
        ' REPRO INFILE(SYSIPT) ODS(ORDERED)',
        ...'aAZ19',
      ),
      ...idcams(' REPRO IDS(ORDERED) ODS(ORDERED.PART) FROMKEY(B) TOKEY(5)'),
    ]);
    expect([codesOf(listing), await textOf('ORDERED.PART')]).toEqual([[0, 0, 0], 'Z1']);
    await expect(update('ORDERED', ['P\x1c'])).rejects.toThrow('COLLATE(ASCII)');
  });

  test('an RRDS keeps its empty slots through REPRO, and through BACKUP and RESTORE with other clusters', async () => {
    const define = (name) => ` DEFINE CLUSTER(NAME(${name}) NUMBERED RECORDSIZE(2 2))`;
    await job(
      idcams(define('V.SLOTS'), define('V.OTHER'), ' REPRO INFILE(SYSIPT) ODS(V.SLOTS)', 'aa', 'bb', 'cc'),
    );
    await update('V.SLOTS', ['D\0\0\0\x02', 'P\0\0\0\x09ii']);
    const layout = { copybook: '01 R PIC XX.', rules: [] };
    await disks.alterDataSet({ requestId: '', fileId: 'V.KEEP', volume: '', layout });

    const { listing } = await job([
      ...['// ASSGN SYS000,TAPE', '// EXEC INTTP', ' INTT SERIAL=(VSAM01)', '/*'],
      ...['// ASSGN SYS005,SYS000', '// ASSGN SYS004,SYS000'],
      ...idcams(' REPRO IDS(V.SLOTS) ODS(V.OTHER) FROMNUMBER(2)', ' BACKUP (V.*) EXCLUDE(V.SLOTS)'),
      ...idcams(' DELETE V.KEEP', ' REPRO INFILE(SYSIPT) ODS(V.OTHER) REUSE', 'zz'),
      ...idcams(' RESTORE OBJECTS(*)', ' PRINT IDS(V.OTHER) CHARACTER'),
    ]);
    expect(listing).toMatch(/NUMBER - 3\ncc\nRELATIVE RECORD NUMBER - 9\nii\nIDC0005I .* 2\n/);
    expect(await textOf('V.PATH')).toBe('2a4a1b3b');
    expect(await described('V.KEEP')).toMatchObject({ hasLayout: true, reusable: false });
  });

  test('EXPORT deletes a cluster unless it is TEMPORARY, and IMPORT replaces only such a one', async () => {
    const { listing } = await job([
      goOn,
      ...["// DLBL ONE,'V.EXPORT.1',0", "// DLBL TWO,'V.EXPORT.2',0", "// DLBL IX,'V.EXPORT.3',0"],
      ...idcams(
        ...[' EXPORT V.KEEP OUTFILE(ONE) TEMPORARY INHIBITSOURCE', ' EXPORT V.SLOTS OUTFILE(ONE)'],
        ...[' REPRO IDS(V.PART) ODS(V.KEEP) REUSE', ' IMPORT INFILE(ONE)', ' IMPORT INFILE(ONE)'],
        ...[' EXPORT V.AIX OUTFILE(IX)', ' EXPORT V.KEEP OUTFILE(TWO)', ' LISTCAT ENT(V.KEEP)'],
        ...[' IMPORT INFILE(TWO)', ' IMPORT INFILE(IX)', ' IMPORT IDS(V.PART)'],
        ' IMPORT INFILE(TWO) OBJECTS((V.KEEP NEWNAME(V.TWIN) VOLUMES(SYSWK2)))',
      ),
    ]);
    expect(codesOf(listing)).toEqual([0, 12, 12, 0, 12, 0, 0, 4, 0, 0, 12, 0]);
    expect([await textOf('V.PATH'), await textOf('V.TWIN')]).toEqual(['2a4a1b3b', '1b2a3b4a']);
    expect([(await described('V.TWIN')).volume, await exists('V.SLOTS')]).toEqual(['SYSWK2', true]);
  });

  test('ALTER renames a cluster and its components, and a retention guards it against DELETE', async () => {
    const { listing } = await job(
      idcams(
        ...[
          ' ALTER V.KEEP NEWNAME(V.NEW) FOR(30)',
          ' ALTER V.KEEP.DATA NEWNAME(V.NEW.D)',
          ' ALTER V.KEEP INHIBIT',
        ],
        ...[
          ' LISTCAT ENT(V.NEW.D)',
          ' DELETE V.NEW',
          ' PRINT IDS(V.PATH)',
          ' DELETE V.NEW PURGE',
          ' DELETE V.PATH PATH',
        ],
      ),
    );
    expect(codesOf(listing)).toEqual([0, 0, 8, 0, 8, 0, 0, 8]);
  });

  test('a cluster that was never defined cannot be written, and DISP=NEW does not empty a master', async () => {
    await store('V.INPUT', 'b\na\n');
    const { listing } = await job([
      goOn,
      ...[
        "// DLBL SORTIN1,'V.INPUT'",
        "// DLBL SORTOUT,'V.NEVER',,VSAM",
        "// DLBL OLD,'V.TWIN',,VSAM,DISP=NEW",
      ],
      ...idcams(' REPRO IDS(V.INPUT) OUTFILE(SORTOUT)', ' REPRO IDS(V.PART) OUTFILE(OLD)'),
      ...['// EXEC SORT', ' OPTION COPY', '/*'],
      ...shell('echo x >"$DD_SORTOUT"'),
    ]);
    expect(listing.match(/V.NEVER is not in the catalog/g)).toHaveLength(3);
    expect([await exists('V.NEVER'), await textOf('V.TWIN')]).toEqual([false, '1b2a3b4a']);
  });

  test('RECSIZE does not pad the records of a writer that knows their length', async () => {
    await job([
      ...["// DLBL SORTIN1,'V.PART'", "// DLBL SORTOUT,'V.SORTED',,VSAM,RECORDS=9,RECSIZE=4089"],
      ...['// EXEC SORT', ' OPTION COPY', '/*', "// DLBL W,'V.COPIED',,VSAM,RECORDS=9,RECSIZE=80"],
      ...idcams(' REPRO INFILE(SORTOUT) OUTFILE(W)'),
    ]);
    expect(await textOf('V.COPIED')).toBe('1b3b');
  });

  test('DISP starts, extends, keeps and deletes a file that its label defines, and empties a reusable one', async () => {
    const label = (disp) => `// DLBL W,'%V.WORK',,VSAM,RECORDS=10,RECSIZE=2,DISP=${disp}`;
    const load = (card) => idcams(' REPRO INFILE(SYSIPT) OUTFILE(W)', card);
    const { listing } = await job([
      goOn,
      ...[label('NEW'), ...load('SU'), ...load('MO'), label('OLD'), ...load('TU')],
      ...['// EXEC REXXBAT', "queue 'WE'; 'EXECIO 1 DISKW W (FINIS'", '/*'],
      ...[label('(OLD,DELETE,KEEP)'), ...shell('true'), ...shell('echo "=$(cat "$DD_W")"; exit 8')],
      ...idcams(' LISTCAT ENT(%V.WORK)', ' ALTER V.TWIN REUSE', ' PRINT INFILE(W)'),
      "// DLBL R,'V.TWIN',,VSAM,DISP=(,DELETE)",
      ...idcams(' PRINT INFILE(W)', ' PRINT INFILE(R)'),
    ]);
    expect(codesOf(listing)).toEqual([0, 0, 0, 0, 0, 0, 12, 0]);
    expect(listing).toMatch(/^=MOTUWE$[\s\S]*%V.WORK.\w+, WHICH IS DELETED/m);
    expect((await described('V.TWIN')).records).toBe(0);
  });
}
