import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { until } from '../harness/index.ts';
import { useSite } from './site.ts';

const used = useSite();
const deck = (name, ...cards) => [`// JOB ${name}`, ...cards, '/&'].join('\n');
const shows = (terminal, text) =>
  until(async () => (await terminal.press('ENTER')).includes(text), text, 20_000);

describe('a connection', () => {
  test.each([
    ['3278-2', 'N:', 24, 80],
    ['3279-3-E', '', 32, 80],
    ['3279-4-E', 'N:', 43, 80],
    ['3279-5-E', '', 27, 132],
  ])('of a %s %s gets its whole screen', async (model, prefix, rows, columns) => {
    const terminal = await used.connect(model, prefix);
    const lines = await terminal.do('Ascii()');
    expect([lines.length, lines[0].length]).toEqual([rows, columns]);
    expect(lines.at(-1)).toContain('PF3=Disconnect');
    expect(await terminal.do('Query(ConnectionState)')).toEqual([
      prefix ? 'connected-3270' : 'connected-tn3270e',
    ]);
  });

  test.each([
    ['HTTP', Buffer.from('GET / HTTP/1.1\r\n\r\n')],
    ['an endless record', Buffer.concat([Buffer.of(255, 250), Buffer.alloc(20_000)])],
    [
      'an address off the screen',
      Buffer.from(
        '\xff\xfb(\xff\xfa(\x02\x07IBM-3278-2\xff\xf0\xff\xfa(\x03\x07\xff\xf0\0\0\0\0\0}??\xff\xef',
        'latin1',
      ),
    ],
  ])('that sends %s ends alone', async (_what, bytes) => {
    const bystander = await used.connect();
    const [host, port] = used.site.address('tn3270').split(':');
    const socket = connect(Number(port), host).resume();
    socket.write(bytes);
    await once(socket, 'close');
    expect(await bystander.press('PF1')).toContain('HELP: OPSFRAME SIGN-ON');
  });

  test('signs on with a change of password, runs the first command, and leaves no key behind', async () => {
    await used.site.newUser('OLGA', ['OPERATOR']);
    const admin = await used.admin('SCTY P');
    await admin.press('PF5');
    await admin.fill({ Name: 'night', 'First command': 'OPS', 'Redisplay seconds': '1', 'at least': '1' });
    expect(await admin.press('PF5')).toContain('NIGHT is saved');
    await admin.press('PF3');
    await admin.enter('SCTY U');
    await admin.lineCommand('OLGA', 'X');
    await admin.fill({ Profile: 'night' });
    expect(await admin.press('PF5')).toMatch(/OLGA +NIGHT +OPERATOR/);

    const terminal = await used.connect();
    expect(await terminal.signOn('olga', 'not it')).toContain('password is wrong');
    await terminal.fill({
      Password: 'password-of-OLGA',
      'New password': 'a Better one 7',
      'New password again': 'a Better one 7',
    });
    expect(await terminal.screen()).not.toContain('Better');
    expect(await terminal.press('ENTER')).toContain('Your password is changed');
    expect(await terminal.press('ENTER')).toMatch(/D S,S.*\(OPERATOR MODE\) \(TIMED RE-DISPLAY\)/s);

    await terminal.type('half typed');
    await used.site.admin.submit(deck('TIMELY'));
    await until(async () => (await terminal.screen()).includes('EOJ TIMELY'));
    expect(await terminal.screen()).toContain('==> half typed');

    await admin.lineCommand('OLGA', 'L');
    expect(await admin.press('ENTER')).toContain('OLGA');
    expect(await terminal.enter('SCTY U')).not.toContain('SCTY USERS');
    terminal.close();
    const { security } = used.site.signIn('OLGA', 'a Better one 7');
    await until(async () => (await security.listApiKeys({ user: '' })).keys.length === 0);
  });
});

describe('FAQS', () => {
  test('CURSOR MSG explains a message, and CURSOR corrects a statement in place', async () => {
    const number = await used.site.admin.submit(deck('TYPO', '// EXEX SHELL', 'echo mended', '/*'));
    const terminal = await used.admin('1', '3279-4-E');
    await shows(terminal, '1S02D');
    expect((await terminal.do('ReadBuffer()')).join(' ')).toMatch(/42=f[26]/);

    await terminal.point('1S02D');
    expect(await terminal.press('PF14')).toContain('> MSG 1S02D');
    const explained = await terminal.press('ENTER');
    expect(explained).toContain('MSG 1S02D  (ADMIN)');

    const [prompt, id] = /\w\w-(\d{4})/.exec(explained);
    await terminal.point(prompt, 4);
    expect(await terminal.press('PF13')).toContain(`> ${id}`);
    await terminal.do('EraseEOF()');
    await terminal.type(`${id} // EXEC SHELL`);
    await terminal.press('ENTER');
    await used.site.admin.wait(number);
    expect(String(await used.site.admin.output(number))).toMatch(/^mended/m);
  });

  test('paging back through the console passes over no line, and an open prompt stays on top', async () => {
    const waiting = await used.site.admin.submit(deck('WAITS', '// PAUSE MOUNT THE FORMS'));
    await until(async () => (await used.site.admin.console.listPrompts({})).prompts.length > 0);
    const notes = Array.from({ length: 50 }, (_, index) => `NOTE-${index}-`);
    await used.site.admin.wait(
      await used.site.admin.submit(
        deck('CHATTY', ...notes.map((note) => `* ${note} ${'word '.repeat(13)}X`)),
      ),
    );
    const terminal = await used.admin('1');
    await shows(terminal, 'EOJ CHATTY');
    let seen = await terminal.screen();
    expect(seen.split('\n')[2]).toContain('MOUNT THE FORMS');
    while (!seen.includes('JOB CHATTY')) seen += await terminal.press('PF7');
    expect(notes.filter((note) => !seen.includes(note))).toEqual([]);

    expect(await terminal.enter('D S,W')).toMatch(/ID +JOBNAME.*WAITS/s);
    const [, partition, id] = /(\w\w)-(\d{4})/.exec(seen);
    expect(await terminal.enter(`D ACT,${partition}`)).toContain('// JOB WAITS');
    await terminal.press('PF3');
    await terminal.enter(id);
    await used.site.admin.wait(waiting);
    expect(await terminal.press('PF12')).toContain(`==> D ACT,${partition}`);
  });

  test('a listing is browsed by text, page and reference point', async () => {
    await used.site.admin.wait(
      await used.site.admin.submit(deck('REPORT', '// EXEC SHELL', 'seq -f "row %g." 500', '/*')),
    );
    const terminal = await used.admin('SELECT');
    await terminal.fill({ 'Job name': 'rep*' });
    expect(await terminal.press('ENTER')).toContain('1-1 OF 1');
    await terminal.lineCommand('REPORT', 'D');
    const top = async (command) => (await terminal.enter(command)).split('\n')[2].trim();
    expect(await top('/ROW 200./')).toBe('row 200.');
    await top('SET .11');
    expect(await top('+5')).toBe('row 205.');
    const third = await top('PAGE 3');
    await top('PAGE 2');
    await top('N 7');
    expect(await top('PAGE +1')).toBe(third);
    await top('PAGE LAST');
    expect(await terminal.enter('BOT')).toContain('row 500.');
    expect(await top('.11')).toBe('row 200.');
    expect(await terminal.enter('/nowhere')).toContain('is not found');
    await terminal.press('PF3');
    expect(await terminal.lineCommand('REPORT', 'L')).toContain('There is nothing to show');
  });

  test('a reader entry is altered, edited, submitted anew and released', async () => {
    const first = await used.site.admin.submit(
      `* $$ JOB JNM=HELD,DISP=H\n${deck('HELD', '// EXEC SHELL', 'echo 5 € old', '/*')}\n* $$ EOJ`,
    );
    const terminal = await used.admin('D RDR');
    await terminal.lineCommand('HELD', 'A');
    await terminal.fill({ Priority: '8' });
    expect(await terminal.press('ENTER')).toMatch(/HELD +\d+ +8 +H/);

    await terminal.lineCommand('HELD', 'X');
    await terminal.point('old');
    await terminal.type('new');
    await terminal.lineCommand('echo 5', 'a');
    await terminal.type('echo added');
    expect(await terminal.press('PF3')).toContain('are not submitted');
    await terminal.press('PF3');
    const [, second] = /Submitted: HELD (\d+)/.exec(await terminal.enter('submit'));
    await terminal.press('PF3');
    await terminal.lineCommand(second, 'R');
    await used.site.admin.wait(Number(second));
    expect(String(await used.site.admin.output(Number(second)))).toContain('5 € new\nadded');
    expect(await terminal.lineCommand(String(first).padStart(5, '0'), 'P')).toContain('in the list queue');
  });

  test('AO I.M adds an action that acts, and a bad one is refused with all that was typed kept', async () => {
    const terminal = await used.admin('AO I.M');
    await terminal.lineCommand('FAQSASO', 'X');
    await terminal.press('PF5');
    await terminal.fill({ Name: 'go', Message: 'READY FOR ====', Reply: '""', delay: 'soon' });
    await terminal.point('Reply', 30);
    expect(await terminal.press('PF1')).toContain('Answers the prompt');
    expect(await terminal.press('PF3')).toContain('READY FOR ====');
    expect(await terminal.press('PF5')).toMatch(/READY FOR ====.*Not saved/s);
    await terminal.do('EraseEOF()');
    expect(await terminal.press('PF5')).toContain('saved, and in force');
    await used.site.admin.wait(await used.site.admin.submit(deck('ASKS', '// PAUSE READY FOR 2027')));
    await until(async () => / GO +1 /.test(await terminal.press('PF4')));
  });

  test('filters, commands, keys and IMODs are kept through their panels', async () => {
    const terminal = await used.admin('MENU 4 I.F');
    await terminal.press('PF5');
    await terminal.fill({ 'New name': 'reds' });
    await terminal.press('ENTER');
    await terminal.lineCommand('REDS', 'X');
    await terminal.press('PF5');
    await terminal.type("SET ACT=HLT(,RED,,HIG) IF MES(1,1)=='PAY'");
    expect(await terminal.press('PF5')).toContain('REDS is saved');
    for (const _ of [1, 2]) await terminal.press('PF3');

    await terminal.enter('AO R');
    await terminal.press('PF5');
    await terminal.type('greet');
    await terminal.press('ENTER');
    await terminal.replace('/* GREET */', 7, "say 'hello from' 6 * 7");
    expect(await terminal.enter('FILE')).toMatch(/GREET +REXX/);
    await terminal.press('PF3');

    await terminal.enter('AO I.C');
    await terminal.lineCommand('FAQSASO', 'X');
    await terminal.press('PF5');
    await terminal.fill({ Name: 'hi', IMOD: 'greet' });
    for (const key of ['PF5', 'PF3', 'PF3']) await terminal.press(key);

    await terminal.enter('AO I.P');
    await terminal.lineCommand('FAQSASO', 'X');
    await terminal.fill({ PF9: 'HI' });
    for (const key of ['PF5', 'PF3']) await terminal.press(key);
    expect(await terminal.press('PF9')).toContain('hello from 42');
  });
});

describe('BIM-EDIT', () => {
  const put = (name, input) => used.site.ok(['lib', 'put', '-', name], { input });

  test('takes overtyping and line commands, and keeps unsaved work over a lost connection', async () => {
    await used.site.newUser('EDNA', ['ADMIN']);
    await put('PAY.NOTES.TEXT', 'alpha\t€\nbeta\ngamma\n');
    const first = await used.connect();
    await first.signOn('edna', 'password-of-EDNA');
    await first.enter('2 EDIT PAY.NOTES.TEXT');
    await first.point('alpha');
    await first.type('ALPHA');
    await first.replace('beta', 1, 'M');
    expect(await first.lineCommand('gamma', 'A')).toMatch(/NOT SAVED.*gamma.*beta/s);
    first.close();
    await until(async () => (await used.site.admin.security.listApiKeys({ user: 'EDNA' })).keys.length === 0);

    const second = await used.connect('3279-5-E');
    await second.signOn('edna', 'password-of-EDNA');
    expect(await second.enter('2')).toContain('ALPHA');
    expect(second.status.slice(6, 8)).toEqual(['24', '80']);
    await second.enter('SCREEN ALT');
    expect(second.status.slice(6, 8)).toEqual(['27', '132']);
    await second.enter('FILE');
    expect((await used.site.ok(['lib', 'get', 'PAY.NOTES.TEXT'])).stdout).toBe('ALPHA\t€\ngamma\nbeta\n');
  });

  test('the commands that its first screen offers work as they stand', async () => {
    const terminal = await used.admin('2');
    const offered = (await terminal.screen()).match(/(?<=^ )[A-Z]+(?= {2,}[A-Z][a-z])/gm);
    expect(offered).toEqual(['LIBL', 'LIBQ', 'TODAY', 'HELP']);
    for (const command of offered) {
      expect(await terminal.enter(command)).not.toContain('HAS NO SESSION');
      expect(await terminal.enter('END')).toContain('HAS NO SESSION');
    }
  });

  test('shows a map and the calendar', async () => {
    const procedure = [
      'SET PPDVBL,1',
      'DCL WEEK,CHAR,2',
      'MAPF',
      ' Which week:!WEEK} then press a key',
      '++/*',
      "EXIT OK,'Week &WEEK by &PPDKEY'",
    ];
    await put('PAY.ASK.PROC', `${procedure.join('\n')}\n`);
    const terminal = await used.admin('2');
    expect(await terminal.enter('EXECUTE PAY.ASK.PROC')).toMatch(/Which week: +then press a key/);
    await terminal.type('16');
    expect(await terminal.press('PF6')).toContain('Week 16 by PF6');
    expect(await terminal.enter('TODAY')).toMatch(/\b27\b.*\b28\b/s);
  });
});

describe('VM:Schedule', () => {
  test('a change or a copy at the novice level keeps the options of an expert', async () => {
    const terminal = await used.admin('3');
    expect(await terminal.screen()).not.toContain('DELAY');
    await terminal.enter('6');
    await terminal.type('expert');
    expect(await terminal.press('ENTER')).toMatch(/EXPERT USER MAIN MENU.*DELAY/s);

    await terminal.enter('1');
    await terminal.fill({
      'Request name': 'ledge',
      'Command to execute': 'echo closing',
      'Start at': '07:00',
      Repeat: 'W',
      'On days': 'mon-wed',
    });
    await terminal.press('PF8');
    await terminal.fill({ Retries: '2' });
    expect(await terminal.press('ENTER')).toContain('Runs at 07:00');
    expect(await terminal.press('PF12')).toContain('LEDGE is scheduled');

    await terminal.enter('SET NOVICE');
    await terminal.enter('CHANGE');
    await terminal.type('ledge');
    expect(await terminal.press('ENTER')).toMatch(/Kept.*RETRY 2/);
    await terminal.fill({ 'Start at': '08:30' });
    await terminal.press('PF12');
    await terminal.enter('1');
    await terminal.type('ledge');
    await terminal.press('PF5');
    await terminal.type('twin');
    expect(await terminal.press('PF10')).toContain('in the list queue');
    await terminal.press('PF12');

    const exported = (await used.site.ok(['vmsched', 'export'])).stdout;
    expect(exported.match(/AT 08:30.* ON MON.*RETRY 2/gi)).toHaveLength(2);
    await terminal.enter('5');
    await terminal.fill({ 'Request name': 'twin', Until: '12/31/2068' });
    expect(await terminal.press('ENTER')).toMatch(/TWIN.*08:30/);
  });
});

describe('Canzlog', () => {
  test('is filtered, paged without a gap, and printed', async () => {
    const notes = Array.from({ length: 45 }, (_, index) => `* IT'S ITEM ${index}.`);
    await used.site.admin.wait(await used.site.admin.submit(deck('LOGGED', ...notes)));
    const terminal = await used.admin('4');
    await shows(terminal, 'EOJ LOGGED');
    await terminal.press('PF4');
    await terminal.fill({ 'Job name': 'logg*', Text: "it's item" });
    const screens = [await terminal.press('ENTER'), await terminal.press('PF7'), await terminal.press('PF7')];
    expect(
      screens
        .reverse()
        .join('\n')
        .match(/\* IT'S ITEM \d+\./g),
    ).toEqual(notes);

    await terminal.press('PF10');
    const printed = await terminal.press('ENTER');
    expect(printed).toMatch(/45 RECORDS/i);
    expect(await terminal.enter('JOBID=soon')).toMatch(/JOBID.*number/i);
  });
});
