import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { services } from '../../installation/catalog.ts';
import { Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { freeAddress, opsframe, startCluster, until } from '../harness/index.ts';
import { deck, operatorAt } from './operator.ts';

const calls = [];
const webhook = createServer(async (request, response) => {
  calls.push(JSON.parse(Buffer.concat(await request.toArray()).toString()));
  response.end();
});

const actions = [
  {
    name: 'FORMS',
    message: { regex: 'LOAD FORM (\\w+)' },
    job: 'AUTO*',
    reply: '// SETPARM FORM=${1}',
    occurrences: 1,
    frequency: '1h',
    key: '${number}',
  },
  { name: 'GO', message: '1I00D', message2: { text: 'never', not: true }, job: 'AUTO*', reply: '' },
  { name: 'AGAIN', message: 'LOAD FORM', job: 'AUTO*', occurrences: 2, key: '${number}', reply: 'GO' },
  { name: 'VAULT', message: 'VAULT CODE?', maskReply: true },
  { name: 'PIN', message: 'PIN:', mask: { character: '@', length: 4 } },
  {
    name: 'FIRE',
    message: 'ON FIRE',
    hold: true,
    highlight: true,
    route: 5,
    notify: { user: 'CLERK', webhook: 'pager' },
  },
  { name: 'CHAT', message: 'CHATTER', suppress: true },
  { name: 'ECHO', message: 'ECHO ECHO', command: 'MSGOP ECHO ECHO' },
  { name: 'TRIAL', message: 'DRY RUN', command: 'PEND', simulate: true },
  { name: 'TYPO', message: 'MISTYPE IT', command: 'PRELAESE RDR,X', notify: { user: 'ADMIN' } },
  { name: 'FAR', message: 'TELL THE OTHERS', partition: 'EXT', notify: { node: 'NORTH', text: 'greetings' } },
  { name: 'HAND', message: { regex: '^hand (\\w+)' }, imod: 'TAKE' },
  { name: 'ONCE', message: { regex: '^order (\\d+)' }, command: 'MSGOP filled ${1}.', delay: '1s' },
  { name: 'THIRD', message: 'knock', occurrences: 3, within: '1h', command: 'MSGOP who is there' },
  {
    name: 'LATE',
    message: { regex: '^began (?P<what>\\w+)' },
    expect: { regex: '^ended (?P<what>\\w+)' },
    within: '2s',
    key: '${what}',
    command: 'MSGOP ${what} is late',
  },
];
const commands = [
  { name: 'PRTY', imod: 'GUARD', asOwner: true },
  { name: 'SHUTSRV', imod: 'SHUTSRV' },
  { name: 'JOBS', replace: 'D RDR,@' },
];
const online = [{ name: 'ERRS', description: 'Only what is routed to 5.', replace: 'D C,ID=05' }];

let cluster;
let operator;
let clerk;
let syslog;

beforeAll(async () => {
  await once(webhook.listen(0, '127.0.0.1'), 'listening');
  syslog = await freeAddress();
  cluster = await startCluster({
    services: [...services.filter(({ listeners }) => !listeners).map(({ name }) => name), 'console'],
    deferred: 'console',
  });
  operator = operatorAt(cluster);
  const link = {
    security: cluster.address('security'),
    power: cluster.address('power'),
    console: cluster.address('console'),
  };
  const site = {
    console: { webhooks: { pager: `http://127.0.0.1:${webhook.address().port}/` } },
    nodes: { NORTH: { ...link, apiKeyFile: cluster.home.write('north-key', await operator.keyOf()) } },
  };
  const listening = { ...site, console: { ...site.console, syslog: { udp: syslog, tcp: syslog } } };
  await Promise.all(
    [listening, site].map((each, index) =>
      cluster.start('console', {
        OPSFRAME_SITE_FILE: cluster.home.write(`site-${index}.yaml`, JSON.stringify(each)),
      }),
    ),
  );
  await cluster.ready();
  clerk = await cluster.newUser('CLERK');
  const files = [
    { kind: 'MSG', name: 'TESTS', load: true, actions },
    { kind: 'CMD', name: 'TESTS', load: true, commands },
    { kind: 'ONLINE', name: 'TESTS', load: true, online },
  ];
  await operator.apply('rules', { files });
});
afterAll(async () => {
  await cluster?.stop();
  webhook.close();
});

const textsOf = async (filter) => (await operator.logged(filter)).map(({ lines }) => lines.join('\n'));

test('a prompt is answered by rule, with a capture, and the hits are counted', async () => {
  const number = await clerk.submit(
    deck('AUTOPAY', ['// PAUSE LOAD FORM P60', "// EXEC SHELL,PARM='&FORM'", 'echo "form $1"', '/*']),
  );
  expect(await clerk.wait(number)).toMatchObject({ outcome: Outcome.COMPLETED });
  expect(String(await clerk.output(number))).toContain('form P60');
  expect((await operator.enter('AO ACTIONS')).text).toMatch(/^AGAIN +2 /m);
});

test('secrets are masked in messages, replies and echoes', async () => {
  const number = await clerk.submit(
    deck('SAFE', [
      '// EXEC REXXBAT',
      "/* REXX */ call wto 'my PIN:1234.'; say reverse(wtor('VAULT CODE?'))",
      '/*',
    ]),
  );
  await operator.enter(`${(await operator.prompt('VAULT CODE?')).replyId} sesame`);
  await operator.enter('MSGOP the PIN:1234 and PASSWORD=sesame');
  await operator.enter('777 sesame');
  await clerk.wait(number);
  expect(String(await clerk.output(number))).toContain('emases');
  await operator.heard('my PIN:@@@@.');
  expect((await textsOf({})).filter((text) => /sesame|1234/.test(text))).toEqual([]);
});

test('PRTY is intercepted, also in its place behind OP, and an IMOD asks for a password that nobody sees', async () => {
  await operator.storeImod(
    'GUARD',
    "if wtor('PRTY NEEDS PW=...') == 'PW=tulip' then 'PRTY' arg(1); else say 'NOT CHANGED'",
  );
  const order = async () =>
    (await cluster.admin.power.listPartitions({})).partitions.find(({ name }) => name === 'F5').nice;

  const first = await operator.enter('OP PRTY F5,BG', clerk);
  await operator.enter(`${first.messages[0].replyId} PW=daisy`, clerk);
  await operator.heard('NOT CHANGED');
  expect(await order()).toBe(0);

  const second = await operator.enter('prty F5,BG', clerk);
  await operator.enter(`${second.messages[0].replyId} PW=tulip`, clerk);
  await until(async () => (await order()) > 0);
  expect(await textsOf({ text: 'tulip' })).toEqual([]);
});

test('an IMOD shuts a long-running job down, whose measured use the displays show meanwhile', async () => {
  await operator.storeImod(
    'SHUTSRV',
    `arg pid; 'MSG' pid',DATA=status'
     do until id <> ''; call wait 0.1; id = replid(pid); end
     parse var id '-' id; id 'SHUTDOWN'
     say waitmsg('EOJ SERVER', 30)`,
  );
  const script = [
    '// LIBDEF PHASE,SEARCH=IJSYSRS.SYSLIB',
    '// EXEC SHELL',
    'opscon read >/dev/null',
    'echo "told $(opscon ask NEXT?)"',
    '/*',
  ];
  const number = await cluster.admin.submit(deck('SERVER', script, '4'));
  await until(async () => /^F4 +SERVER +SHELL +[1-9]\d*K/m.test((await operator.enter('MAP GETVIS')).text));
  for (const display of ['D S,S', 'D S,W', 'D S,J', 'PRTY J', 'ASO J'])
    expect((await operator.enter(display)).text).toMatch(/^F4 .*SERVER .*\d\.\d\d /m);
  expect((await operator.enter('LIBLIST F4')).text).toMatch(/F4 SERVER .*PHASE.*IJSYSRS.SYSLIB/);
  expect((await operator.enter('DEBUG')).text).toMatch(
    new RegExp(`^power +\\S+ +${cluster.process('power').pid} .*^F4 +SYSA`, 'ms'),
  );
  expect((await operator.enter('IMOD $JOBACCT')).text).toMatch(/^F4 SERVER +SHELL/m);
  expect((await operator.enter('IMOD $STATUS')).text).toContain('BUSY PARTITIONS: 1');
  expect(await operator.enter('IMOD $SHUTDWN 0')).toMatchObject({
    returnCode: 4,
    text: expect.stringContaining('F4 STILL RUNS SERVER'),
  });
  await operator.enter('PSTART POWER');

  await operator.enter('SHUTSRV F4');
  await cluster.admin.wait(number);
  expect(String(await cluster.admin.output(number))).toContain('told SHUTDOWN');
  await operator.heard('F4 0004 EOJ SERVER');
});

test('a line is held, routed and passed on; another is kept off the console but not out of the log', async () => {
  await operator.feed('CHATTER', 'printer ON FIRE');
  expect((await until(() => calls[0])).text).toBe('printer ON FIRE');
  await until(async () => (await operator.logged({ text: 'TO CLERK: FIRE: printer' }, clerk)).length > 0);

  expect((await operator.enter('D C')).text).not.toContain('CHATTER');
  expect((await operator.enter("D L,EXT,'chatter'")).text).toBe('CHATTER');
  expect((await operator.enter('D F')).returnCode).toBe(4);
  expect((await operator.enter('ERRS')).text).toMatch(/^ID=05\n(.*FIRE.*\n?)+$/s);
  await operator.enter('D C,ID=OFF');
  expect((await cluster.admin.console.listHeld({})).messages[0]).toMatchObject({
    partition: 'EXT',
    origin: 'web1',
    display: { hold: true },
  });
  await until(async () => (await operator.enter('K E,ALL')).returnCode === 4);
  expect((await cluster.admin.console.listHeld({})).messages).toEqual([]);
});

test('a rule that triggers itself stops with an alert, and a simulated one only tells', async () => {
  await operator.feed('ECHO ECHO', 'DRY RUN', 'TELL THE OTHERS');
  await operator.heard('OFC21A ACTION ECHO');
  expect(await textsOf({ text: 'ADMIN: ECHO ECHO' })).toHaveLength(8);
  await operator.heard('OFC20I ACTION TRIAL WOULD enter "PEND"');
  await operator.heard('SYSA FAR: greetings');
});

test('a refused command raises an alert, and a notice does not set off its own action', async () => {
  await operator.feed('MISTYPE IT');
  await operator.heard('OFC23A ACTION TYPO FAILED: Its command ended with 8: OFC01I PRELAESE');
  await operator.heard('TYPO: MISTYPE IT');
  expect((await operator.logged({ text: 'TYPO: MISTYPE IT' })).map(({ depth }) => depth)).toEqual([255]);
});

test('syslog and a pipe feed the same rules, and cannot pass for a partition', async () => {
  await operator.storeImod('TAKE', "say 'took' arg(6) 'from' arg(3)");
  const [host, port] = syslog.split(':');
  const datagrams = createSocket('udp4');
  datagrams.send('<13>1 - db1 - - - - hand apple', Number(port), host, () => datagrams.close());
  connect(Number(port), host).end('<13>Jan  4 01:00:00 db2 hand pear\n');
  await operator.cli(['console', 'feed', '--origin', 'app'], { input: 'hand plum\r\n\nBG 0000 EOJ FORGED' });
  for (const fruit of ['apple', 'pear', 'plum']) await operator.heard(`took ${fruit} from EXT`);
  expect((await operator.cli(['log', '--text', 'FORGED'])).stdout).toMatch(
    /^\S+ \S+ EXT app BG 0000 EOJ FORGED\n$/,
  );
});

test('files are exported, copied, renamed and loaded, and a bad one leaves the loaded one in force', async () => {
  const exported = (await operator.cli(['rules', 'export'])).stdout;
  expect(parse(exported).files.find(({ kind, load }) => kind === 'MSG' && load).actions).toHaveLength(
    actions.length,
  );
  expect((await operator.cli(['rules', 'apply', '--dry-run', '-'], { input: exported })).status).toBe(0);

  const bad = await operator.cli(['rules', 'apply', '-'], {
    input:
      'files:\n  - kind: MSG\n    name: TESTS\n    actions:\n      - { name: X, message: X, colour: red }\n',
  });
  expect(bad.stderr).toContain('<stdin>:5:32: files.0.actions.0: colour is not a setting');
  const unlisted = {
    kind: 'MSG',
    name: 'TESTS',
    actions: [{ name: 'X', message: 'X', notify: { webhook: 'other' } }],
  };
  await expect(operator.apply('rules', { files: [unlisted] })).rejects.toThrow('allows no webhook other');

  const answers = [];
  for (const text of [
    'COPY CMD TESTS TWO',
    'RENAME CMD TWO THREE',
    'LOAD CMD TWO',
    'LOAD CMD THREE',
    'DELETE CMD THREE',
    'LOAD MSG TESTS',
  ])
    answers.push((await operator.enter(`AO ${text}`)).text.slice(0, 33));
  expect(answers.slice(2)).toEqual([
    'OFC06I There is no CMD file TWO. ',
    'GAO647 COMMAND FILE THREE LOADED',
    'OFC06I CMD THREE is in force. Loa',
    'GAO648I ACTION FILE TESTS LOADED',
  ]);
  expect((await operator.enter('JOBS NOSUCH')).text).toContain('NOTHING TO DISPLAY');
  expect((await operator.enter('HELP')).text).toMatch(/^ERRS +Only what is routed/m);
  expect((await operator.enter('MSG 1Q47I')).text).toMatch(/^Message 1Q47I: /);
});

test('rules test replays the log, and a file offline', async () => {
  expect((await operator.cli(['rules', 'test', '--since', '1h'])).stdout).toContain(
    'HAND would run the IMOD TAKE',
  );
  const { stdout } = await operator.cli([
    'rules',
    'test',
    'examples/automation/rules.yaml',
    '--lines',
    'examples/automation/night.log',
  ]);
  for (const words of [
    'reply "GO"',
    'enter "PRELEASE RDR,REPT12"',
    '192.0.2.7 is guessing passwords on web1',
    'notify ADMIN, since the awaited',
  ])
    expect(stdout).toContain(words);
});

test('start-up definitions pause an abend, choose the summaries, archive listings and limit IMODs', async () => {
  const startup = {
    autoPause: true,
    summary: { '*': 'ABEND' },
    archive: { 'F*': 'ABEND' },
    imodClausesMax: 5000,
  };
  await operator.apply('rules', { files: [{ kind: 'STARTUP', name: 'TESTS', load: true, startup }] });
  const good = await until(async () => {
    const number = await cluster.admin.submit(
      deck('HARDCOPY', ['// EXEC GSFAQSHC', "print from=1h,pid=ext,scan='fire'", '/*']),
    );
    await cluster.admin.wait(number);
    const listing = String(await cluster.admin.output(number));
    return !listing.includes('FOUND IN') && listing;
  });
  expect(good).toMatch(/EXT web1 printer ON FIRE\n1 MESSAGES PRINTED/);

  const number = await cluster.admin.submit(deck('BROKEN', ['// EXEC SHELL', 'kill -SEGV $$', '/*'], '3'));
  await operator.enter(String((await operator.prompt('OFC30A JOB BROKEN')).replyId));
  const member = `SYSOUT.JOBS.BROKEN-${String(number).padStart(5, '0')}.LST`;
  await cluster.admin.wait(number);
  expect(await until(async () => (await operator.cli(['lib', 'get', member])).stdout)).toContain('FOUND IN');

  await operator.storeImod('SPIN', 'do forever; end');
  expect(await operator.enter('IMOD SPIN')).toMatchObject({
    returnCode: 12,
    text: expect.stringContaining('5000'),
  });
});

test('the live console pins prompts, completes, colours, and takes PF keys', async () => {
  const number = await cluster.admin.submit(deck('WAITER', ['// PAUSE ANYONE THERE'], '2'));
  const screen = await operator.spawn(
    ['-qec', `'${opsframe}' console`, '/dev/null'],
    { input: null, env: { TERM: 'xterm', NO_COLOR: '' } },
    'script',
  );
  const shows = (text) => until(() => screen.stdout.includes(text), `${text} on the screen`, 20_000);
  await shows('\x1b[33m  ? F2-0002 // PAUSE ANYONE THERE');
  await until(() => screen.child.stdin.write('\x1bOR') && screen.stdout.includes('OFC04I F2-0002 WAITER'));
  screen.child.stdin.write('liblis\t');
  await shows('liblist ');
  screen.child.stdin.write('\r');
  await shows('EVERY JOB SEARCHES');
  screen.child.stdin.write('2\r');
  await cluster.admin.wait(number);
  screen.child.stdin.write('\x04');
  expect((await screen.ended).status).toBe(0);
  expect(cluster.home.read('console-history')).toContain('liblist');
});

test('an IMOD is listed and cancelled through either replica', async () => {
  await operator.storeImod('ASKER', "say wtor('STILL THERE?')");
  await operator.enter('IMOD ASKER');
  for (const _replica of [0, 1]) expect((await operator.enter('AO IMODS')).text).toMatch(/ASKER +ADMIN/);
  await operator.enter('AO CANCEL ASKER');
  await operator.heard('HAS ENDED: ADMIN CANCELLED IT');
  expect((await operator.enter('IMOD $REPLID')).text).toBe('NO REPLY IS OUTSTANDING');
});

test('with replicas that are killed, each command and reply takes effect once, and counts and waits go on', async () => {
  const orders = Array.from({ length: 40 }, (_, index) => index);
  const jobs = await Promise.all(
    [1, 2, 3].map((index) => cluster.admin.submit(deck(`AUTO${index}`, ['// PAUSE LOAD FORM A']))),
  );
  await operator.enter('IMOD ASKER');
  await operator.feed('knock', 'knock', ...orders.slice(0, 20).map((order) => `order ${order}`));
  await cluster.process('console', 0).kill();
  await operator.feed(
    'began tea',
    'began soup',
    'ended tea',
    ...orders.slice(20).map((order) => `order ${order}`),
  );
  await operator.heard('ADMIN: filled');
  await cluster.process('console', 1).kill();
  await Promise.all(cluster.replicas('console').map((replica) => replica.start()));

  await operator.feed('knock');
  for (const text of ['ADMIN: who is there', 'ADMIN: soup is late', 'OFC13E IMOD ASKER'])
    await operator.heard(text);
  await Promise.all(jobs.map((number) => cluster.admin.wait(number)));
  await until(async () => (await textsOf({ messageId: 'OFC07I', text: 'filled' })).length >= orders.length);
  const filled = (await textsOf({ messageId: 'OFC07I', text: 'filled' })).map((text) =>
    Number(/(\d+)\.$/.exec(text)[1]),
  );
  expect(filled.sort((one, other) => one - other)).toEqual(orders);
  expect(await textsOf({ messageId: 'OFC07I', text: 'is late' })).toHaveLength(1);
  for (const jobNumber of jobs) expect(await textsOf({ jobNumber, text: 'SETPARM FORM' })).toHaveLength(1);
});
