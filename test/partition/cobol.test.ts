import { writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { formatMessage, openDataSet } from '../../lib/client/data-sets.ts';
import {
  DefineClusterRequest,
  DiskServiceService,
  Organization,
} from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { codePage } from '../../lib/records/code-pages.ts';
import { joinInstallation, until } from '../harness/index.ts';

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
    ...[...run('FIVES'), ...run('FOURS')],
    ...["// DLBL DEST,'SORTED',0", "// DLBL UNUSED,'NOTHING'", '// EXTENT ,NOVOL', '// EXEC'],
  ]);
  expect(listing).toMatch(/STATUS 39: its FD is F.* 4, and the data set is F.* 5[\s\S]*DEST .*STATUS 35/);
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

/** A program whose lines are written without their margin. */
const source = (text, parm = '') => [
  `// EXEC COBOL${parm && `,PARM='${parm}'`}`,
  ...text
    .trim()
    .split('\n')
    .map((line) => `       ${line.trim()}`),
  '/*',
];
const library = '// LIBDEF *,SEARCH=COBOL.TEST,CATALOG=COBOL.TEST';
const cataloged = (name, cards) => ['// OPTION CATAL', ` PHASE ${name},*`, ...cards, '// EXEC LNKEDT'];
const shown = (listing) => listing.match(/(?<=^> ).*/gm)?.map((line) => line.trimEnd());

test('a program has the switches, date, PARM, console and libraries of its job', async () => {
  const cards = [
    ...['// JOB COBOL', '// EXEC LIBR', 'DEFINE LIB=COBOL', 'DEFINE SUBLIB=COBOL.TEST', '/*', library],
    ...cataloged(
      'TICK',
      source(`
      IDENTIFICATION DIVISION. PROGRAM-ID. COUNTER.
      DATA DIVISION. WORKING-STORAGE SECTION. 01 N PIC 9 VALUE 0.
      LINKAGE SECTION. 01 GIVEN PIC 9.
      PROCEDURE DIVISION USING GIVEN. ADD 1 TO N. MOVE N TO GIVEN.`),
    ),
    ...cataloged(
      'OPTS',
      source(
        `
      IDENTIFICATION DIVISION. PROGRAM-ID. OPTS.
      ENVIRONMENT DIVISION. CONFIGURATION SECTION.
      SPECIAL-NAMES. UPSI-0 ON STATUS IS FIRST-ON CONSOLE IS TTY
        UPSI-1 ON STATUS IS SECOND-ON.
      DATA DIVISION. WORKING-STORAGE SECTION.
      01 D PIC 9(6). 01 J PIC 9(5). 01 POS PIC 9. 01 X PIC X(5).
      01 XN REDEFINES X PIC S999. 01 E PIC 9999.99.
      01 AMT PIC S9(9)V99 COMP-3 VALUE 1000.55.
      01 NAMED PIC X(8) VALUE 'TICK'. 01 Z PIC X VALUE 'Z'.
      01 LILIAN PIC S9(9) COMP. 01 FC PIC X(12). 01 T PIC X(80).
      01 B PIC S9(4) COMP.
      01 ISO. 05 PIC S9(4) COMP VALUE 10.
        05 PIC X(10) VALUE 'YYYY-MM-DD'.
      LINKAGE SECTION. 01 P. 05 L PIC S9(4) COMP. 05 PT PIC X(100).
      PROCEDURE DIVISION USING P.
        IF FIRST-ON DISPLAY '> UPSI-0'.
        IF SECOND-ON DISPLAY '> UPSI-1'.
        DISPLAY '> ' PT (1:L) '.'. IF L = 3 GOBACK.
        ACCEPT D FROM DATE. ACCEPT J FROM DAY.
        ACCEPT POS FROM DAY-OF-WEEK.
        DISPLAY '> ' D ' ' J ' ' POS ' ' CURRENT-DATE.
        IF Z < '1' DISPLAY '> Z<1'.
        CALL 'TICK' USING POS. CALL NAMED USING POS.
        DISPLAY '> ' POS. CANCEL NAMED. CALL 'TICK' USING POS.
        CALL 'ABSENT' ON EXCEPTION DISPLAY '> ' POS ' ABSENT'.
        CALL 'CEELOCT' USING LILIAN T X FC. ADD 30 TO LILIAN.
        CALL 'CEEDATE' USING LILIAN ISO T FC. DISPLAY '> ' T.
        COMPUTE AMT ROUNDED = AMT * (1 + 5 / 100) ** 2.
        MOVE AMT TO E. DISPLAY '> ' E.
        COMPUTE E = AMT / 7 * 7. COMPUTE B = 2027 / L * L.
        MOVE ' 13' TO X. COMPUTE J = B + XN. DISPLAY '> ' E J X.
        MOVE 12345 TO B. MOVE B TO J. MOVE 300 TO RETURN-CODE.
        DISPLAY 'WHICH ' 'BRANCH?' UPON TTY. ACCEPT X FROM CONSOLE.
        EXAMINE X TALLYING LEADING 0 REPLACING BY '*'.
        MOVE TALLY TO POS. DISPLAY '> ' X POS ' ' J.
        STOP RUN.`,
        'COLLSEQ(EBCDIC),TRUNC(STD)',
      ),
    ),
    ...[
      '// UPSI 1',
      '// DATE 01/31/2020',
      "// EXEC OPTS,PARM='ONE/UPSI(01000000)'",
      "// EXEC OPTS,PARM='31/12'",
      '/&',
      '',
    ],
  ];
  const number = await site.admin.submit(cards.join('\n'));
  const prompt = await until(
    async () => {
      const { prompts } = await site.admin.console.listPrompts({});
      return prompts.find(({ jobNumber }) => jobNumber === number);
    },
    'its prompt',
    20_000,
  ).catch(async () => expect.fail(String(await site.admin.output(number))));
  expect(prompt.lines).toEqual(['OFB30A AWAITING REPLY TO: WHICH BRANCH?']);
  await site.ok(['cmd', `${prompt.replyId} 00420`]);

  expect(await site.admin.wait(number)).toMatchObject({ maxReturnCode: 300 });
  const listing = String(await site.admin.output(number));
  expect(shown(listing)).toEqual([
    ...[
      'UPSI-1',
      'ONE.',
      'UPSI-0',
      '31/12.',
      '200131 20031 5 01/31/20',
      'Z<1',
      '2',
      '1 ABSENT',
      '2020-03-01',
      '1103.11',
      '1103.0602038 13',
      '**4202 02345',
    ],
  ]);
  expect(listing).toMatch(/^ +[\d:]+ WHICH BRANCH\?$/m);
});

test('bad arithmetic abends at its line and leaves the old file, and any return code keeps a closed one', async () => {
  await listingOf([
    library,
    ...cataloged(
      'FAULTS',
      source(`
    IDENTIFICATION DIVISION. PROGRAM-ID. FAULTS.
    ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
    SELECT F ASSIGN TO ERRS. DATA DIVISION. FILE SECTION.
    FD F. 01 A PIC X. WORKING-STORAGE SECTION.
    01 X PIC X(3) VALUE SPACES. 01 P REDEFINES X PIC S9(5) COMP-3.
    01 Z PIC 9 VALUE 0. 01 R PIC 9(6). 01 U PIC S9(9) COMP VALUE 99.
    LINKAGE SECTION. 01 PARM. 05 PIC XX. 05 WHICH PIC 9.
    PROCEDURE DIVISION USING PARM.
    OPEN OUTPUT F. WRITE A FROM WHICH. IF WHICH NOT = 9 CLOSE F.
    COMPUTE R = 9 / Z ON SIZE ERROR MOVE 8 TO RETURN-CODE.
    IF WHICH = 1 DIVIDE 9 BY Z GIVING R.
    IF WHICH = 2 DIVIDE Z INTO R.
    IF WHICH = 3 ADD 1 TO P GIVING R.
    IF WHICH = 4 ADD 1 TO P.
    IF WHICH = 5 AND P > 0 CONTINUE.
    IF WHICH = 6 CALL 'CEE3ABD' USING U.
    IF WHICH = 7 CALL 'ABSENT'.
    STOP RUN.`),
    ),
  ]);
  const run = (which) =>
    listingOf([library, "// DLBL ERRS,'COBOL.ERRS',0", `// EXEC FAULTS,PARM='${which}'`]);
  expect(await run(0)).toMatch(/ERRS STORED.*\n.*RETURN CODE=0008/);
  expect(await run(9)).toContain('ERRS IS NOT STORED');
  const causes = [
    ...Array(2).fill('division by zero'),
    ...Array(3).fill("data exception.*X'202020'"),
    '.*U0099',
    '.*ABSENT',
  ];
  for (const [index, cause] of causes.entries())
    expect(await run(index + 1)).toMatch(
      new RegExp(`PROGRAM ABEND\nin FAULTS at line ${index + 11}: ${cause}`),
    );
  expect(await dataSet('COBOL.ERRS')).toBe('0');
});

const bytesOf = (...parts) =>
  Buffer.concat(
    parts.map((part) => (Array.isArray(part) ? Buffer.from(part) : codePage('037').encode(part))),
  );
async function putEbcdic(fileId, recordBytes, input, ...more) {
  await site.ok(['dataset', 'put', '-', fileId, '--lrecl', `${recordBytes}`, '--code-page', '037', ...more], {
    input,
  });
}
async function storedBytes(fileId) {
  const { data } = await openDataSet(site.admin.connect(DiskServiceService, 'devices'), {
    fileId,
    volume: '',
  });
  const pieces = [];
  for await (const piece of data) pieces.push(piece);
  return Buffer.concat(pieces);
}

test('EBCDIC files are converted by field, by the layout where the FD is ambiguous, and old signs are read', async () => {
  await putEbcdic('COBOL.MIXED', 5, bytesOf('Hhead', 'D1J', [0x40, 0x4c]));
  await putEbcdic('COBOL.OPAQUE', 4, bytesOf('Ab', [0x81, 0x5d]));
  await site.ok(['dataset', 'put', '-', 'COBOL.SIGNS', '--lrecl', '2'], { input: '1E1u1J15' });
  const labels = ['MIXED', 'OPAQUE', 'SIGNS', 'MADE'].map((name) => `// DLBL ${name},'COBOL.${name}',0`);
  const first = await listingOf([
    library,
    ...cataloged(
      'HOST',
      source(`
    CBL CODEPAGE(037),COLLSEQ(EBCDIC)
    IDENTIFICATION DIVISION. PROGRAM-ID. HOST.
    ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
    SELECT M ASSIGN TO MIXED. SELECT O ASSIGN TO OPAQUE.
    SELECT S ASSIGN TO SIGNS. SELECT N ASSIGN TO MADE.
    SELECT PRT ASSIGN TO SYSLST.
    DATA DIVISION. FILE SECTION.
    FD M. 01 HEAD PIC X(5).
    01 ITEM. 05 KIND PIC X. 05 Z PIC S99. 05 P PIC S999 COMP-3.
    FD O. 01 WHOLE PIC X(4). FD S. 01 SN PIC S99.
    FD N. 01 MADE. 05 T PIC XX. 05 B PIC S9(4) COMP. 05 Y PIC S9.
    FD PRT. 01 L PIC X(9).
    WORKING-STORAGE SECTION. 01 E PIC -(4)9. 01 CC PIC X VALUE '0'.
    01 PARTS. 05 W PIC XX. 05 Q PIC S999 COMP-3.
    PROCEDURE DIVISION.
    OPEN I-O M. READ M. DISPLAY '> ' HEAD. READ M.
    ADD 1 TO P. SUBTRACT 1 FROM Z. REWRITE ITEM. CLOSE M.
    OPEN INPUT O S. READ O INTO PARTS. MOVE Q TO E. DISPLAY '> ' W E.
    PERFORM 4 TIMES READ S MOVE SN TO E DISPLAY '> ' E END-PERFORM.
    OPEN OUTPUT N PRT. MOVE W TO T. MOVE 65 TO B. MOVE 3 TO Y.
    WRITE MADE. WRITE L FROM 'xONE' AFTER POSITIONING 1 LINES.
    WRITE L FROM 'xTWO' AFTER POSITIONING CC. STOP RUN.`),
    ),
    ...labels,
    '// EXEC HOST',
  ]);
  expect(first).toMatch(
    /MIXED CANNOT BE OPENED, FILE STATUS 39: .*HEAD \(text\) or P \(packed\).*dataset layout COBOL.MIXED/,
  );

  const copybook = site.home.path('mixed.cpy');
  writeFileSync(copybook, '01 HEAD PIC X(5).\n01 ITEM. 05 KIND PIC X. 05 Z PIC S99. 05 P PIC S999 COMP-3.\n');
  await site.ok([
    'dataset',
    'layout',
    'COBOL.MIXED',
    '--copybook',
    copybook,
    '--rule',
    "ITEM when KIND = 'D'",
    '--rule',
    'HEAD',
  ]);
  const second = await listingOf([library, ...labels, '// EXEC HOST']);
  expect(shown(second), second).toEqual(['Hhead', 'Ab -815', '   15', '  -15', '  -11', '   15']);
  expect(second).toContain('\nONE\n\nTWO\n');
  expect(await storedBytes('COBOL.MIXED')).toEqual(bytesOf('Hhead', 'D1K', [0x40, 0x5c]));
  expect(await storedBytes('COBOL.MADE')).toEqual(bytesOf('Ab', [0, 65], 'C'));
});

test('a relative file keeps its empty slots, and an alternate key finds records in EBCDIC order', async () => {
  const disks = site.admin.connect(DiskServiceService, 'devices');
  const format = formatMessage({ kind: 'FIXED', recordBytes: 4, blockBytes: 0, codePage: '' });
  const define = (name, more) => disks.defineCluster(DefineClusterRequest.create({ name, format, ...more }));
  await define('COBOL.SLOTS', { organization: Organization.RRDS });
  await define('COBOL.NAMES', { organization: Organization.KSDS, key: { offset: 0, length: 2 } });

  const listing = await listingOf([
    ...source(
      `
    IDENTIFICATION DIVISION. PROGRAM-ID. KEYS.
    ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
    SELECT R ASSIGN TO SLOTS ORGANIZATION RELATIVE ACCESS DYNAMIC
      RELATIVE KEY N FILE STATUS FS.
    SELECT K ASSIGN TO NAMES ORGANIZATION INDEXED ACCESS DYNAMIC
      RECORD KEY K1 ALTERNATE RECORD KEY K2 WITH DUPLICATES
      FILE STATUS FS.
    DATA DIVISION. FILE SECTION. FD R. 01 RR PIC X(4).
    FD K. 01 KR. 05 K1 PIC XX. 05 K2 PIC XX.
    WORKING-STORAGE SECTION. 01 N PIC 99. 01 FS PIC XX.
    LINKAGE SECTION. 01 PARM. 05 PIC XX. 05 WHICH PIC 9.
    PROCEDURE DIVISION USING PARM.
    IF WHICH = 1 OPEN OUTPUT R K
      PERFORM VARYING N FROM 9 BY -3 UNTIL N = 0
        WRITE RR FROM N END-PERFORM
      WRITE KR FROM '1AXX' WRITE KR FROM 'A111'
      WRITE KR FROM 'B2XX' STOP RUN.
    OPEN I-O R K.
    IF WHICH = 2 MOVE 6 TO N DELETE R READ R DISPLAY '> ' FS
      MOVE 3 TO N WRITE RR DISPLAY '> ' FS
      REWRITE RR FROM 'NEW' WRITE KR FROM 'C3XX' DISPLAY '> ' FS
      REWRITE KR FROM 'B2AA' STOP RUN.
    PERFORM 3 TIMES READ R NEXT DISPLAY '> ' FS N RR END-PERFORM.
    MOVE SPACES TO K2. START K KEY > K2.
    PERFORM 4 TIMES READ K NEXT DISPLAY '> ' FS KR END-PERFORM.`,
      'COLLSEQ(EBCDIC)',
    ),
    ...['// EXEC LNKEDT', "// DLBL SLOTS,'COBOL.SLOTS',,VSAM", "// DLBL NAMES,'COBOL.NAMES',,VSAM"],
    ...[1, 2, 3].map((which) => `// EXEC ,PARM='${which}'`),
  ]);
  expect(shown(listing), listing).toEqual([
    '23',
    '22',
    '02',
    '0003NEW',
    '000909',
    '100909',
    '00B2AA',
    '02C3XX',
    '001AXX',
    '00A111',
  ]);
});

test('OPEN OUTPUT leaves a loaded cluster that is not reusable, and literals compare in EBCDIC order', async () => {
  const listing = await listingOf([
    ...['// EXEC IDCAMS', ' DEFINE CLUSTER(NAME(COBOL.ONCE) KEYS(2 0) RECORDSIZE(2 2))', '/*'],
    ...source(
      `
    IDENTIFICATION DIVISION. PROGRAM-ID. ONCE.
    ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
    SELECT K ASSIGN TO ONCE ORGANIZATION INDEXED
      RECORD KEY C FILE STATUS FS.
    DATA DIVISION. FILE SECTION. FD K. 01 KR. 05 C PIC XX.
    WORKING-STORAGE SECTION. 01 FS PIC XX.
    PROCEDURE DIVISION.
    OPEN OUTPUT K. DISPLAY '> ' FS.
    IF FS = '00' AND 'Z' < '1' WRITE KR FROM 'AB' CLOSE K.`,
      'COLLSEQ(EBCDIC)',
    ),
    ...['// EXEC LNKEDT', "// DLBL ONCE,'COBOL.ONCE',,VSAM", '// EXEC', '// EXEC'],
  ]);
  expect(shown(listing), listing).toEqual(['00', '37']);
  expect(`${await storedBytes('COBOL.ONCE')}`).toContain('AB');
});

test("a work file has the layout of SORT's input only while it holds those records", async () => {
  const copybook = site.home.path('packed.cpy');
  writeFileSync(copybook, '01 R. 05 T PIC XX. 05 P PIC S999 COMP-3.\n');
  await putEbcdic('COBOL.PACKED', 4, bytesOf('Ab', [0x81, 0x5d]), '--copybook', copybook);
  await putEbcdic('COBOL.TEXT', 4, bytesOf('text'));
  const disks = site.admin.connect(DiskServiceService, 'devices');

  const hasLayout = [];
  for (const input of ['COBOL.PACKED', 'COBOL.TEXT']) {
    const labels = [`// DLBL SORTIN1,'${input}'`, "// DLBL SORTOUT,'COBOL.WORK',0"];
    await listingOf([...labels, '// EXEC SORT', ' SORT FIELDS=COPY', '/*']);
    hasLayout.push((await openDataSet(disks, { fileId: 'COBOL.WORK', volume: '' })).dataSet.hasLayout);
  }
  expect(hasLayout).toEqual([true, false]);
});
