import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { putMember } from '../../lib/client/library-calls.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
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

function store(name, text) {
  const bytes = Buffer.from(text);
  const header = { name: { sublibrary: 'IJSYSRS.SYSLIB', name, type: 'REXX' }, sizeBytes: bytes.length };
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
