import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dataIn, partsOf } from '../../lib/client/tapes.ts';
import { TapeOutput, TapeServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { fileLabels, ImageWriter, layoutNamed, volumeLabel } from '../../lib/records/tape/index.ts';
import { joinInstallation, temporaryFolder, until } from '../harness/index.ts';

const folder = temporaryFolder();
const image = join(folder, 'pay.aws');
let site;
let tapes;

beforeAll(async () => {
  site = await joinInstallation();
  tapes = site.admin.connect(TapeServiceService, 'devices');
});
afterAll(async () => {
  await site.stop();
  rmSync(folder, { recursive: true });
});

const submit = (cards) =>
  site.admin.submit(['// JOB TAPES', '// OPTION ACANCEL', ...cards, '/&', ''].join('\n'));
const step = (program, card) => [`// EXEC ${program}`, card, '/*'];
const reelOf = async (serial) => (await tapes.listReels({ serial })).reels[0];

async function listing(number) {
  await site.admin.wait(number);
  return String(await site.admin.output(number));
}

const explained = (number, text) =>
  until(async () => {
    const { explanation } = await site.admin.power.explainJob({ number });
    return (
      explanation.includes(text) &&
      explanation.includes(text.startsWith('has') ? '' : 'Reply with') &&
      explanation
    );
  });

async function reply(number, purpose, text) {
  const id = /cmd '(\d+)/.exec(await explained(number, purpose))[1];
  await site.admin.console.enter({ requestId: '', text: `${id} ${text}` });
}

test('a backup to a labelled tape restores to the same bytes, again and again', async () => {
  const [file, bytes] = [join(folder, 'master'), randomBytes(200_000)];
  writeFileSync(file, bytes);
  await site.ok(['dataset', 'put', file, 'PAY.MASTER', '--recfm', 'F', '--lrecl', '100']);
  const cards = [
    '// ASSGN SYS000,TAPE',
    ...step('INTTP', ' INTT SERIAL=(PAY001)'),
    "// DLBL MASTER,'PAY.MASTER'",
    "// TLBL BACKUP,'PAY.BACKUP',30,PAY001",
    ...step('IDCAMS', ' REPRO INFILE(MASTER) OUTFILE(BACKUP)'),
    "// DLBL COPY,'PAY.RESTORED',0",
    ...step('IDCAMS', ' REPRO INFILE(BACKUP) OUTFILE(COPY)'),
  ];
  for (const _ of [1, 2])
    expect(await listing(await submit(cards))).toMatch(/FILE 1 OF TAPE PAY001[\s\S]*MAX.RETURN CODE=0000/);
  await site.ok(['dataset', 'get', 'PAY.RESTORED', file]);
  expect(readFileSync(file).equals(bytes)).toBe(true);
});

test('steps and SORT use several files of a reel, and a label that is never opened does no harm', async () => {
  const number = await submit([
    '// ASSGN SYS002,280,VOL=PAY001',
    "// TLBL UNUSED,'NOTHING',,NOSUCH",
    "// TLBL OUT,'NAMES',,PAY001,,2",
    ...step('SHELL', 'printf "pear\\napple\\n" >"$DD_OUT"'),
    "// TLBL SORTIN1,'NAMES'",
    '// MTC FSF,SYS002,3',
    '// ASSGN SYS001,3420',
    "// TLBL SORTOUT,'SORTED'",
    ...step('SORT', ' SORT FIELDS=(1,4,CH,A)'),
    ...step('SHELL', 'paste -sd+ "$DD_SORTOUT"'),
  ]);
  expect(await listing(number)).toMatch(/SCRATCH TAPE S00001[\s\S]*apple\+pear/);
  await site.ok(['tape', 'get', 'pay001', image]);
  expect((await reelOf('PAY001')).files.map(({ fileId }) => fileId)).toEqual(['PAY.BACKUP', 'NAMES']);
});

test.skipIf(spawnSync('hetmap').error)('hetmap reads a reel that a job wrote', () => {
  expect(String(execFileSync('hetmap', [image], { stdio: 'pipe' }))).toMatch(
    /PAY001[\s\S]*PAY\.BACKUP[\s\S]*NAMES/,
  );
});

test('the operator mounts a missing tape, and decides about an unexpired file', async () => {
  await expect(tapes.deleteReel({ requestId: '', serial: 'PAY001', purge: false })).rejects.toThrow(
    'has not expired',
  );
  await site.ok(['tape', 'rm', 'PAY001', '--purge']);
  const number = await submit(["// TLBL OUT,'NEW',,PAY001", ...step('SHELL', 'echo new >"$DD_OUT"')]);
  await explained(number, 'mount tape PAY001');
  await site.ok(['tape', 'put', image]);
  await reply(number, 'mount tape PAY001', 'ready');
  await reply(number, 'overwrite PAY.BACKUP', 'cancel');
  expect(await listing(number)).toContain('OFJ41A');
  expect(JSON.stringify(await site.ok(['tape', 'ls']))).toMatch(/PAY\.BACKUP.*NAMES/);
});

test('an unfinished write, a path for a serial and a stranger change nothing', async () => {
  const before = await reelOf('PAY001');
  const output = TapeOutput.create({ serial: 'PAY001', number: 1, fileId: 'CUT', purge: true });
  const cut = tapes.writeTapeFile(async function* () {
    yield { requestId: '', output, data: Buffer.alloc(100_000), last: false };
  });
  await expect(cut).rejects.toThrow('nothing was written');
  await expect(tapes.initializeReel({ requestId: '', serial: '../x' })).rejects.toThrow(
    'not a volume serial',
  );
  const theirs = (await site.newUser('EVE')).connect(TapeServiceService, 'devices');
  await expect(theirs.getReel({ serial: 'PAY001' }).next()).rejects.toThrow('belongs to');
  expect(await reelOf('PAY001')).toEqual(before);
});

test('DITTO copies cards through tape to disk, and FCOPY dumps and restores the file', async () => {
  const functions = [
    'CT OUTPUT=SYS005\nFIRST CARD',
    'WTM OUTPUT=SYS005',
    'REW OUTPUT=SYS005',
    'TS INPUT=SYS005,FILEOUT=CARDS',
    'EOJ',
  ];
  const number = await submit([
    '// ASSGN SYS005,TAPE',
    "// DLBL CARDS,'DECK',0",
    ...step('DITTO', functions.map((each) => `$$DITTO ${each}`).join('\n')),
    '// TLBL UOUT',
    ...step('FCOPY', " DUMP FILE='DECK'"),
    ...step('DITTO', '$$DITTO CS FILEOUT=CARDS\nSPOILT'),
    '// TLBL UIN',
    ...step('FCOPY', " RESTORE FILE='DECK'"),
    ...step('DITTO', '$$DITTO SP FILEIN=CARDS\n$$DITTO TLB'),
  ]);
  expect(await listing(number)).toMatch(/SP FILEIN=CARDS\s+FIRST CARD[\s\S]*does not support TLB/);
});

test('cards go through the file-to-file utilities and an unlabelled tape, and DITTO loads a cluster', async () => {
  const number = await submit([
    '// ASSGN SYS005,280',
    ...step('CDTP', '// UCT TR,FF,A=(80,80),B=(80,800),OR\n// END\nA1 FIRST\nB2 SECOND'),
    ...['// ASSGN SYS004,280', '// ASSGN SYS005,DISK', "// DLBL UOUT,'CUT.CARDS',0"],
    ...step('TPDK', '// UTD TRF,FF,A=(80,800),B=(8,80),IR,R2\n// FS 4,6,1/1,2,7\n// END'),
    "// DLBL UIN,'CUT.CARDS'",
    '// ASSGN SYS004,DISK',
    ...step('DKPR', '// UDP TL,FF,A=(8,80),B=(120),OC,S1,E=(2314)\n// END'),
    ...step('IDCAMS', ' DEFINE CLUSTER(NAME(CARD.KSDS) KEYS(2 0) RECORDSIZE(80 80))'),
    "// DLBL KEYED,'CARD.KSDS',,VSAM",
    ...step('DITTO', '$$DITTO CVS FILEOUT=KEYED\nK1 LOADED\n/*\n$$DITTO SP FILEIN=KEYED'),
    '// MTC RUN,280',
  ]);
  expect(await listing(number)).toMatch(
    /^SECONDB2\n.* 1$[\s\S]*FILEIN=KEYED\s+K1 LOADED[\s\S]*MAX.RETURN CODE=0000/m,
  );
});

test('what SYSPCH puts on an unlabelled tape is read back as SYSIPT, from where MTC leaves the tape', async () => {
  const number = await submit([
    "// ASSGN SYSPCH,X'280'",
    ...step('CDPP', '// UCP TC\n// END\n$$DITTO CP\nFILE ONE'),
    '// MTC WTM,SYSPCH',
    ...step('CDPP', '$$DITTO CP\nFILE TWO'),
    "CLOSE SYSPCH,X'00D'",
    ...["// ASSGN SYSIPT,X'280'", '// MTC REW,SYSIPT', '// MTC FSF,SYSIPT', '// EXEC DITTO'],
    ...['// MTC REW,SYSIPT', '// EXEC DITTO', '// MTC RUN,SYSIPT', '// EXEC PL/I'],
  ]);
  expect(await listing(number)).toMatch(/FILE TWO[\s\S]*FILE ONE[\s\S]*program PL\/I was not found/);
});

test('LIBR restores a sublibrary from its backup under another name', async () => {
  const commands = [
    'DEFINE S=PAY.PROD\nACCESS S=PAY.PROD\nCATALOG RATES.A\nTEN PERCENT\n/+',
    'BACKUP L=PAY TAPE=SYS006',
    'RESTORE S=PAY.PROD:PAY.OLD TAPE=SYS006',
    'CONNECT S=PAY.OLD:PAY.PROD\nCOPY RATES.A:FORMER.B REPLACE=YES',
    'ACCESS S=PAY.PROD\nLIST FORMER.B',
  ];
  const number = await submit(['// ASSGN SYS006,TAPE', ...step('LIBR', commands.join('\n'))]);
  expect(await listing(number)).toMatch(/RESTORED[\s\S]*TEN PERCENT[\s\S]*MAX.RETURN CODE=0000/);
});

const enter = async (text) => JSON.stringify(await site.admin.console.enter({ requestId: '', text }));

test('an unlabelled scratch tape stays on its drive from job to job, and moves as MTC says', async () => {
  const [, serial] = /TAPE (\w+) IS ON 280/.exec(await enter("MOUNT X'280',SCRATCH"));
  const write = [
    '$$DITTO CT OUTPUT=SYS005',
    'ONE',
    'TWO',
    '/*',
    '',
    '$$DITTO WTM OUTPUT=SYS005',
    '$$DITTO REW OUTPUT=SYS005',
  ];
  const first = await submit(['// ASSGN SYS005,280', '// MTC WTM,SYS005,2', '// EXEC DITTO', ...write]);
  expect(await listing(first)).toContain(`FILE 3 OF TAPE ${serial} STORED WITHOUT LABELS: 2 BLOCKS`);
  const second = await submit([
    '// ASSGN SYS005,280',
    '// MTC FSF,SYS005',
    ...step('DITTO', '$$DITTO TP INPUT=SYS005'),
  ]);
  expect(await listing(second)).toMatch(/ONE\s+TWO/);

  if (!spawnSync('hetget').error) {
    const [copy, text] = [join(folder, 'plain.aws'), join(folder, 'plain.txt')];
    await site.ok(['tape', 'get', serial, copy]);
    execFileSync('hetget', ['-n', '-a', '-s', copy, text, '3', 'F', '80', '80'], { stdio: 'pipe' });
    expect(readFileSync(text, 'utf8')).toBe('ONE\nTWO\n');
  }
  for (const [command, answer] of [
    ['BSF,280', 'AFTER 2 MARKS AND 2 BLOCKS'],
    ['BSR,280', 'AFTER 2 MARKS AND 1 BLOCKS'],
    ['FSR,280,5', 'AFTER 3 MARKS AND 0 BLOCKS'],
    ['FSF,280', 'run off the end'],
    ['BSF,280,9', 'LOAD POINT'],
    ['RUN,280', 'UNLOADED'],
    ['REW,280', 'has no tape'],
  ])
    expect(await enter(`MTC ${command}`)).toContain(answer);
});

test('MTC typed at a PAUSE acts at once', async () => {
  const number = await submit(['// ASSGN SYS005,280', '// PAUSE MARK THE TAPE']);
  const id = await until(
    async () => /cmd '(\d+)/.exec((await site.admin.power.explainJob({ number })).explanation)?.[1],
  );
  await enter(`${id} MTC WTM,SYS005,2`);
  await until(async () => (await tapes.listReels({ serial: '', address: '280' })).reels[0]?.marks === 2);
  await until(async () => /Reply with/.test((await site.admin.power.explainJob({ number })).explanation));
  await enter(id);
  expect(await listing(number)).toMatch(/MTC WTM,SYS005,2[\s\S]*SCRATCH TAPE/);
});

test('MTC does not mark over an unexpired file unasked', async () => {
  await enter('MOUNT 280,PAY001');
  expect(await enter('MTC WTM,280')).toContain('has not expired');
  const number = await submit(['// MTC DSE,280']);
  await reply(number, 'overwrite PAY.BACKUP', 'cancel');
  expect(await listing(number)).toContain('OFJ41A');
});

test("a TLBL's generation is written and checked", async () => {
  const number = await submit([
    "// TLBL OUT,'GEN',,,,,7,1",
    ...step('DITTO', '$$DITTO CS FILEOUT=OUT\nSEVENTH\n$$DITTO SP FILEIN=OUT'),
    "// TLBL OUT,'GEN',,,,,8",
    ...step('DITTO', '$$DITTO SP FILEIN=OUT'),
  ]);
  expect(await listing(number)).toMatch(/SEVENTH[\s\S]*generation 7 version 1, not GEN generation 8/);
});

test('a file on two reels is read as one, once the library has both', async () => {
  async function putPart(serial, volumeSequence, trailer, text) {
    const layout = layoutNamed('F', 4);
    const file = { id: 'LONG', firstSerial: 'PART01', volumeSequence, fileSequence: 1, system: '', layout };
    const writer = new ImageWriter();
    const groups = [
      [volumeLabel({ serial, owner: '', code: 'ASCII' }), ...fileLabels('HDR', file, 0, 'ASCII')],
      [Buffer.from(text)],
      fileLabels(trailer, file, 1, 'ASCII'),
    ];
    for (const blocks of groups) {
      for (const block of blocks) writer.block(block);
      writer.mark();
    }
    await tapes.putReel(() => partsOf({ requestId: '', replace: false }, [writer.take()]));
  }
  const read = (serial) => buffer(dataIn(tapes.readTapeFile({ serial, number: 1, etag: '' })));

  await putPart('PART01', 1, 'EOV', 'HEAD');
  await expect(read('PART01')).rejects.toThrow('no tape with part 2 of LONG');
  await putPart('PART02', 2, 'EOF', 'TAIL');
  expect(String(await read('PART01'))).toBe('HEADTAIL');
  await expect(read('PART02')).rejects.toThrow('has part 2');
});

test('POFFLOAD saves to the tape on a drive, and loads by its serial', async () => {
  const [, serial] = /TAPE (\w+) IS ON/.exec(await enter('MOUNT 281,SCRATCH'));
  const [, count] = /(\d+) ENTRIES SAVED IN TAPE/.exec(await enter('O SAVE,LST,281'));
  expect(await enter('O BACKUP,LST,281')).toContain('is not empty');
  expect(await enter(`O LOAD,LST,VOL=${serial}`)).toContain(`${count} ENTRIES LOADED FROM TAPE ${serial}`);
});

test('kill -9 during a write leaves the old reel whole', async () => {
  const contents = () => readdirSync(site.home.path('data', 'devices', 'disks'));
  const before = contents();
  async function* data() {
    yield Buffer.alloc(100_000);
    await until(() => contents().some((name) => !before.includes(name)));
    await site.kill('devices');
  }
  const output = TapeOutput.create({ serial: 'PAY001', number: 1, fileId: 'CUT', purge: true });
  const writing = tapes.writeTapeFile(() => partsOf({ requestId: '', output }, data()), { outageMsMax: 0 });
  await expect(writing).rejects.toMatchObject({ code: 'UNAVAILABLE' });

  await tapes.listReels({ serial: '' }, { outageMsMax: 60_000 });
  const pieces = [];
  for await (const piece of dataIn(tapes.getReel({ serial: 'PAY001' }))) pieces.push(piece);
  expect(Buffer.concat(pieces).equals(readFileSync(image))).toBe(true);
});
