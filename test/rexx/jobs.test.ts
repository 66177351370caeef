import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { allMembers, putMember } from '../../lib/client/library-calls.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { ListEntriesRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Disposition, Outcome, Queue } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { joinInstallation, temporaryFolder, until } from '../harness/index.ts';

const folder = temporaryFolder();
let site;
let clerk;

beforeAll(async () => {
  site = await joinInstallation({
    site: { scheduler: { startDelay: 0, execs: { GREET: { rexx: 'greet' } } } },
  });
  clerk = await site.newUser('CLERK', ['SUBMIT']);
});
afterAll(async () => {
  await site.stop();
  rmSync(folder, { recursive: true });
});

const submit = (cards, user = site.admin) =>
  user.submit(['// JOB EXECS', '// OPTION ACANCEL,NOLOG', ...cards, '/&', ''].join('\n'));
const ended = async (number) => ({
  ...(await site.admin.wait(number)),
  listing: String(await site.admin.output(number)),
});
const inline = (source) => ['// EXEC REXXBAT', '/* REXX */', source, '/*'];
const job = async (cards, user?) => ended(await submit(cards, user));

function store(name, text, type = 'REXX') {
  const bytes = Buffer.from(text);
  const header = { name: { sublibrary: 'IJSYSRS.SYSLIB', name, type }, sizeBytes: bytes.length };
  return putMember(site.admin.connect(EditorServiceService, 'editor'), header, () => [bytes]);
}

test('offline, an exec in UTF-16 has arguments, input, a shell, an external routine and an exit status', async () => {
  const file = join(folder, 'main.rexx');
  writeFileSync(join(folder, 'twice.rexx'), 'return 2 * arg(1)');
  const source =
    "pull n; address system 'echo hi' with output stem o.\r\nsay arg(1) o.1 (1 ¬= 2); exit twice(n)";
  writeFileSync(file, Buffer.from(`\ufeff${source}`, 'utf16le'));
  expect(await site.cli(['rexx', file, '-x', 'é'], { input: '21\n' })).toMatchObject({
    status: 42,
    stdout: '-x é hi 1\n',
  });
  expect((await site.ok(['rexx', 'examples/overtime.rexx', '46.5', '18.25'])).stdout).toBe('Pay: 907.94\n');
  expect(await site.cli(['rexx', '-'], { input: "\nsay 'a' + 1" })).toMatchObject({
    status: 251,
    stderr: expect.stringContaining('Error 41 running -, line 2'),
  });
});

test('a member gets PARM, SYSIPT and symbols, and its stack is read as job control', async () => {
  await store(
    'STEER',
    `parse pull card; say arg(1) card value('day',,'jcl')
    address jcl '// SETPARM NEXT=chosen'; address jcl '// DLBL'; say 'rc' rc
    queue "// EXEC REXX=ECHO,PARM='&NEXT'"; exit 4`,
  );
  await store('ECHO', "say 'echo' arg(1)");
  const { listing, maxReturnCode } = await job(
    [
      "// EXEC REXX=STEER,PARM='a b',DAY=MON",
      'card',
      '/*',
      "// EXEC PROC=ECHO,PARM='proc'",
      "// EXEC REXXBAT,PARM='echo bat'",
    ],
    clerk,
  );
  expect(listing).toMatch(
    /^a b card MON\n.*SETPARM.*\n.*DLBL.*\nrc 8\n[\s\S]*^echo chosen\n[\s\S]*^echo proc\n[\s\S]*^echo bat\n/m,
  );
  expect(maxReturnCode).toBe(4);
});

test('EXECIO writes and updates records, and copies them to a member; an error stores nothing', async () => {
  const label = "// DLBL F,'REXX.FILE',0,,RECSIZE=4";
  const failed = await job([
    label,
    ...inline("queue 'a'; queue 'b'; 'EXECIO 2 DISKW F (FINIS'"),
    ...inline(`'EXECIO 1 DISKRU F'; pull r; push strip(r)'!'; 'EXECIO 1 DISKW F (FINIS'
      'EXECIO * DISKR F (STEM R.'; 'EXECIO' r.0 'DISKW IJSYSRS.SYSLIB.COPY.TXT (STEM R.'`),
    ...inline("call lineout 'F', 'lost'; say 1 / 0"),
  ]);
  expect(failed).toMatchObject({
    outcome: Outcome.ABENDED,
    reason: expect.stringContaining('Error 42 running SYSIPT, line 2'),
  });
  expect((await site.ok(['dataset', 'get', 'REXX.FILE'])).stdout).toBe('A!  b   ');
  expect((await site.ok(['lib', 'get', 'IJSYSRS.SYSLIB.COPY'])).stdout).toBe('A!  \nb   \n');
});

test('an exec puts a job, waits for it and gets its listing, and stacks a QUERY', async () => {
  const { listing } = await job(
    inline(`j.1 = '* $$ JOB JNM=INNER,DISP=K'; j.2 = '// EXEC SHELL'; j.3 = 'echo inside; exit 3'; j.4 = '/*'; j.5 = '* $$ EOJ'; j.0 = 5
    address power 'PUTQE RDR STEM j. JOBNUM n WAIT 60 MAXRC max'; say 'put' rc max
    address power 'GETQE LST JOBNAME INNER STEM l.'; say 'got' l.2
    address power 'GETQE RDR JOBNUM' n 'STEM d.'; say 'deck' d.3
    address vmsched 'SCHEDULE LATER true (AT 23:59 AGAIN DAILY'
    'VMSCHED QUERY LATER (STACK FIFO'; do queued(); parse pull line; say 'stacked' line; end`),
  );
  expect(listing).toMatch(/^put 0 3\ngot inside\ndeck echo inside; exit 3\n[\s\S]*^stacked .*LATER/m);
});

test('an exec finds a waiting job by its phase and answers it; a clerk can do neither', async () => {
  await store('ASKER', "say 'heard' wtor('Ready?')");
  const asker = await submit(['// EXEC REXX=ASKER']);
  await until(async () =>
    (await site.admin.power.listPartitions({})).partitions.some(({ phase }) => phase === 'ASKER'),
  );
  await until(async () => (await site.admin.console.listPrompts({})).prompts.length > 0);
  const finder = inline(`pids = pidlist('A'); call value 'who', userid(), 'GLOBAL'
    do i = 1 to length(pids) by 2; pid = substr(pids, i, 2)
      if phase(pid) \\= 'ASKER' then iterate
      say 'found' jobname(pid) word(jobacct(pid), 2)
      address console substr(replid(pid), 4, 4) 'yes'
      say 'saw' (waitmsg('EOJ EXECS', 30) \\= '') (readcons('c.', 5, 'Ready?') > 0)
    end
    address console 'DVCDN 281'; say 'rc' rc`);

  expect((await job(finder, clerk)).listing).toMatch(/^(?![\s\S]*found)[\s\S]*^rc 8$/m);
  expect((await job(finder)).listing).toMatch(/^found EXECS ASKER\nsaw 1 1\n[\s\S]*^rc 0$/m);
  expect((await ended(asker)).listing).toContain('heard yes');
  expect((await job(inline("say 'global' value('WHO',,'global')"), clerk)).listing).toContain('global ADMIN');
});

test('a looping exec leaves its partition process free, and CANCEL ends it', async () => {
  const looping = await submit(inline('signal on halt; halt: do forever; end'));
  expect((await job(inline('exit 2'))).maxReturnCode).toBe(2);
  await site.admin.power.flushJob({ requestId: '', number: looping });
  expect((await ended(looping)).outcome).toBe(Outcome.CANCELLED);
});

test("the scheduler runs a site's exec, with the user on its stack and the parameters as text", async () => {
  await store('GREET', "pull user; call wto 'GREETED' user arg(1)");
  await site.ok(['vmsched', "exec hello greet it's&ok"]);
  await until(async () =>
    (await site.ok(['log', '--job', 'HELLO'])).stdout.includes("GREETED ADMIN it's&ok"),
  );
});

test('bytes come back from a queue entry, a member refuses them, and a word is no return code', async () => {
  const { listing, maxReturnCode } = await job([
    '// EXEC REXXBAT',
    '$READCON 1',
    '/*',
    ...inline(`line.0 = 1; line.1 = '41E9FF'x
      address power 'PUTQE LST STEM line. JOBNAME RAW'; address power 'GETQE LST STEM back. JOBNAME RAW'
      'EXECIO 1 DISKW IJSYSRS.SYSLIB.RAW (STEM line. FINIS'; say c2x(back.1) rc; exit 'FAILED'`),
  ]);
  expect(listing).toMatch(/^> .*a member holds UTF-8 text.*^41E9FF 20$.*"FAILED", which is no return code/ms);
  expect(maxReturnCode).toBe(4095);
});

test("an exec has REXX/VSE's variables, default streams, MSG data and EXECIO options", async () => {
  const number = await submit([
    "// DLBL SAID,'REXX.SAID',0",
    ...inline('exit 3'),
    ...inline(`say sysvar('SYSJOBNAME') sysvar('sysmrc') sysvar('SYSPOWJNM') sysjobname sysmrc syspowjnm
      'SETUID GUEST'; say rc userid() opermsg('ON') '['opermsg('MSGDATA')']' sleep(0)
      old = assgn('STDOUT', 'SYSLOG'); say 'on the console'; call assgn 'STDOUT', 'SAID'; say 'in a file'
      say assgn('STDOUT', old) 'again'; call assgn 'STDIN', 'SYSLOG'; parse pull reply; say reply
      call rexxmsg 'OFF'; 'EXECIO * DISKR IJSYSRS.SYSLIB.NONE.PROC'; call sysvar 'SYSLIBRCODE'; say rc syslibrcode
      push '0spaced'; 'EXECIO 1 DISKW SYSLST (CC'
      push 'x'; 'EXECIO 1 DISKW IJSYSRS.SYSLIB.WITHDATA.PROC (DATA FINIS'`),
  ]);
  const prompt = await until(async () => (await site.admin.console.listPrompts({})).prompts[0]);
  await site.admin.console.enter({ requestId: '', text: `${prompt.replyId} typed` });
  expect((await ended(number)).listing).toContain(
    '0 0 0 EXECS 0003 EXECS\n0 GUEST 0 [] 0\nSAID again\ntyped\n20 0008 0000\n\nspaced\n',
  );
  expect((await site.ok(['dataset', 'get', 'REXX.SAID'])).stdout).toBe('in a file\n');
  const editor = site.admin.connect(EditorServiceService, 'editor');
  expect(await allMembers(editor, { place: 'IJSYSRS.SYSLIB', name: 'WITHDATA' })).toMatchObject([
    { hasData: true },
  ]);
});

test("LINK runs LIBR with VSE's layouts, and SORT on a file that the exec has just written", async () => {
  const { listing } = await job([
    "// DLBL SORTIN1,'LINK.IN',0",
    "// DLBL SORTOUT,'LINK.OUT',0",
    ...inline(`call rexxipt 'in.'; call outtrap 'out.', '*', 'NOCONCAT'
      call libr 'DEFINE LIB=LNK', 'DEFINE S=LNK.ONE'; push 'text'; 'EXECIO 1 DISKW LNK.ONE.A.PROC (FINIS'
      call libr 'CONNECT S=LNK.ONE:LNK.ONE', 'COPY A.PROC:B.TXT REPLACE=YES'; say 'copy' rc
      call libr 'ACCESS S=LNK.ONE', 'LISTD B.TXT'
      say out.0 word(out.4, 3) left(out.6, 3) left(out.9, 3) space(left(out.10, 17)) space(substr(out.10, 36)) left(out.11, 5)
      call libr 'LISTD S=LNK.ONE OUTPUT=SHORT'; say left(out.2, 17)':' space(out.8)
      call libr 'LISTDIR L=LNK OUTPUT=STATUS'; say left(out.8, 3) word(out.9, 1)
      call libr 'LISTD S=LNK.NONE'; say rc left(out.2, 5)
      queue 'b'; queue 'a'; 'EXECIO 2 DISKW SORTIN1'; address link 'SORT'; say 'open' rc
      'EXECIO 0 DISKW SORTIN1 (FINIS'; in.0 = 1; in.1 = ' SORT FIELDS=(1,1,CH,A)'; address link 'SORT'
      'EXECIO * DISKR SORTOUT (STEM s. FINIS'; say 'sorted' s.1 s.2 (out.0 > 0)
      trace off; address link 'NOSUCH'; say 'missing' rc; exit
      libr: in.0 = arg(); do i = 1 to arg(); in.i = arg(i); end; address link 'LIBR'; return`),
  ]);
  expect(listing).toContain(
    'copy 0\n11 SUBLIBRARY=LNK.ONE --- --- B TXT 1 R 1 L113I\nDIRECTORY DISPLAY: A PROC B TXT\n--- ONE\n8 L042I\nopen 8\n',
  );
  expect(listing).toContain('sorted a b 1\nmissing -3\n');
});

test('LINKPGM runs a phase on REXXIPT and takes variables back, but only with the HOST right', async () => {
  await store('UPPER', '#!/bin/sh\ntr a-z A-Z; echo "$1$1" > "$LINKVARS"; exit 5\n', 'PHASE');
  const cards = inline(`in.0 = 1; in.1 = 'card'; call rexxipt 'in.'; call outtrap 'out.'; word = 'ab'
    'SETUID ADMIN'; address linkpgm 'UPPER word'; say rc word out.1`);
  expect((await job(cards)).listing).toMatch(/^5 abab CARD$/m);
  expect((await job(cards, clerk)).listing).toMatch(/^8 ab CLERK needs the HOST right/m);
});

test('a console session picks answers by CART, follows jobs, and finds its own job where VSE shows it', async () => {
  const { listing } = await job(
    inline(`say getmsg('m.', 'MSG'); call sysvar 'SYSPID'
      address console; 'ACTIVATE NAME ONE PROFILE REXALLRC'; 'CART FIRST'; 'D RDR,NOSUCH'; say rc
      'CART SECOND'; 'D A'; say getmsg('m.', 'RESP', 'SECOND', , 5) mdbccart
      do i = 1 to m.0; if pos('EXECS', m.i) > 0 then say word(m.i, 3); end
      say getmsg('m.', 'RESP', 'SECOND') m.0 getmsg('m.', 'RESP', 'FIRST')
      j.0 = 2; j.1 = '// JOB FOLLOWED'; j.2 = '/&'; address power 'PUTQE RDR STEM j. GENCM LONGREC'
      say (findmsg('EOJ FOLLOWED', 30) \\= '') mdbgjbnm
      address power 'QUERYMSG RDR STEM q. WAIT 30'; say subword(q.1, 1, 5)
      'DEACTIVATE ONE'; call outtrap 'p.'; address power 'PDISPLAY A,PART'
      do i = 1 to p.0; p = translate(p.i, ' ', ','); if word(p, 2) = syspid then say word(p, 5); end`),
  );
  expect(listing).toContain(
    '12\n0\n0 SECOND\n1R48I\n5 0 0\n1 FOLLOWED\n1Q5DI EXECUTION COMPLETED FOR FOLLOWED\nEXECS\n',
  );
});

test("PUTQE LST takes an entry's attributes and carriage control, and PSEGMENT ends a segment", async () => {
  const { listing, number } = await job(
    inline(`l.0 = 2; l.1 = '1top'; l.2 = '0below'; address power
      "PUTQE LST FORMAT ASA COPIES 2 DISP L JSEP 0 PRIORITY 7 USERINFO 'For Amy' STEM l. JOBNAME PAGED"
      'GETQE LST JOBNAME PAGED FORMAT form CTRLREC STEM b.'; say form b.1'|'b.2'|'b.3
      call sysvar 'SYSPID'; 'PSEGMENT' syspid',FEE,IMM'; say 'segment' rc`),
  );
  expect(listing).toContain('ASA 1top| | below\nsegment 0\n');
  const entriesOf = async (selection) =>
    (
      await site.admin.power.listEntries(
        ListEntriesRequest.create({ selection: { queue: Queue.LST, ...selection } }),
      )
    ).entries;
  expect(await entriesOf({ name: 'PAGED' })).toMatchObject([
    { copies: 2, priority: 7, user: 'For Amy', disposition: Disposition.LEAVE },
  ]);
  expect(await entriesOf({ number })).toHaveLength(2);
});

test('LOCKMGR keeps a second job waiting until the first has ended', async () => {
  const first = await submit(
    inline("say lockmgr('LOCK', 'LEDGER') lockmgr('LOCK', 'LEDGER') pausemsg('Locked')"),
  );
  const prompt = await until(async () => (await site.admin.console.listPrompts({})).prompts[0]);
  const second = await submit(
    inline("say 'got' lockmgr('LOCK', 'ledger') lockmgr('UNLOCK', 'ledger')"),
    clerk,
  );
  await until(async () =>
    JSON.stringify(await site.admin.power.listPartitions({})).includes('$LOCKMGR.LEDGER'),
  );
  await site.admin.console.enter({ requestId: '', text: `${prompt.replyId} go` });
  expect((await ended(first)).listing).toContain('0 4 go\n');
  expect((await ended(second)).listing).toContain('got 0 0\n');
});
