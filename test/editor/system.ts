import { expect, test } from 'vitest';
import {
  InitializeReelRequest,
  TapeServiceService,
} from '../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { RunCommandRequest } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { until } from '../harness/index.ts';
import { terminalOf } from './terminal.ts';

export function systemStories(bed) {
  async function listingOf(user, number) {
    const { maxReturnCode } = await user.wait(number);
    return `RC=${maxReturnCode} ${await user.output(number)}`;
  }
  const submitted = async (commands) =>
    listingOf(
      bed.amy,
      Number(/(\d+) submitted/.exec((await terminalOf(bed.amy, 'SUBMIT').ok(commands)).output)[1]),
    );

  test('SUBMIT includes members, and wraps COBOL, REXX and shell by their type', async () => {
    const amy = terminalOf(bed.amy);
    await amy.put('AMY.GREET.SH', ['echo "hello &SIBUSER"']);
    await amy.put('AMY.DECK.JCL', ['// JOB DECK', '// EXEC SHELL', ')INCL GREET', '/*', '/&']);
    await amy.put('AMY.SUMS.REXX', ['/* REXX */', 'say 6 * 7']);
    const program = [
      'IDENTIFICATION DIVISION.',
      'PROGRAM-ID. HELLO.',
      'PROCEDURE DIVISION.',
      "    DISPLAY 'FROM ' 'COBOL'.",
      '    STOP RUN.',
    ];
    await amy.put(
      'AMY.HELLO.COB',
      program.map((line) => `       ${line}`),
    );

    expect(await submitted('SUBMIT DECK')).toContain('hello &SIBUSER');
    expect(await submitted('EDIT GREET;CHANGE hello unsaved *;SUBMIT;END NOSAVE')).toContain(
      'unsaved &SIBUSER',
    );
    expect(await submitted('SUBMIT SUMS')).toMatch(/^RC=0[\s\S]*^42$/m);
    expect((await amy.ok('SUBMIT SUMS;LISTP LST,SUMS')).output).toMatch(
      /^SUMS (\d+) submitted\nLISTP LST,SUMS,\1/,
    );
    expect(await submitted('SUBMIT HELLO')).toContain('FROM COBOL');
    expect(await submitted('ALTER HELLO,ATTR=BAT;SUBMIT HELLO')).toMatch(/^RC=0/);
    expect(await submitted('SUBMIT AMY.MAIN.HELLO.PHASE')).toContain('FROM COBOL');
  });

  test('the scheduler submits a member as it is at each run, and its message comes as mail', async () => {
    const amy = terminalOf(bed.amy);
    const vmsched = (text) => bed.amy.scheduler.runCommand(RunCommandRequest.create({ text }));
    await amy.put('AMY.NIGHTLY.SH', ['echo first']);
    expect((await vmsched('SCHEDULE BAD SUBMIT AMY.NONE (RELEASE AMY')).lines.join()).toContain(
      'has no member NONE',
    );
    expect((await vmsched('SCHEDULE NIGHTLY SUBMIT AMY.NIGHTLY (RELEASE AMY MONITOR YES')).returnCode).toBe(
      0,
    );
    await amy.put('AMY.NIGHTLY.SH', ['echo second']);
    await vmsched('RELEASE NIGHTLY');

    await until(
      async () => (await amy.mail.listMail({})).mail.some(({ subject }) => subject.includes('NIGHTLY')),
      'mail',
    );
    expect((await amy.ok('LISTP LST,NIGHTLY')).text).toMatch(/^second$/m);
  });

  test("system functions show what the user's rights allow", async () => {
    const [amy, ben] = [terminalOf(bed.amy, 'SYSTEM'), terminalOf(bed.ben, 'SYSTEM')];
    await amy.ok('SUBMITF\n* $$ JOB JNM=WAITING,DISP=H\n// JOB WAITING\n/&\n* $$ EOJ\n++/*');
    expect((await ben.ok('DQ RDR')).text).not.toContain('WAITING');
    expect(await amy.ok('DQ RDR,WAIT*;LCA 2,L')).toMatchObject({
      title: expect.stringMatching(/^LISTP RDR,WAITING/),
      text: expect.stringContaining('// JOB WAITING'),
    });
    expect((await amy.ok('CONSOLEI D RDR')).text).toContain('WAITING');
    expect((await amy.ok('DISPLAYC;TOP')).text).toContain('D RDR  (AMY)');
    expect((await amy.ok('DQ RDR,WAIT*;LCA 2,P')).message).toBe('1 deleted');
    expect(await amy.fails('CONSOLEI PEND')).toContain('OPERATOR');
    expect(await amy.ok('DA;DOWN 1')).toMatchObject({
      line: 1,
      text: expect.stringMatching(/JOBNAME.*\nBG /),
    });
    expect((await amy.ok('MSG 1Q47I')).text).toContain('1Q47I');
    expect((await amy.ok('VTOC;LCA 2,L')).text).toMatch(/^VTOC OF /);

    await bed.amy.wait(
      await bed.amy.submit(
        '// JOB DEF\n// EXEC IDCAMS\n DEFINE CLUSTER (NAME(AMY.KEYS) INDEXED KEYS(4 0) RECORDSIZE(20 20))\n/*\n/&\n',
      ),
    );
    expect((await amy.ok('LISTCAT')).text).toMatch(/AMY.KEYS +KSDS/);
    expect((await amy.ok('LCA 2,L')).title).toBe('DISP -> LISTCAT AMY.KEYS');
  });

  test("mail, NTFY, console messages and today's notes reach one mailbox", async () => {
    const cyd = await bed.cluster.newUser('CYD');
    const [amy, own] = [terminalOf(bed.amy), terminalOf(cyd)];
    expect(await amy.fails('MAILI NOBODY hello')).toMatch(/^NF/);
    await amy.ok("MAILI CYD 'lunch; at noon'");
    await own.ok('NOTE TODAY close the books;NOTE 2999-01-01 later;NOTE SUN rest;PURGEN 3');
    expect((await own.ok('')).message).toMatch(/You have 2 unread mail.*close the books/);
    await bed.cluster.admin.console.tell({ requestId: '', text: 'tapes are in', user: 'CYD', depth: 0 });
    await cyd.submit('* $$ JOB JNM=TOLD,NTFY=YES\n// JOB TOLD\n/&\n* $$ EOJ\n');
    await until(async () => (await own.mail.listMail({})).mail.length === 4, 'the notices');

    expect((await own.ok('OPEN')).text).toMatch(/FROM +: AMY[\s\S]*\nlunch; at noon$/);
    const { text } = await own.ok('LIBRARYQ');
    for (const expected of [/1 +READ +AMY/, /NEW +\*CONSOLE.*tapes are in/, /\*CONSOLE.*TOLD/])
      expect(text).toMatch(expected);
    expect((await own.ok('TODAY')).text).toMatch(/^Today is [\s\S]*NOTES[\s\S]*Today: close the books/);
    expect((await own.ok('TODAY 2998-12', { key: 'PF8' })).text).toMatch(/JANUARY 2999[\s\S]*NOTES/);
  });

  test("a user's record sets limits and command security", async () => {
    const dee = terminalOf(await bed.cluster.newUser('DEE'));
    await terminalOf(bed.cluster.admin).ok('ALTERU DEE,SIZE=3,MAIL=1,GROUPS=2,CMDSEC=USER');
    expect(await dee.fails('DQ')).toContain('needs command security EXTU');
    expect(await dee.fails('DEFINE X;EDIT;LCA 0,I4')).toContain('size limit');
    expect(await dee.fails('GROUP C')).toContain('not one of A, B.');
    expect(await dee.fails('MAILI DEE one;MAILI DEE two')).toContain('their limit');
  });

  test('BIMUTIL runs commands, backs members up and restores them with their records', async () => {
    const job = async (...cards) =>
      listingOf(
        bed.amy,
        await bed.amy.submit(['// JOB UTIL', '// OPTION ACANCEL', ...cards, '/&', ''].join('\n')),
      );
    const tape = [
      '// ASSGN SYS005,TAPE,VOL=BIM001',
      '// MTC REW,SYS005',
      "// EXEC BIMUTIL,PARM='SYSTEM=BIMEDIT'",
    ];
    await bed.amy
      .connect(TapeServiceService, 'devices')
      .initializeReel(InitializeReelRequest.create({ serial: 'BIM001' }));

    const made = await job(
      ...tape,
      'LOGON AMY,secret',
      "DEFINE BATCH.X,TITLE='Kept';EDIT;INSERTF",
      'BACKUPS is text here',
      '++/*',
      'FILE',
      'BACKUPS LABEL=YES',
      'LIBRARY BATCH',
      '++/*',
      'PURGE BATCH.X',
      '/*',
    );
    expect(made).toMatch(/^RC=0[\s\S]*BATCH.MAIN.X.TEXT BACKED UP[\s\S]*is purged/);
    expect(made).not.toContain('secret');
    const restored = await job(
      ...tape,
      'RESTORES',
      'MEMBER BATCH.*',
      '++/*',
      'LIB BATCH',
      'EDIT BATCH.X;PRINT *;DELETE 1',
      'NONSENSE',
      '/*',
    );
    expect(restored).toMatch(
      /^RC=12[\s\S]*X +TEXT +Kept[\s\S]*BACKUPS is text here[\s\S]*SV Line 6, NONSENSE.*were not saved/,
    );
    await terminalOf(bed.amy).ok('EDIT BATCH.X;END');
  });
}
