import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { LibraryEvent } from '../../lib/contracts/gen/opsframe/editor/v1/events.ts';
import { joinInstallation, opsframe, temporaryFolder, until } from '../harness/index.ts';

const folder = temporaryFolder();
let site;

beforeAll(async () => {
  site = await joinInstallation();
});
afterAll(async () => {
  await site.stop();
  rmSync(folder, { recursive: true });
});

function file(name, content, mode = 0o644) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content, { mode });
  return path;
}

const lib = (...words) => site.ok(['lib', ...words]);
const bytesOf = async (...words) => (await lib('get', ...words)).bytes;
const namesIn = async (place) =>
  (await site.json(['lib', 'ls', place, '--json'])).members.map(
    (each) => `${each.sublibrary}.${each.name}.${each.type}`,
  );

async function job(cards, user = site.admin) {
  const number = await user.submit(['// JOB LIBS', '// OPTION ACANCEL', ...cards, '/&', ''].join('\n'));
  const { maxReturnCode } = await user.wait(number);
  const listing = (await user.output(number)).toString();
  const codes = [...listing.matchAll(/L113I RETURN CODE OF \w+ IS (\d+)/g)].map(([, code]) => Number(code));
  const punched = async () =>
    (await user.output(number, { punch: true })).toString().split('\n').slice(0, -1);
  return { maxReturnCode, listing, codes, punched };
}

const libr = (cards, user?) => job(['// EXEC LIBR', ...cards, '/*'], user);

test('get gives the bytes that put took last, whatever they are, after kill -9 too', async () => {
  const samples = {
    'a.txt': Buffer.from('\ufeffé\r\nno end'),
    'b.dat': randomBytes(9_000_000),
    c: Buffer.alloc(0),
  };
  for (const [name, bytes] of [...Object.entries(samples), ['a.txt', samples['a.txt']]]) {
    await lib('put', file(name, bytes), 'bytes.same');
    expect((await bytesOf('BYTES.SAME')).equals(bytes)).toBe(true);
  }

  await Promise.all(['editor', 'redis', 'nats'].map((name) => site.kill(name)));
  await site.ready();
  expect((await bytesOf('BYTES.MAIN.SAME.DAT')).equals(samples['b.dat'])).toBe(true);
  expect((await bytesOf('BYTES.SAME', '--text')).toString()).toBe('é\nno end');
  expect((await site.cli(['lib', 'rm', 'BYTES.SAME'])).stderr).toContain('has the types DAT, TEXT');
});

test('a directory goes in and comes out the same, and one with a clash stores nothing', async () => {
  const files = {
    'Pay run.jcl': '// JOB A\r\n',
    README: 'x',
    'prod/go.sh': '#!/bin/sh\n',
    'prod/go.proc': '* GO\n',
  };
  for (const [name, text] of Object.entries(files)) file(`in/${name}`, text);
  await lib('put', join(folder, 'in'), 'TREE');
  expect(await namesIn('TREE')).toEqual([
    'TREE.MAIN.PAY_RUN.JCL',
    'TREE.MAIN.README.TEXT',
    'TREE.PROD.GO.PHASE',
    'TREE.PROD.GO.PROC',
  ]);

  await lib('get', '-r', 'TREE', join(folder, 'out'));
  expect(readdirSync(join(folder, 'out'), { recursive: true }).sort()).toEqual(
    [...Object.keys(files), 'prod'].sort(),
  );
  for (const [name, text] of Object.entries(files))
    expect(readFileSync(join(folder, 'out', name), 'utf8')).toBe(text);
  expect(statSync(join(folder, 'out/prod/go.sh')).mode & 0o100).toBe(0o100);

  await lib('rm', '-r', 'TREE');
  file('in/pay.run.jcl', '');
  expect((await site.cli(['lib', 'put', join(folder, 'in'), 'TREE'])).stderr).toContain('would both be');
  expect((await site.cli(['lib', 'ls', 'TREE'])).stderr).toContain('Library TREE does not exist');
});

test('edit runs commands, lib edit runs $EDITOR under the lock, and the history goes to git', async () => {
  await lib('put', file('story.txt', 'one\r\n'), 'STORY.STORY');
  const edited = await site.cli(['edit', 'EDIT STORY.STORY; B; INSERT two; FILE; LIST; LOCATE three']);
  expect(edited).toMatchObject({
    status: 4,
    stdout: 'STORY.MAIN.STORY.TEXT is saved as revision 2\n',
    stderr: expect.stringContaining('NF LOCATE'),
  });

  const script = file('editor.sh', `'${opsframe}' edit 'EDIT STORY.STORY' 2>>"$1"; exit 0`);
  await site.ok(['lib', 'edit', 'STORY.STORY'], { env: { VISUAL: `sh '${script}'` } });
  expect(await site.cli(['lib', 'diff', 'STORY.STORY'])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/\n two\n\+ER EDIT: .* is being edited by ADMIN/),
  });

  const clone = join(folder, 'story.git');
  execFileSync('git', ['init', '-q', '--bare', clone]);
  execFileSync('git', ['-C', clone, 'fast-import', '--quiet'], {
    input: (await lib('export-git', 'STORY')).bytes,
  });
  expect(String(execFileSync('git', ['-C', clone, 'show', 'main~1:story.txt']))).toBe('one\r\ntwo\r\n');
});

test('a change is announced, without its text', async () => {
  const seen = [];
  const nats = await site.natsClient();
  nats.subscribe('opsframe.editor.saved', { callback: (_, { data }) => seen.push(Buffer.from(data)) });
  await nats.flush();

  await site.ok(['lib', 'put', '-', 'NEWS.ITEM'], { input: 'private words' });
  const data = await until(() => seen.find((each) => each.includes('ITEM')), 'the event');
  expect(LibraryEvent.decode(data)).toMatchObject({
    actor: 'ADMIN',
    place: 'NEWS.MAIN',
    member: { revision: 1 },
  });
  expect(data.includes('private')).toBe(false);
});

test('one put makes a phase, which EXEC finds first along the chain, at its newest revision', async () => {
  const search = (chain) => job([`// LIBDEF PHASE,SEARCH=${chain}`, "// EXEC GREET,PARM='world'"]);
  await lib('put', file('greet.sh', '\ufeff#!/bin/sh\r\necho "one $1"\r\n'), 'TOOLS.GREET');
  await lib('put', '/bin/echo', 'TOOLS.NEXT.GREET');
  await lib('put', '/bin/false', 'IJSYSRS.GREET');

  expect((await search('TOOLS')).listing).toContain('one world\n');
  expect((await search('(TOOLS.NEXT,TOOLS)')).listing).toMatch(/^world$/m);
  expect((await search('TOOLS.NONE')).maxReturnCode).toBe(1);
  await lib('put', file('greet.sh', '#!/bin/sh\necho "two $1"\n'), 'TOOLS.GREET');
  expect((await search('TOOLS')).listing).toContain('two world\n');
});

test('a cached phase is used again, unless a step has changed it', async () => {
  const script =
    '#!/bin/sh\nstat -c "stamp %z" "$0"\n[ -z "$1" ] || { chmod u+w "$0"; echo "exit 9" >>"$0"; }\nexit 0\n';
  await lib('put', file('self', script), 'TOOLS.SELF');
  const { listing } = await job([
    '// LIBDEF PHASE,SEARCH=TOOLS',
    '// EXEC SELF',
    "// EXEC SELF,PARM='X'",
    '// EXEC SELF',
    '// EXEC SELF',
  ]);
  const [first, second, third, fourth] = listing.match(/^stamp .*/gm);
  expect([second, fourth]).toEqual([first, third]);
  expect(third).not.toBe(first);
});

test('procedures and SLI members run in any saved encoding', async () => {
  const text = '// EXEC SHELL\r\necho "caf\u00e9 $((6*7))"\r\n/*\r\n';
  await lib('put', file('wide.proc', Buffer.from(`\ufeff${text}`, 'utf16le')), 'TEXTS.WIDE');
  await lib('put', file('old.jcl', Buffer.from(text, 'latin1')), 'TEXTS.OLD');
  const { listing } = await job([
    '// LIBDEF PROC,SEARCH=TEXTS',
    '// EXEC PROC=WIDE',
    '// EXEC PROC=OLD',
    '* $$ SLI MEM=WIDE.PROC,S=TEXTS.MAIN',
  ]);
  expect(listing.match(/^café 42$/gm)).toHaveLength(3);
});

test('EXEC access runs a phase that it cannot list, and NULL does not', async () => {
  const ann = await site.newUser('ANNIKA');
  await lib('put', file('pay', '#!/bin/sh\necho paid\n'), 'CLOSED.PAY');
  const cards = ['// LIBDEF PHASE,SEARCH=CLOSED', '// EXEC PAY'];
  expect((await job(cards, ann)).listing).toContain('ANNIKA has NULL access to library CLOSED');

  await lib('grant', 'CLOSED', 'annika', 'exec');
  expect((await job(cards, ann)).listing).toMatch(/^paid$/m);
  expect((await libr(['ACCESS S=CLOSED', 'LIST PAY.PHASE'], ann)).codes).toEqual([0, 8]);
});

test('LIBR catalogs, copies, moves, renames, finds and deletes, for a user without HOST', async () => {
  const bob = await site.newUser('BOB', ['SUBMIT']);
  const { codes, listing, maxReturnCode } = await libr(
    [
      'DEFINE SUBLIB=WORK.DEV -',
      '   WORK.PROD',
      'ACC S=WORK.DEV',
      ...['CATALOG PAY1.A EOD=@@', '// JOB INNER', '/*', '/+', '/&', '@@'],
      ...['CATALOG PAY2.A', 'SECOND', '/+'],
      ...['CATALOG PAY2.A', 'NOT STORED', '/+'],
      'CONNECT S=WORK.DEV:WORK.PROD',
      'COPY PAY*.A',
      'RENAME PAY*.A:OLD*.B',
      'RENAME OLD1.B:OLD1.PHASE',
      'MOVE OLD2.*',
      'DELETE NONE.*',
      'LIST OLD1.B',
      'SEARCH OLD*.* LIB=*',
      'RENAME S=WORK.DEV:WORK.TEST',
      'COPY L=WORK:SAFE',
      'DELETE S=WORK.PROD',
      'LD L=WORK',
    ],
    bob,
  );
  expect(codes).toEqual([0, 0, 0, 0, 4, 0, 0, 0, 8, 0, 4, 0, 0, 0, 0, 0, 0]);
  expect(maxReturnCode).toBe(8);
  expect(listing).toContain('BOB needs the HOST right');
  expect(listing).toContain('// JOB INNER\n/*\n/+\n/&\n');
  expect(listing).toContain('OLD2.B IS IN WORK.PROD');
  expect(listing).toContain('SUBLIBRARY WORK.TEST  MEMBERS=1  BYTES=22');
  expect(await namesIn('WORK')).toEqual(['WORK.TEST.OLD1.B']);
  expect(await namesIn('SAFE.PROD')).toEqual(['SAFE.PROD.OLD2.B', 'SAFE.PROD.PAY1.A', 'SAFE.PROD.PAY2.A']);
  expect((await bytesOf('SAFE.PROD.PAY2')).toString()).toBe('SECOND\n');
});

test('what LIBR punches catalogs back the same, phases too', async () => {
  file('cards/true', readFileSync('/bin/true'));
  file('cards/job.jcl', '* $$ JOB JNM=X\n// JOB X\n/&\n* $$ EOJ\n');
  file('cards/plain.a', `// JOB X\n/*\n/+\n\ttab  \n\n&SYMBOL é\n${'x'.repeat(300)}\n/&\n`);
  file('cards/dos.txt', 'one\r\ntwo');
  await lib('put', join(folder, 'cards'), 'CARDS.FROM');

  const cards = await (await job(["// EXEC LIBR,PARM='A S=CARDS.FROM;PUNCH *.*'"])).punched();
  const { codes } = await job(["// EXEC LIBR,PARM='DEF S=CARDS.TO;A S=CARDS.TO'", ...cards]);
  expect(codes).toEqual([0, 0, 0, 0, 0, 0]);
  const hashes = async (place) =>
    (await site.json(['lib', 'ls', place, '--json'])).members.map(({ sha256 }) => sha256);
  expect(await hashes('CARDS.TO')).toEqual(await hashes('CARDS.FROM'));
});

test('the DOS/VS programs work on the sublibraries of LIBDEF', async () => {
  const { codes, listing, punched } = await job([
    '// LIBDEF *,CATALOG=DOS.ONE',
    ...['// EXEC CORGZ', ' NEWVOL SL=10(2)', '/*'],
    ...[
      '// EXEC MAINT',
      ' CATALS A.REC',
      ' BKEND A.REC',
      'BOOK TEXT',
      ' BKEND',
      ' CATALP RUN,1.0',
      '* PROC TEXT',
      '/+',
    ],
    ...[' RENAMS A.REC,A.PAYREC', ' CONDS SL', '/*'],
    ...['// EXEC SSERV', ' DSPCH A.PAYREC', '/*', '// EXEC PSERV', ' DSPLY ALL', '/*'],
    ...[
      '// EXEC RSERV',
      ' DSPLY NONE',
      '/*',
      '// EXEC CSERV',
      ' DSPLY NONE',
      '/*',
      '// EXEC DSERV',
      ' DSPLYS SD',
      '/*',
    ],
    ...["// EXEC LIBR,PARM='DEF S=DOS.TWO'", '// LIBDEF *,SEARCH=DOS.ONE,CATALOG=DOS.TWO'],
    ...[
      '// EXEC CORGZ',
      ' MERGE PRV,PRV',
      ' COPYS A.ALL',
      ' COPYP RUN',
      '/*',
      '// EXEC MAINT',
      ' DELETP RUN',
      '/*',
    ],
  ]);
  expect(codes).toEqual([0, 0, 0, 0, 0, 0, 0, 4, 4, 0, 0, 0, 0, 0, 0]);
  expect(listing).toContain('No member NONE.OBJ is in DOS.ONE, IJSYSRS.SYSLIB.');
  expect(listing).toMatch(/BOOK TEXT[\s\S]*PROC TEXT[\s\S]*PAYREC +A +10 /);
  expect(await punched()).toEqual([' CATALS A.PAYREC', ' BKEND A.PAYREC', 'BOOK TEXT', ' BKEND', '/*']);
  expect(await namesIn('DOS')).toEqual(['DOS.ONE.PAYREC.A', 'DOS.ONE.RUN.PROC', 'DOS.TWO.PAYREC.A']);
});

test('UPDATE changes a cataloged job, and DTRIINIT submits it without its disguise', async () => {
  const cards = [
    '$$$$ JOB JNM=STORED',
    '// JOB STORED',
    '// EXEC SHELL',
    'echo old',
    '$$/*',
    '$$/&',
    '$$$$ EOJ',
  ];
  const numbered = cards.map((card, index) => (card === 'echo old' ? `${card.padEnd(76)}000${index}` : card));
  const { codes, listing } = await job([
    ...['// EXEC LIBR', 'DEFINE S=KEPT.JOBS', 'ACCESS S=KEPT.JOBS', 'CATALOG STORED.Z', ...numbered, '/+'],
    ...['UPDATE STORED.Z SAVE=BEFORE.Z SEQUENCE=NO', ')REP 3', 'echo new', ')END'],
    ...['UPDATE STORED.Z SAVE=BEFORE.Z SEQUENCE=NO', ')END', '/*'],
    ...[
      '// EXEC DTRIINIT',
      ' ACCESS KEPT.JOBS',
      ' LOAD NONE.Z',
      ' LOAD STORED.Z',
      ' ACESS X',
      ' LOAD BEFORE.Z',
      '/*',
    ],
  ]);
  expect(codes).toEqual([0, 0, 0, 0, 8, 0, 8, 0, 8]);

  const number = Number(/LOADED AS STORED (\d+)/.exec(listing)[1]);
  await site.admin.wait(number);
  expect(String(await site.admin.output(number))).toMatch(/^new$/m);
  expect(String(await bytesOf('KEPT.JOBS.BEFORE.Z'))).toContain('echo old');
});

test("DTRIATTN enters a command with the job's rights", async () => {
  expect((await job(["// EXEC DTRIATTN,PARM='D RDR'"])).listing).toMatch(/1R46I.*LIBS/);
  const refused = await job(["// EXEC DTRIATTN,PARM='PSTOP F5'"], await site.newUser('CAT', ['SUBMIT']));
  expect(refused).toMatchObject({ maxReturnCode: 8, listing: expect.stringContaining('OPERATOR') });
});

test("LIBR follows ON and GOTO to its own labels, and leaves job control's alone", async () => {
  const { codes, listing, maxReturnCode } = await job([
    ...[
      '// EXEC LIBR',
      'GOTO START',
      '/. START',
      'DEFINE S=FLOW.A',
      'ACCESS S=FLOW.A',
      'ON $RC >= 4 GOTO MAKE',
    ],
    ...['LIST NEW.PROC', 'DELETE S=FLOW.A', '/. MAKE', 'CATALOG NEW.PROC', '// EXEC X', '/*', '/+', '/*'],
    ...['// GOTO NEXT', "// EXEC LIBR,PARM='DELETE S=FLOW.A'", '/. NEXT', '* REACHED'],
  ]);
  expect({ codes, maxReturnCode }).toEqual({ codes: [0, 0, 0, 0, 4, 0, 0], maxReturnCode: 4 });
  expect(listing).toMatch(/skipping to MAKE.*\* REACHED/s);
  expect(await namesIn('FLOW.A')).toEqual(['FLOW.A.NEW.PROC']);
});
