import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { TapeOutput, TapeServiceService } from '../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { dataIn, partsOf } from '../lib/contracts/tapes.ts';
import { startInstallation, temporaryFolder, until } from './harness/index.ts';

const folder = temporaryFolder();
const image = join(folder, 'pay.aws');
let site;
let tapes;

beforeAll(async () => {
  site = await startInstallation();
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
  const id = /cmd '(\d+)'/.exec(await explained(number, purpose))[1];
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

test('a job waits for a drive that another has, and says so', async () => {
  const holder = crypto.randomUUID();
  await until(
    async () =>
      (await tapes.acquireDrive({ holder, description: 'job OTHER', addresses: ['281'], serial: 'X' }))
        .address,
  );
  const number = await submit(['// ASSGN SYS000,281', ...step('INTTP', ' INTT SERIAL=(WAIT01)')]);
  expect(await explained(number, 'has 281')).toContain('job OTHER');
  await tapes.renewDrives({ holder, release: true });
  expect(await listing(number)).toContain('TAPE WAIT01 IS INITIALIZED');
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

test('LIBR restores a sublibrary from its backup under another name', async () => {
  const commands = [
    'DEFINE S=PAY.PROD\nACCESS S=PAY.PROD\nCATALOG RATES.A\nTEN PERCENT\n/+',
    'BACKUP L=PAY TAPE=SYS006',
    'RESTORE S=PAY.PROD:PAY.OLD TAPE=SYS006',
    'ACCESS S=PAY.OLD\nLIST RATES.A',
  ];
  const number = await submit(['// ASSGN SYS006,TAPE', ...step('LIBR', commands.join('\n'))]);
  expect(await listing(number)).toMatch(/RESTORED[\s\S]*TEN PERCENT[\s\S]*MAX.RETURN CODE=0000/);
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
