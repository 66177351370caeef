import { afterAll, beforeAll, expect, test } from 'vitest';
import { startInstallation } from './harness/index.ts';

let site;

beforeAll(async () => {
  site = await startInstallation();
});
afterAll(() => site.stop());

const compile = (...lines) => ['// EXEC IGYCRCTL', ...lines.map((line) => `       ${line}`), '/*'];
const program = (name, ...lines) => compile('IDENTIFICATION DIVISION.', `PROGRAM-ID. ${name}.`, ...lines);

async function listingOf(cards, user = site.admin) {
  const number = await user.submit(['// JOB COBOL', '// OPTION LINK,ACANCEL', ...cards, '/&', ''].join('\n'));
  await user.wait(number);
  return String(await user.output(number));
}

test('the payroll example does a night of work twice, and its restore matches', async () => {
  for (const _night of [1, 2]) {
    const { status, stdout } = await site.cli(['submit', '--wait', 'examples/payroll/night.jcl']);
    expect(stdout).toMatch(/^DISPATCH +703\.00\nNIGHT DESK +817\.00\nWAREHOUSE +730\.00\nTOTAL +2,250\.00$/m);
    expect(status, stdout).toBeLessThanOrEqual(4);
  }
  const get = async (fileId) => (await site.ok(['dataset', 'get', fileId])).stdout;
  expect(await get('PAY.HOURS.RESTORED')).toBe(
    'DISPATCH    037 1900NIGHT DESK  038 2150WAREHOUSE   040 1825',
  );
  expect(await get('PAY.HOURS')).toBe(await get('PAY.HOURS.RESTORED'));
});

test('a bare EXEC runs what was linked, which reads cards, calls a subprogram and writes a data set', async () => {
  const listing = await listingOf([
    ...program(
      'FIRST1',
      ...['ENVIRONMENT DIVISION.', 'INPUT-OUTPUT SECTION.', 'FILE-CONTROL.'],
      ...['SELECT CARDS ASSIGN TO SYS005-UR-2540R-S.', 'SELECT SAVED ASSIGN TO SYS011-UT-3390-S.'],
      ...[
        'DATA DIVISION.',
        'FILE SECTION.',
        'FD CARDS. 01 CARD PIC X(80).',
        'FD SAVED. 01 KEPT-ONE PIC X(6).',
      ],
      ...[
        'PROCEDURE DIVISION.',
        'OPEN INPUT CARDS OUTPUT SAVED. READ CARDS.',
        'WRITE KEPT-ONE FROM CARD. CLOSE CARDS SAVED.',
      ],
      "CALL 'SECOND'. STOP RUN.",
    ),
    ...program('SECOND', 'PROCEDURE DIVISION.', "DISPLAY 'CALLED'. GOBACK."),
    ...['// EXEC LNKEDT', "// DLBL SYS011,'KEPT',0,SD,RECSIZE=6", '// EXEC', 'CARD', '/*', '// EXEC LSERV'],
  ]);
  expect(listing).toMatch(
    /^CALLED\nOFJ21I SYS011 STORED AS KEPT ON SYSWK1: 1 RECORDS[\s\S]*^SYS011 +SD +'KEPT'/m,
  );
  expect((await site.ok(['dataset', 'get', 'KEPT'])).stdout).toBe('CARD  ');
});

test('errors are listed by line, and nothing is linked or run', async () => {
  const listing = await listingOf([
    ...program('BAD', 'PROCEDURE DIVISION.', 'MOVE 1 TO NOWHERE.'),
    '// EXEC LNKEDT',
    '// EXEC',
  ]);
  expect(listing).toMatch(
    /cob:4: .*NOWHERE[\s\S]*OFC16E A program of this link had errors[\s\S]*THE REST OF THE JOB IS SKIPPED/,
  );
});

test('compiling needs the HOST right', async () => {
  expect(await listingOf(program('ANY'), await site.newUser('CLERK', ['SUBMIT']))).toContain(
    'need the HOST right',
  );
});

test('LISTIO shows a temporary assignment over a permanent one, and DVCDN takes effect', async () => {
  const cards = [
    "ASSGN SYS005,X'00C'",
    '// ASSGN SYS005,DISK',
    '// LISTIO SYS005',
    '// RESET PROG',
    '// LISTIO PROG',
    'DVCDN 281',
    '// LISTIO UNITS',
  ];
  expect(await listingOf(cards)).toMatch(
    /SYS005 {2}DISK {2}TEMP[\s\S]*SYS005 {2}00C {2}PERM[\s\S]*281 3420 +DOWN/,
  );
});
