import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { opsframe, run, temporaryFolder } from '../harness/index.ts';

function folderWith(files) {
  const folder = temporaryFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), Array.isArray(content) ? `${content.join('\n')}\n` : content);
  }
  return folder;
}

async function check(folder, ...flags) {
  const { status, stdout } = await run(opsframe, ['check', folder, ...flags]);
  return { status, stdout: stdout.replaceAll(`${folder}/`, '') };
}

test('every error of a deck is shown in one pass, with its card and a caret', async () => {
  const deck = [
    '* $$ JOB JNM=A,PRI=12',
    '// JOB A',
    '// EXCE PAY',
    '* $$ LST\tCOPY=0',
    '// ID USER=A,PWD=HIDDEN,X',
    '/&',
    '* $$ EOJ',
  ];
  const { status, stdout } = await check(folderWith({ 'a.jcl': deck }));

  expect(status).toBe(1);
  expect(stdout.match(/^a.jcl:\d+/gm)).toEqual(['a.jcl:1', 'a.jcl:3', 'a.jcl:4', 'a.jcl:5']);
  expect(stdout).toMatch(/^a.jcl:1:16: PRI=12 .*\n {2}\* \$\$ JOB JNM=A,PRI=12\n {17}\^\n/);
  expect(stdout).toContain('  * $$ LST\tCOPY=0\n          \t^\n');
  expect(stdout).not.toContain('HIDDEN');
});

test('a GOTO draws a warning unless its label follows in the same job', async () => {
  const deck = [
    '// JOB A',
    '/. BACK',
    '// GOTO ON',
    '// GOTO $EOJ',
    '/. ON',
    '// GOTO BACK',
    '// ON $RC>4 GOTO NEXT',
    '/&',
    '// JOB B',
    '/. NEXT',
    '// GOTO INSIDE',
    '* $$ SLI REST',
    '/&',
  ];
  const { status, stdout } = await check(folderWith({ 'a.jcl': deck }));

  expect(status).toBe(0);
  expect(stdout.match(/^a.jcl:\d+.* follows/gm)).toEqual([
    'a.jcl:6:9: warning: no label BACK follows',
    'a.jcl:7:18: warning: no label NEXT follows',
  ]);
});

test("a program's data, symbols, procedures and names that only the site knows are no problem", async () => {
  const folder = folderWith({
    'a.jcl': [
      '// JOB A',
      '// EXEC CLRDK',
      '// UCL B=(K=0,D=80)',
      '// END',
      '/*',
      '// EXEC LIBR',
      'CATALOG X.PROC',
      '// GOTO NOWHERE',
      '// NONSENSE',
      '/+',
      '/*',
      '// EXEC &PGM',
      '// EXEC PROC=OURS',
      '// GOTO &WHERE',
      '/&',
    ],
    'ours.proc': ['// PROC', '// EXEC PAY', '/+'],
  });
  expect(await check(folder)).toEqual({ status: 0, stdout: 'a.jcl: OK, 1 job\nours.proc: OK, 1 job\n' });
});

test('--report adds up what the decks of a directory need', async () => {
  const folder = folderWith({
    'a.jcl': ['// JOB A', "// DLBL MASTER,'PAY.MASTER'", '// EXEC PAY', '// EXEC pay', '// EXEC LIBR', '/&'],
    'old/B': [
      '* NIGHTLY',
      '// JOB B',
      '// TLBL BACKUP',
      '// EXEC PAY',
      '// EXEC ASSEMBLY',
      '// EXEC',
      '// EXEC PROC=NIGHT',
      '* $$ SLI MEM=TAIL.JOB',
      '/&',
    ],
    'README.md': ['Our decks', '// JOB EXAMPLE'],
    'logo.png': Buffer.from([0x89, 0x50, 0, 1, 2, 0, 0, 3]),
    '.git/x.jcl': ['wrong'],
  });
  symlinkSync(folder, join(folder, 'loop'));

  const { files, skipped, needs } = JSON.parse((await check(folder, '--report', '--json')).stdout);
  expect(files.map(({ file }) => file)).toEqual(['a.jcl', 'old/B']);
  expect(skipped).toEqual(['README.md', 'logo.png', 'loop']);
  expect(needs[0]).toEqual({
    kind: 'program',
    name: 'PAY',
    status: 'site',
    uses: 3,
    decks: 2,
    first: { file: 'a.jcl', line: 3 },
  });
  expect(needs.slice(1).map(({ kind, name, status }) => `${kind} ${name} ${status}`)).toEqual([
    'program ASSEMBLY lacking',
    'tape-file BACKUP site',
    'program LIBR built-in',
    'procedure NIGHT site',
    'disk-file PAY.MASTER site',
    'member TAIL.JOB site',
  ]);
  expect((await check(folder, '--report')).stdout).toMatch(
    /Programs to supply: 1\n.*\n {2}PAY +3 +2 {2}a.jcl:3\n/,
  );
});

test('a directory without decks is an error, not a pass', async () => {
  expect(await check(folderWith({ 'notes.txt': 'none' }))).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('holds no deck'),
  });
});
