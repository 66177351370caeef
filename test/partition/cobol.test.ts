import { afterAll, beforeAll, expect, test } from 'vitest';
import { joinInstallation } from '../harness/index.ts';

let site;

beforeAll(async () => {
  site = await joinInstallation();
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
    /^CALLED\nOFJ21I SYS011 STORED AS KEPT ON SYSWK1: 1 RECORDS[\s\S]*DLBL SYS011,'KEPT',0,SD/m,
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
    /cob:4: .*NOWHERE[\s\S]*OFB16E A program of this link had errors[\s\S]*THE REST OF THE JOB IS SKIPPED/,
  );
});

test('compiling needs the HOST right', async () => {
  expect(await listingOf(program('ANY'), await site.newUser('CLERK', ['SUBMIT']))).toContain(
    'need the HOST right',
  );
});

const withFiles = (name, selects, descriptions, procedure) =>
  program(
    name,
    ...['ENVIRONMENT DIVISION.', 'INPUT-OUTPUT SECTION.', 'FILE-CONTROL.', ...selects],
    ...['DATA DIVISION.', 'FILE SECTION.', ...descriptions, 'WORKING-STORAGE SECTION.', '01 FS PIC XX.'],
    ...['PROCEDURE DIVISION.', ...procedure],
  );
const dataSet = async (fileId) => (await site.ok(['dataset', 'get', fileId])).stdout;

test.each([
  ['fixed', 8, (text) => text],
  ['variable', 6, (text) => text.replaceAll('\0\b\0\0', '')],
])(
  'a program updates a KSDS of %s records by key, and need not close it',
  async (kind, average, unframed) => {
    const name = `STOCK.${kind.toUpperCase()}`;
    const listing = await listingOf([
      '// EXEC IDCAMS',
      ` DEFINE CLUSTER(NAME(${name}) KEYS(2 0) RECORDSIZE(${average} 8))`,
      ` REPRO INFILE(SYSIPT) OUTDATASET(${name})`,
      ...['10apples', '20lemons', '30melons', '/*'],
      ...withFiles(
        'KEYED',
        [
          'SELECT STOCK ASSIGN TO SYS010-STOCK ORGANIZATION INDEXED',
          'ACCESS DYNAMIC RECORD KEY CODE-NO FILE STATUS FS.',
        ],
        ['FD STOCK. 01 ITEM. 05 CODE-NO PIC XX. 05 WHAT PIC X(6).'],
        [
          "OPEN I-O STOCK. MOVE '20' TO CODE-NO. READ STOCK.",
          "DISPLAY FS ITEM. MOVE 'quince' TO WHAT. REWRITE ITEM.",
          "MOVE '10' TO CODE-NO. DELETE STOCK. READ STOCK. DISPLAY FS.",
          "MOVE '25grapes' TO ITEM. WRITE ITEM. WRITE ITEM. DISPLAY FS.",
          'START STOCK KEY > CODE-NO. READ STOCK NEXT. DISPLAY ITEM.',
          'GOBACK.',
        ],
      ),
      ...['// EXEC LNKEDT', `// DLBL STOCK,'${name}',,VSAM`, '// EXEC'],
    ]);
    expect(listing).toContain('0020lemons\n23\n22\n30melons\n');
    expect(unframed(await dataSet(name))).toBe('20quince25grapes30melons');
  },
);

test('an FD that does not fit, or a file without a label, is an error; a new file gets the format of its FD', async () => {
  await site.ok(['dataset', 'put', '-', 'FOURS', '--text', '--lrecl', '4'], { input: 'pear\nfig\n' });
  await site.ok(['dataset', 'put', '-', 'FIVES', '--text', '--lrecl', '5'], { input: 'abcde\n' });
  await site.ok(['dataset', 'put', '-', 'HOST', '--text', '--lrecl', '4', '--code-page', 'IBM-037'], {
    input: 'a\n',
  });
  const run = (fileId) => [`// DLBL SRC,'${fileId}'`, '// EXEC'];
  const listing = await listingOf([
    ...withFiles(
      'SORTER',
      [
        'SELECT SRC ASSIGN TO SRC. SELECT DEST ASSIGN TO DEST.',
        'SELECT W ASSIGN TO SORTWK1.',
        'SELECT CARDS ASSIGN TO SYS007-UR-2540P-S.',
      ],
      ['FD SRC. 01 A PIC X(4). FD DEST. 01 B PIC X(4).', 'SD W. 01 K PIC X(4). FD CARDS. 01 CARD PIC X(80).'],
      [
        'OPEN INPUT SRC. CLOSE SRC.',
        'SORT W ASCENDING K USING SRC GIVING DEST.',
        "OPEN OUTPUT CARDS. WRITE CARD FROM 'PUNCHED'. STOP RUN.",
      ],
    ),
    '// EXEC LNKEDT',
    '// ON $RC>0 CONTINUE',
    ...[...run('FIVES'), ...run('HOST'), ...run('FOURS')],
    ...["// DLBL DEST,'SORTED',0", "// DLBL UNUSED,'NOTHING'", '// EXTENT ,NOVOL', '// EXEC'],
  ]);
  expect(listing).toMatch(
    /STATUS 39: its FD is F.* 4, and the data set is F.* 5[\s\S]*STATUS 39: .*IBM-037[\s\S]*DEST .*STATUS 35/,
  );
  expect(listing).toContain('DEST STORED AS SORTED ON SYSWK1: 2 RECORDS');
  expect(listing).toContain('STEP 3 LINKED RETURN CODE=0016');
  expect(listing).not.toContain('OFJ20I');
  expect(await dataSet('SORTED')).toBe('fig pear');
  const number = Number(
    /(\d+) +COBOL|COBOL +(\d+)/
      .exec((await site.ok(['cmd', 'D PUN'])).stdout)
      .slice(1)
      .join(''),
  );
  expect(String(await site.admin.output(number, { punch: true }))).toBe('PUNCHED\n');
});

test('ADVANCING spaces a printer, leaves records on disk whole, and IGN drops a printer', async () => {
  const listing = await listingOf([
    ...withFiles(
      'SPACER',
      ['SELECT P ASSIGN TO SYS006-UR-1403-S. SELECT D ASSIGN TO REP.'],
      ['FD P. 01 L PIC X(5). FD D. 01 R PIC X(2).'],
      [
        "OPEN OUTPUT P D. WRITE L FROM 'ONE' AFTER 1.",
        "WRITE L FROM 'TWO'. WRITE L FROM 'THREE' AFTER 2.",
        "DISPLAY 'SAID'. WRITE R FROM 'AA' AFTER 1.",
        "WRITE R FROM 'BB' AFTER PAGE. STOP RUN.",
      ],
    ),
    ...['// EXEC LNKEDT', "// DLBL REP,'SPACED',0", '// EXEC', '// ASSGN SYS006,IGN', '// EXEC'],
  ]);
  expect(listing).toMatch(/EXEC\nONE\nTWO\n\nTHREE\nSAID\n[\s\S]*IGN\n.*EXEC\nSAID\n/);
  expect(await dataSet('SPACED')).toBe('AABB');
});
