import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { writeDataSet } from '../lib/contracts/data-sets.ts';
import { DeviceEvent } from '../lib/contracts/gen/opsframe/devices/v1/device.ts';
import { DiskServiceService, Output } from '../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { Outcome } from '../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { startInstallation, temporaryFolder, until } from './harness/index.ts';

const folder = temporaryFolder();
let site;
let disks;

beforeAll(async () => {
  site = await startInstallation();
  disks = site.admin.connect(DiskServiceService, 'devices');
});
afterAll(async () => {
  await site.stop();
  rmSync(folder, { recursive: true });
});

const dataset = (words, input?) => site.ok(['dataset', ...words], { input });
const store = (fileId, text, more = {}) =>
  writeDataSet(disks, Output.create({ fileId, ...more }), () => [Buffer.from(text)]);
const described = async (fileId) =>
  (await disks.getDataSet({ fileId, volume: '' }, { outageMsMax: 60_000 })).dataSet;
const contentFile = (name = '') => site.home.path('data', 'devices', 'disks', name);

async function textOf(fileId) {
  const parts = [];
  for await (const { data } of disks.readDataSet({ fileId, volume: '' })) parts.push(data);
  return Buffer.concat(parts).toString();
}

async function enter(text, user = site.admin) {
  const { messages } = await user.console.enter({ requestId: '', text });
  return messages.flatMap(({ lines }) => lines).join('\n');
}

const submit = (cards, user = site.admin) =>
  user.submit(['// JOB FILES', '// OPTION ACANCEL', ...cards, '/&', ''].join('\n'));
const shell = (script) => ['// EXEC SHELL', script, '/*'];

async function ended(number, user = site.admin) {
  return { ...(await user.wait(number)), listing: String(await user.output(number)) };
}
const job = async (cards, user = site.admin) => ended(await submit(cards, user), user);

async function reply(number, expected, text) {
  const { explanation } = await until(async () => {
    const answer = await site.admin.power.explainJob({ number });
    return answer.explanation.includes('Reply with') && answer;
  });
  expect(JSON.stringify(await site.admin.console.listPrompts({}))).toContain(expected);
  await enter(`${/cmd '(\d+)/.exec(explanation)[1]} ${text}`);
}

describe('opsframe dataset', () => {
  test('bytes come back as they went in, and an unexpired data set is kept unless that is overruled', async () => {
    const [file, bytes] = [join(folder, 'binary'), randomBytes(3_000_000)];
    writeFileSync(file, bytes);
    await dataset(['put', file, 'pay.binary']);
    await dataset(['get', 'PAY.BINARY', `${file}.back`]);
    expect(readFileSync(`${file}.back`).equals(bytes)).toBe(true);

    expect((await site.cli(['dataset', 'put', file, 'PAY.BINARY'])).stderr).toContain('--replace');
    expect((await site.cli(['dataset', 'get', '--text', 'PAY.BINARY'])).status).toBe(252);
    expect((await site.cli(['dataset', 'rm', 'PAY.BINARY'])).stderr).toContain('does not expire');
    expect(await site.json(['dataset', 'ls', 'pay.b*', '--json'])).toMatchObject({
      dataSets: [{ fileId: 'PAY.BINARY', volume: 'SYSWK1', bytes: 3_000_000, usedTracks: 54 }],
    });
    await dataset(['rm', '--purge', 'PAY.BINARY']);
    await expect(described('PAY.BINARY')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('text becomes EBCDIC cards only on request, however it was saved', async () => {
    const saved = Buffer.from('\ufeffÅSA\r\nBO\r\n', 'utf16le');
    await dataset(['put', '-', 'CARDS', '--text', '--lrecl', '4', '--code-page', 'IBM-037'], saved);
    expect((await dataset(['get', 'CARDS'])).bytes.toString('hex')).toBe('67e2c140c2d64040');
    expect((await dataset(['get', 'CARDS', '--text'])).stdout).toBe('ÅSA\nBO\n');

    const long = await site.cli(['dataset', 'put', '-', 'CARDS', '--text', '--append'], {
      input: 'OK\nTOO LONG\n',
    });
    expect(long.stderr).toContain('line 2');
    expect((await described('CARDS')).records).toBe(2);
  });
});

describe('the store', () => {
  test('a file id is never a path, and a serial that looks like one is refused', async () => {
    const events = (await site.natsClient()).subscribe('opsframe.devices.written', { max: 1 });
    await enter('VOLUME');
    const { etag } = await store('../../x', 'inside');
    expect(readFileSync(contentFile(etag), 'utf8')).toBe('inside');
    await expect(store('A', '', { volume: '../x' })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    for await (const { data } of events)
      expect(DeviceEvent.decode(data)).toMatchObject({ fileId: '../../X', actor: 'ADMIN' });
  });

  test('damage is reported, never passed on as data', async () => {
    writeFileSync(contentFile((await store('ROTTEN', 'sound')).etag), 'sounb');
    await expect(textOf('ROTTEN')).rejects.toMatchObject({ code: 'DATA_LOSS' });
  });

  test("another user can neither read, replace nor overlap a user's file", async () => {
    await store('PRIVATE', 'salaries', { volume: 'SYSWK2', extents: [{ start: 500, size: 5 }] });
    const theirs = (await site.newUser('EVE')).connect(DiskServiceService, 'devices');
    const write = (more) =>
      writeDataSet(theirs, Output.create({ scratch: ['PRIVATE'], volume: 'SYSWK2', ...more }), () => []);
    const denied = { code: 'PERMISSION_DENIED' };

    await expect(theirs.readDataSet({ fileId: 'PRIVATE', volume: '' }).next()).rejects.toMatchObject(denied);
    await expect(write({ fileId: 'PRIVATE' })).rejects.toMatchObject(denied);
    await expect(write({ fileId: 'MINE', extents: [{ start: 502, size: 1 }] })).rejects.toMatchObject(denied);
  });

  test('an operator adds a disk, and its files outlast its device', async () => {
    expect(await enter('add 150,2311,small')).toContain('OFD01I');
    await store('KEPT', 'x'.repeat(4000), { volume: 'SMALL' });
    await expect(store('HUGE', Buffer.alloc(8_000_000), { volume: 'SMALL' })).rejects.toThrow(/no room/);
    expect(await enter('LVTOC 150')).toMatch(/KEPT +SD[\s\S]*1998,2 {2}FROM 199\/8 TO 199\/9[\s\S]*1,1997/);

    await enter('DVCDN 150');
    await expect(textOf('KEPT')).rejects.toThrow(/DVCUP 150/);
    await enter('DEL 150');
    await enter('ADD 151,2311,SMALL');
    expect(await textOf('KEPT')).toHaveLength(4000);
    expect(await enter('INITVOL 151,FRESH')).toContain('PURGE');
    await enter('INITVOL 151,FRESH,PURGE');
    expect(await enter('VOLUME FRESH')).toMatch(/151 2311 +FRESH +UP +0 +2000 +1999/);
  });
});

describe('labelled files', () => {
  test('a step writes DD_name, a later job reads it, and a failed step changes nothing', async () => {
    const label = ["// DLBL OUT,'LEDGER',0", '// EXTENT SYS010', '// ASSGN SYS010,DISK,VOL=SYSWK2,SHR'];
    expect(
      (await job([...label, ...shell('echo one >"$DD_OUT"'), ...shell('echo two >"$DD_OUT"')])).listing,
    ).toContain('OUT STORED AS LEDGER ON SYSWK2');
    expect(
      (await job([...label, ...shell('echo half >"$DD_OUT"; exit 1'), ...shell('cat "$DD_OUT"')])).listing,
    ).toMatch(/OFJ22I OUT[\s\S]*^two$/m);
    expect(await textOf('LEDGER')).toBe('two\n');
  });

  test('a label that cannot be met harms only a program that opens it', async () => {
    const labels = [
      "// DLBL FAR,'FAR'",
      '// EXTENT SYS011,NOSUCH',
      "// DLBL NONE,'NONE'",
      '// EXTENT SYS012',
      '// ASSGN SYS012,IGN',
    ];
    const { listing } = await job([...labels, ...shell('echo x >"$DD_NONE"'), ...shell('echo x >"$DD_FAR"')]);
    expect(listing).toMatch(
      /OFJ20I FAR .*NOSUCH is on no device[\s\S]*STEP 1 SHELL RETURN CODE=0000[\s\S]*STEP 2 SHELL RETURN CODE=0002/,
    );
  });

  test('the operator decides about an equal file and an overlap', async () => {
    await store('MASTER', 'old\n', { volume: 'WORK14', extents: [{ start: 20, size: 20 }] });
    const rewrite = ["// DLBL OUT,'MASTER'", '// EXTENT ,WORK14,1,0,20,20', ...shell('echo new >"$DD_OUT"')];

    const refused = await submit(rewrite);
    await reply(refused, '4433A  EQUAL FILE ID IN VTOC', 'cancel');
    expect([(await ended(refused)).outcome, await textOf('MASTER')]).toEqual([Outcome.CANCELLED, 'old\n']);

    const allowed = await submit(rewrite);
    await reply(allowed, '4433A', 'delete');
    expect([(await ended(allowed)).outcome, await textOf('MASTER')]).toEqual([Outcome.COMPLETED, 'new\n']);

    const over = await submit([
      "// DLBL OUT,'OTHER'",
      '// EXTENT ,WORK14,1,0,39,2',
      ...shell('echo over >"$DD_OUT"'),
    ]);
    await reply(over, '4444A  OVERLAP ON UNEXPRD FILE', 'DELETE');
    await ended(over);
    expect((await job(['// ASSGN SYS004,130', '// EXEC LVTOC'])).listing).toMatch(
      /USED\nOTHER .*\n +39,2 .*\nFREE/,
    );
  });

  test('a step whose label did not say that it writes cannot store over a newer data set', async () => {
    await store('COUNTER', '1\n');
    const gate = join(folder, 'gate');
    const number = await submit([
      "// DLBL COUNT,'COUNTER'",
      ...shell(`echo ready; until [ -e '${gate}' ]; do sleep 0.05; done; echo job >>"$DD_COUNT"`),
    ]);
    await until(async () => /^ready$/m.test(await site.admin.output(number).catch(() => '')));
    await store('COUNTER', '2\n', { scratch: ['COUNTER'] });
    writeFileSync(gate, '');

    expect(await ended(number)).toMatchObject({
      outcome: Outcome.CANCELLED,
      reason: expect.stringContaining('changed by someone else'),
    });
    expect(await textOf('COUNTER')).toBe('2\n');
  });
});

describe('utilities', () => {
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
});

test('kill -9 during a write leaves the old file whole', async () => {
  await store('SURVIVOR', 'whole');
  const before = readdirSync(contentFile());
  async function* data() {
    yield Buffer.alloc(100_000);
    await until(() =>
      readdirSync(contentFile()).some(
        (name) => !before.includes(name) && statSync(contentFile(name)).size > 0,
      ),
    );
    await site.kill('devices');
    yield Buffer.alloc(1);
  }

  const output = Output.create({ fileId: 'SURVIVOR', scratch: ['SURVIVOR'] });
  await expect(writeDataSet(disks, output, data, { outageMsMax: 0 })).rejects.toMatchObject({
    code: 'UNAVAILABLE',
  });
  expect((await described('SURVIVOR')).bytes).toBe(5);
  expect(await textOf('SURVIVOR')).toBe('whole');
});

describe('the disk utilities', () => {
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
});
