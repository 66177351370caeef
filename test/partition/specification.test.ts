// Settings, secrets, stopping and confinement, through the command line, as users who are not administrators.

import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { liveState } from '../../installation/supervisor/state.ts';
import { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { AdmissionServiceService } from '../../lib/contracts/gen/opsframe/power/v1/admission.ts';
import {
  ListJobsRequest,
  SubmitRequest,
  WaitCause,
} from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { JobState, Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { SecretServiceService } from '../../lib/contracts/gen/opsframe/security/v1/secrets.ts';
import { startInstallation, temporaryFolder, until } from '../harness/index.ts';

const folder = temporaryFolder();
const hidden = temporaryFolder();
const password = 'hunter2 & "friends"/+';
const bomb = "x=copies('a ',20000000); say justify(x,60000000) justify(x,60000000)";
const isRoot = process.getuid() === 0;
let site;
let ann;
let bob;
let asAnn;

beforeAll(async () => {
  chmodSync(folder, 0o777);
  writeFileSync(join(hidden, 'backup'), '');
  site = await startInstallation({
    site: {
      builtinMemory: '300M',
      shutdownGraceMs: 0,
      hiddenPaths: [hidden],
      stepAccounts: isRoot ? { carl: 'nobody' } : {},
    },
  });
  [ann, bob] = await Promise.all([site.newUser('ANN'), site.newUser('BOB')]);
  asAnn = { env: { OPSFRAME_API_KEY: (await site.ok(['user', 'key', 'create', 'ANN'])).stdout.trim() } };
  await site.ok(['secret', 'set', 'warehouse'], { ...asAnn, input: `${password}\n` });
});
afterAll(async () => {
  await site.stop();
  for (const each of [folder, hidden]) rmSync(each, { recursive: true });
});

const sh = (script) => ['sh', '-c', script];
const deck = (...cards) => ['// JOB TEST', ...cards, '/&'].join('\n');
const rexx = (...lines) => ['// EXEC REXXBAT', 'nop', ...lines, '/*'];
const usesWarehouse = { secrets: [{ variable: 'PW', name: 'warehouse' }] };

async function run(user, work, spec) {
  const job = await user.wait(await user.submit(work, { spec }));
  return { ...job, text: String(await user.output(job.number)) };
}

async function started(user, script, spec) {
  const number = await user.submit(sh(script), { spec });
  await until(async () => String(await user.output(number)).includes('started'), 'the step');
  return number;
}

describe('settings', () => {
  test('flags reach the step, and the title and labels find the job', async () => {
    const flags = [
      '--name',
      'load_customers_eu',
      '--env',
      'A=1=2',
      '--workdir',
      folder,
      '--date',
      '2027-03-01',
    ];
    const script =
      'echo "$A $PWD $OPSFRAME_BUSINESS_DATE $OPSFRAME_JOB_DATE $OPSFRAME_JOB_NAME"; echo kept > file; exit 1';
    const result = await site.cli(
      ['run', '-w', ...flags, '--label', 'team=sales', '--', ...sh(script)],
      asAnn,
    );
    expect(result).toMatchObject({ status: 1, stdout: `1=2 ${folder} 2027-03-01 2027-03-01 LOADCUST\n` });
    expect(readFileSync(join(folder, 'file'), 'utf8')).toBe('kept\n');

    const listed = await site.ok(
      ['jobs', '--state', 'failed', '--since', '1h', '--label', 'team=sales', '--name', 'load_c*'],
      asAnn,
    );
    expect(listed.stdout).toMatch(/LOADCUST +ANN .* load_customers_eu\n$/);
    const conditions = { labels: { team: 'other' } };
    expect((await ann.power.listJobs(ListJobsRequest.create({ conditions }))).jobs).toEqual([]);
  });

  test('a deck gets the date and symbols, and an exec gets the variables and gives outputs', async () => {
    const cards = deck(
      ...rexx("call value 'said', value('A',,'ENVIRONMENT') value('REGION',,'JCL'), 'OUTPUT'"),
      '// EXEC SHELL',
      'printf "day=%s\\r\\n\\n" $OPSFRAME_JOB_DATE >$OPSFRAME_OUTPUT',
      '/*',
    );
    const job = await run(ann, cards, {
      env: { A: 'one' },
      symbols: { REGION: 'EU' },
      businessDate: '2027-03-01',
    });
    expect(job.steps.map(({ outputs }) => outputs)).toEqual([{ said: 'one EU' }, { day: '2027-03-01' }]);
  });

  test.each([
    [{ workdir: '/no/such' }, 'true', /working directory \/no\/such must exist/],
    [{}, 'echo oops >$OPSFRAME_OUTPUT', /line 1 is not name=value/],
    [{}, 'yes a=b | head -c 70000 >$OPSFRAME_OUTPUT', /at most 64 KiB/],
    [usesWarehouse, 'echo "a=$PW" >$OPSFRAME_OUTPUT', /holds a secret/],
  ])('%j with %s fails by name', async (spec, script, reason) => {
    const job = await run(ann, sh(script), spec);
    expect(job.outcome).not.toBe(Outcome.COMPLETED);
    expect(job.reason).toMatch(reason);
  });

  test.each([
    { env: { 'A B': '' } },
    { env: { OPSFRAME_JOB_NAME: 'X' } },
    { businessDate: '2027-02-30' },
    { workdir: 'here' },
  ])('%j is refused', (spec) =>
    expect(ann.submit(['true'], { spec })).rejects.toMatchObject({ reason: 'SPEC_INVALID' }),
  );

  test('a repeat says so, and whether it asks for something else', async () => {
    const send = (word) =>
      ann.power.submit(
        SubmitRequest.create({
          requestId: 'again',
          source: { $case: 'command', value: { arguments: [word] } },
        }),
      );
    const { jobs, repeat } = await send('true');
    expect(repeat).toBeUndefined();
    expect(await send('true')).toEqual({ jobs, repeat: { contentDiffers: false } });
    expect((await site.ok(['run', '--request-id', 'again', 'false'], asAnn)).stderr).toMatch(
      /used before.*\nWarning/,
    );
  });
});

describe('stopping', () => {
  const trap = "trap 'echo cleaned; exit 0' TERM; echo started; sleep 60 & wait";

  test('a cancel lets a trap clean up, and the job is cancelled although it exits with 0', async () => {
    const number = await started(ann, trap);
    await expect(bob.power.cancelJob({ requestId: '', number })).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect((await site.ok(['cancel', '--wait', String(number)], asAnn)).stdout).toMatch(/was cancelled/);
    expect(String(await ann.output(number))).toBe('started\ncleaned\n');
    expect((await ann.wait(number)).steps).toMatchObject([{ outcome: Outcome.CANCELLED }]);
  });

  test('a timeout sends SIGTERM, and SIGKILL after the grace period', async () => {
    const script = "trap 'echo told' TERM; while :; do sleep 0.1; done 2>&-";
    const job = await run(ann, sh(script), { limits: { elapsedSeconds: 1 }, stopGraceSeconds: 1 });
    expect(job).toMatchObject({ outcome: Outcome.ABENDED, text: 'told\n', steps: [{ signal: 'SIGKILL' }] });
    expect(job.reason).toMatch(/TIMEOUT/);
  });

  test('a waiting job is held, released and cancelled, and stays listed', async () => {
    const number = String(await ann.submit(['true'], { spec: { class: 'Q' } }));
    expect((await site.ok(['hold', number], asAnn)).stdout).toMatch(/ held\n/);
    expect((await site.ok(['release', number], asAnn)).stdout).toMatch(/ released\n/);
    expect((await site.ok(['cancel', number], asAnn)).stdout).toMatch(/cancelled by ANN while it waited/);
    expect((await ann.power.listJobs(ListJobsRequest.create())).jobs[0]).toMatchObject({
      outcome: Outcome.CANCELLED,
      run: 0,
    });
    expect(String(await ann.output(Number(number)))).toMatch(/^The job was cancelled/);
  });

  test('restart --wait runs with the same settings', async () => {
    const { number } = await run(ann, sh('echo $A; [ $OPSFRAME_JOB_RUN = 2 ]'), { env: { A: 'same' } });
    expect(await site.cli(['restart', '--wait', String(number)], asAnn)).toMatchObject({
      status: 0,
      stdout: 'same\n',
    });
  });
});

describe('pools and the pause', () => {
  const causeOf = async (user, number) => (await user.power.explainJob({ number })).cause;

  test("a pool's limit holds across users, and a place passes on when its holder or the next in line goes", async () => {
    await expect(ann.submit(['true'], { spec: { pool: 'db' } })).rejects.toMatchObject({
      reason: 'POOL_NOT_FOUND',
    });
    await site.ok(['pool', 'set', 'db', '1'], asAnn);
    const pools = bob.connect(AdmissionServiceService, 'power');
    await expect(pools.setPool({ requestId: '', name: 'db', limit: 9 })).rejects.toMatchObject({
      code: 'PERMISSION_DENIED',
    });

    const holder = await started(ann, 'echo started; sleep 60', { pool: 'db' });
    const unserved = await bob.submit(['true'], { spec: { pool: 'db', class: 'Q' } });
    const alone = sh(`mkdir '${folder}/alone' && sleep 0.05 && rmdir '${folder}/alone'`);
    const waiting = await Promise.all([1, 2, 3, 4].map(() => bob.submit(alone, { spec: { pool: 'db' } })));
    expect(await causeOf(bob, waiting[0])).toBe(WaitCause.POOL_FULL);
    expect((await pools.listPools({ pageSize: 0, pageToken: '' })).pools).toMatchObject([
      { holderCount: 1, waitingCount: 5, holders: [] },
    ]);

    await ann.power.cancelJob({ requestId: '', number: holder });
    for (const number of waiting) expect((await bob.wait(number)).maxReturnCode).toBe(0);
    await bob.power.cancelJob({ requestId: '', number: unserved });
    await site.ok(['pool', 'rm', 'db'], asAnn);
  });
});

describe('secrets', () => {
  test('a value reaches the step, and no form of it leaves the partition', async () => {
    await site.ok(['secret', 'set', 'key'], { ...asAnn, input: 'first line of key\nsecond line of key\n' });
    const script = `set -x; test "$PW" = '${password.slice(0, 3)}'"\${PW#???}" && stat -c %a "$KEY"; tail -n1 "$KEY"
      printf %s "$PW" | base64; printf %.5s "$PW"; sleep 0.15; echo "\${PW#?????}"; opscon say "it is $PW"`;
    const flags = ['--secret', 'PW=warehouse', '--secret-file', 'KEY=key'];
    const { stdout } = await site.ok(
      ['run', '-w', ...flags, '--', ...sh(`(${script.replace('printf %.5s', 'set +x; printf %.5s')})`)],
      asAnn,
    );
    expect(stdout).toMatch(/^600$/m);
    expect(stdout).not.toMatch(/hunter2|friends|line of key|aHVudGVyM/);

    const log = await until(
      async () => (await site.ok(['log', '--since', '1h'])).stdout.match(/.*it is .*/s)?.[0],
    );
    expect(log).toMatch(/OFA08I JOB SH \d+ OF ANN USED SECRET warehouse.*it is \*{8}/s);
    const files = readdirSync(site.home.root, { recursive: true, withFileTypes: true }).filter((each) =>
      each.isFile(),
    );
    const holders = files.filter(({ parentPath, name }) => {
      try {
        return readFileSync(join(parentPath, name)).includes('hunter2');
      } catch {
        return false;
      }
    });
    expect(holders).toEqual([]);
  });

  test("another user's job gets a secret only while it is granted", async () => {
    const attempt = () => run(bob, sh('test -n "$PW"'), usesWarehouse);
    expect(await attempt()).toMatchObject({
      outcome: Outcome.CANCELLED,
      steps: [],
      reason: expect.stringMatching(/warehouse/),
    });
    const secrets = bob.connect(SecretServiceService, 'security');
    await expect(
      secrets.setSecret({ requestId: '', name: 'warehouse', value: Buffer.from('taken over') }),
    ).rejects.toThrow();
    await expect(
      secrets.setSecret({ requestId: '', name: 'pin', value: Buffer.from('1234') }),
    ).rejects.toThrow(/mask/);

    await site.ok(['secret', 'grant', 'warehouse', 'bob'], asAnn);
    expect(await attempt()).toMatchObject({ outcome: Outcome.COMPLETED, maxReturnCode: 0 });
    await site.ok(['secret', 'grant', '--revoke', 'warehouse', 'bob'], asAnn);
    expect((await attempt()).outcome).toBe(Outcome.CANCELLED);
  });

  test('secrets open after the sealing key has been replaced', async () => {
    const before = site.home.read('secrets/sealing-key');
    await site.ok(['rotate', 'sealing-key']);
    expect(site.home.read('secrets/sealing-key')).not.toContain(before.trim());
    expect((await run(ann, sh('printf %s "$PW" | wc -c'), usesWarehouse)).text).toBe(`${password.length}\n`);
  });
});

describe('built-in programs', () => {
  test("an exec that exhausts its memory ends alone, and its job's earlier steps are kept", async () => {
    const sam = await site.newUser('SAM', ['SUBMIT']);
    const neighbour = await started(ann, 'echo started; sleep 60');
    const job = await run(sam, deck(...rexx("say 'before'"), ...rexx(bomb)));
    expect(job).toMatchObject({
      outcome: Outcome.ABENDED,
      steps: [{ outcome: Outcome.COMPLETED }, { outcome: Outcome.ABENDED }],
    });
    expect(job.text).toMatch(/^before$.*passed the 300M of memory/ms);
    expect((await ann.power.cancelJob({ requestId: '', number: neighbour })).job.state).toBe(
      JobState.RUNNING,
    );
    expect((await run(sam, deck(...rexx("say 'after'")))).text).toMatch(/^after$/m);
  });

  test('an IMOD and an editor procedure that exhaust their memory end alone', async () => {
    const list = Array(60).fill('reverse(x)').join(',');
    const eater = `/* REXX */
x = copies('ab', 4000000); say length(overlay(${list}))
`;
    await site.ok(['lib', 'put', '-', 'IJSYSRS.SYSLIB.EATER.REXX'], { input: eater });
    const passed = /process for the execs of ADMIN passed its limit/;
    await site.admin
      .connect(AutomationServiceService, 'console')
      .startImod({ requestId: '', name: 'EATER', argument: '' });
    await until(async () => passed.test((await site.ok(['log', '--since', '1h'])).stdout), 'its end', 20_000);
    const { stdout, stderr } = await site.cli(['edit', 'EXECUTE IJSYSRS.SYSLIB.EATER']);
    expect(stdout + stderr).toMatch(passed);
    expect((await site.status()).processes.filter(({ restarts }) => restarts > 0)).toEqual([]);
  });
});

describe('confinement', () => {
  const attempts = (neighbour) => {
    const { pid } = liveState(site.home).processes.find(({ name }) => name === 'partition');
    return {
      key: `cat '${site.home.path('secrets/partition-key')}'`,
      data: `ls '${site.home.path('data/redis')}'`,
      site: `echo >>'${site.home.path('site.yaml')}'`,
      hidden: `cat '${hidden}/backup'`,
      neighbour: `ls '${neighbour}'`,
      signal: `kill -0 ${pid}`,
      environment: `cat /proc/${pid}/environ`,
      code: `: >>'${join(import.meta.dirname, '../../bin/opsframe')}'`,
    };
  };

  async function possible(user, spec) {
    const holder = await started(bob, 'echo started $PWD; sleep 60');
    const neighbour = /started (.*)/.exec(await bob.output(holder))[1];
    const script = Object.entries(attempts(neighbour)).map(
      ([name, line]) => `(${line}) >/dev/null 2>&1 && echo ${name}`,
    );
    const { text } = await run(user, sh(`${script.join('\n')}\n: >own && echo own`), spec);
    await bob.power.cancelJob({ requestId: '', number: holder });
    return text.trim().split('\n');
  }

  const mechanismOf = async (system) =>
    (await ann.power.listPartitions({})).partitions.find((each) => each.system === system)?.confinement;

  test("a user's step reaches only its own directory, and an administrator's reaches everything", async ({
    skip,
  }) => {
    const { shortfall } = await mechanismOf('SYSA');
    if (shortfall) skip(shortfall);
    expect(await possible(ann)).toEqual(['own']);
    expect(await possible(site.admin)).toEqual([...Object.keys(attempts('')), 'own']);
  });

  test.for(['landlock', 'nothing'])(
    'a partition that may use only %s confines with it, or says that it cannot',
    async (means, { skip }) => {
      const system = means.toUpperCase();
      const env = { OPSFRAME_SYSTEM: system, OPSFRAME_CONFINE_WITH: means, OPSFRAME_PARTITIONS: 'F9=Z' };
      const partition = site.spawn(['serve', 'partition'], { env });
      onTestFinished(() => partition.stop('SIGTERM'));
      const { shortfall } = await until(() => mechanismOf(system), 'the partition');
      if (means === 'nothing') expect((await site.cli(['doctor'])).stdout).toMatch(/no step is confined/);
      else if (shortfall) skip(shortfall);
      else expect(await possible(ann, { class: 'Z' })).toEqual(['own']);
    },
  );

  test('a link among the files that the partition uses fails the step, and the next job finds nothing', async ({
    skip,
  }) => {
    if ((await mechanismOf('SYSA')).shortfall) skip();
    const link = `ln -sf '${site.home.path('site.yaml')}' .sysipt; mkdir left; chmod 500 left .`;
    const before = site.home.read('site.yaml');
    const job = await run(
      ann,
      deck('// ON $ABEND GOTO NEXT', '// EXEC SHELL', link, '/*', '/. NEXT', '// EXEC SHELL', 'true', '/*'),
      { class: '0' },
    );
    expect(job.outcome).toBe(Outcome.ABENDED);
    expect(site.home.read('site.yaml')).toBe(before);
    expect((await run(bob, sh('ls -A'), { class: '0' })).text).toBe('');
  });

  test.runIf(isRoot)("a user's steps run under the account that the site names", async ({ skip }) => {
    if ((await mechanismOf('SYSA')).mechanism !== 'namespace') skip();
    const carl = await site.newUser('CARL');
    await site.ok(['secret', 'grant', 'warehouse', 'carl']);
    const secrets = [{ variable: 'FILE', name: 'warehouse', asFile: true }];
    const job = await run(
      carl,
      deck('// EXEC SHELL', 'echo $(id -un) $USER $(wc -c <$FILE) $(umask); : >own', '/*'),
      { secrets },
    );
    expect(job).toMatchObject({
      maxReturnCode: 0,
      text: expect.stringMatching(new RegExp(`^nobody nobody ${password.length} 0022$`, 'm')),
    });
  });
});

test('down lets a trap clean up, and a pause and the secrets outlast the restart', async () => {
  const marker = join(folder, 'cleaned');
  await started(ann, `trap "touch '${marker}'; exit" TERM; echo started; sleep 60 & wait`);
  expect((await site.cli(['pause'], asAnn)).status).toBe(254);
  await site.ok(['pause']);
  const number = await ann.submit(sh('printf %s "$PW" | wc -c'), { spec: usesWarehouse });
  await site.down();
  expect(existsSync(marker)).toBe(true);

  await site.up();
  expect((await ann.power.explainJob({ number }, { outageMsMax: 30_000 })).cause).toBe(WaitCause.SITE_PAUSED);
  await site.ok(['resume']);
  await ann.wait(number);
  expect(String(await ann.output(number))).toBe(`${password.length}\n`);
});
