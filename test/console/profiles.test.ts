import { afterAll, beforeAll, expect, test } from 'vitest';
import { FollowRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { CommandServiceService } from '../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { Draft } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { Level } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { Clients, startCluster, until } from '../harness/index.ts';
import { deck, operatorAt } from './operator.ts';

const elevenEntries = [
  "0001 SET ACT=HLT(,PIN,,HIG) IF MES(1,1)=='OPS>' OR N/A",
  '0002 SET ACT=HLT(,BLU,,) IF PAR==C* OR N/A',
  '0003 SET ACT=HLT(,RED,BLI,):END IF MES(1,5)==@@900E OR MES(1,5)==@@901+',
  "0004 SET ACT=HLH(,YEL,REV,) IF PAR=='F1' OR N/A",
  "0005 SET ACT=UNH IF PAR=='F1' OR N/A",
  "0006 SET ACT=SUP IF PAR=='F4' OR N/A",
  '0007 SET ACT=HLT(,TUR,,NML) IF PAR==D* OR N/A',
  '0008 SET ACT=HLT(,WHI,,NML) IF ROU=(5,17-20) OR N/A',
  '0009 SET ACT=HLT(,,HIG) IF LEV=(W,M,C,E) OR N/A',
  "0010 SET V01 IF PAR=='F1' OR N/A",
  "0011 SET ACT=HLT(,RED,,HIG) IF V01 AND MES(1,1)=='GPP'",
];

let cluster;
let operator;

beforeAll(async () => {
  cluster = await startCluster();
  operator = operatorAt(cluster);
  await operator.apply('rules', { files: [{ kind: 'FILTER', name: 'ELEVEN', entries: elevenEntries }] });
  await operator.cli(['profile', 'apply', 'examples/automation/profiles.yaml']);
  await operator.apply('profile', {
    profiles: [
      { name: 'SIFTED', filter: 'ELEVEN' },
      { name: 'BOSS', admin: true },
      { name: 'REMOTE', terminals: ['10.0.0.0/8'] },
      { name: 'LOCAL', terminals: ['127.0.0.0/8'], interfaces: ['CLI'] },
      { name: 'STRICT', password: { attemptsMax: 2, daysMax: 1 } },
    ],
  });
});
afterAll(() => cluster?.stop());

async function userWith(name, profile, rights = ['OPERATOR', 'SUBMIT', 'HOST']) {
  const user = await cluster.newUser(name, rights);
  await cluster.admin.security.alterUser({ requestId: '', name, profile });
  return user;
}
const logIn = (user, password, more = {}) =>
  cluster
    .connect(SecurityServiceService, 'security')
    .login({ credential: { $case: 'password', value: { user, password, ...more } } });

test('a filter of eleven entries colours and hides lines, in the log, the redisplay and the live stream alike', async () => {
  const viewer = await userWith('VIEWER', 'SIFTED');
  const lines = [
    ['BG', 'OPS> hello', { colour: 'PIN', highlight: true }],
    ['C1', 'dynamic', { colour: 'BLU' }],
    ['F1', '  AB900E ends the scan', { colour: 'RED', attribute: 'BLI', unhold: false }],
    ['F1', 'spool', { colour: 'YEL', attribute: 'REV', hold: false }],
    ['F4', 'hidden'],
    ['F2', 'routed', { colour: 'WHI' }, { routingCodes: [18] }],
    ['F2', 'wrong', { colour: '', highlight: true }, { level: Level.ERROR }],
    ['F1', 'GPP1 both', { colour: 'RED', highlight: true }],
  ];
  const drafts = lines.map(([partition, text, , more], index) =>
    Draft.create({ id: `d${index}`, partition, lines: [`${text} ~`], ...more }),
  );
  await cluster.asService('power').console.write({ drafts });

  const live = [];
  for await (const { records } of viewer.canzlog.follow(
    FollowRequest.create({ afterSequence: 0, filter: { text: '~' } }),
  )) {
    if (live.push(...records.map(({ message }) => message)) >= 7) break;
  }
  const redisplayed = (await operator.enter('D C', viewer)).messages.filter(({ lines }) =>
    lines[0].endsWith('~'),
  );
  for (const seen of [live, redisplayed, await operator.logged({ text: '~' }, viewer)])
    expect(seen.map(({ display }) => display)).toMatchObject(
      lines.map(([, , display]) => display).filter(Boolean),
    );
  expect(await operator.logged({ text: '~' })).toHaveLength(8);
});

test('a profile narrows commands, partitions, queues, functions, libraries and data sets', async () => {
  const pay = await userWith('PAYOPS', 'PAYDESK');
  const held = (name) => `* $$ JOB JNM=${name},DISP=H\n// JOB ${name}\n/&\n`;
  await cluster.admin.submit(held('LEDGER'));
  await pay.submit(held('PAYROLL'));
  await expect(pay.submit(held('OTHER'))).rejects.toThrow('does not allow EDIT for OTHER');
  const outside = await cluster.admin.submit(deck('PAYFAR', ['// PAUSE IN F3'], '3'));
  const { replyId } = await operator.prompt('IN F3');

  const codes = {};
  const wanted = {
    'D RDR,LEDGER': 0,
    'A RDR,PAYROLL,PRI=5': 0,
    'L RDR,LEDGER': 8,
    PEND: 8,
    'PSTOP F3': 8,
    [`CANCEL ${outside}`]: 8,
    [replyId]: 4,
    'AO ACTIONS': 8,
    'IMOD $REPLID': 0,
  };
  for (const text of Object.keys(wanted)) codes[text] = (await operator.enter(text, pay)).returnCode;
  expect(codes).toEqual(wanted);
  expect(await operator.logged({ partition: 'F3' }, pay)).toEqual([]);
  await expect(
    pay.connect(CommandServiceService, 'power').execute({ requestId: '', text: 'pend' }),
  ).rejects.toThrow('the command PEND');
  await operator.enter(String(replyId));

  const key = await operator.keyOf(pay);
  const put = async (...args) => (await operator.cli(args, { key, input: 'text\n' })).stderr;
  const [library, dataSet] = await Promise.all([
    put('lib', 'put', 'README.md', 'HR.NOTE'),
    put('dataset', 'put', 'README.md', 'HR.NOTE'),
  ]);
  expect(library).toContain('does not allow library HR');
  expect(dataSet).toContain('does not allow the data set HR.NOTE');
  await operator.heard('OFA04W PAYOPS WAS REFUSED Submit');

  const clerk = await cluster.newUser('CLERK2', ['SUBMIT']);
  expect((await clerk.console.enter({ requestId: '', text: 'PSTOP BG' })).returnCode).toBe(8);
  await operator.heard('OFA04W CLERK2 WAS REFUSED Execute: CLERK2 needs the OPERATOR right');
});

test('terminals, interfaces and the administrator flag count at sign-on', async () => {
  await Promise.all([
    userWith('FARAWAY', 'REMOTE'),
    userWith('NEARBY', 'LOCAL'),
    userWith('DEPUTY', 'BOSS', []),
  ]);
  await expect(logIn('FARAWAY', 'password-of-FARAWAY')).rejects.toThrow('a sign-on from 127.0.0.1');
  await expect(logIn('NEARBY', 'password-of-NEARBY')).rejects.toThrow('the API interface');
  expect((await operator.cli(['login', 'NEARBY'], { input: 'password-of-NEARBY\n' })).status).toBe(0);
  expect(
    (await cluster.signIn('DEPUTY', 'password-of-DEPUTY').security.listProfiles({})).profiles,
  ).toHaveLength(7);

  await expect(operator.apply('profile', { profiles: [{ name: 'PROFILE', admin: true }] })).rejects.toThrow(
    'gives no administration',
  );
  await expect(
    cluster.admin.security.alterUser({ requestId: '', name: 'ADMIN', revoked: true }),
  ).rejects.toThrow('last administrator');
  await expect(cluster.admin.security.deleteProfile({ requestId: '', name: 'BOSS' })).rejects.toThrow(
    'DEPUTY has profile BOSS',
  );
});

test('a password locks, ages and is changed at sign-on, and all of it is audited', async () => {
  await userWith('LOCKED', 'STRICT');
  for (const password of ['guess-one', 'guess-two', 'password-of-LOCKED'])
    await expect(logIn('LOCKED', password)).rejects.toThrow('is wrong');
  await cluster.admin.security.alterUser({ requestId: '', name: 'LOCKED', revoked: false });

  const redis = await cluster.servers.redisClient();
  const key = '{security}:user:LOCKED';
  await redis.set(
    key,
    JSON.stringify({ ...JSON.parse(await redis.get(key)), passwordSetAt: Date.now() - 2 * 86_400_000 }),
  );
  await expect(logIn('LOCKED', 'password-of-LOCKED')).rejects.toThrow('--new-password');
  await logIn('LOCKED', 'password-of-LOCKED', { newPassword: 'a fresh password' });
  await logIn('LOCKED', 'a fresh password');

  await operator.heard('OFA01I LOCKED SIGNED ON');
  const audit = (await operator.logged({ routingCode: 9, text: 'LOCKED' }))
    .map(({ lines }) => lines[0])
    .join('\n');
  expect(audit).toMatch(
    /ADMIN MADE USER LOCKED.*IS WRONG.*LOCKED FOR 5 MINUTES.*RESUMED.*HAS EXPIRED.*CHANGED THE PASSWORD/s,
  );
  expect(audit).not.toMatch(/guess|fresh/);
});

test('a revoked key or user stops at once, open streams and actions included', async () => {
  const user = await cluster.newUser('LEAVER', ['OPERATOR']);
  const secret = await operator.keyOf(user);
  const rules = {
    files: [
      {
        kind: 'MSG',
        name: 'LEAVER',
        load: true,
        actions: [{ name: 'HI', message: 'wave', command: 'MSGOP hello' }],
      },
    ],
  };
  await operator.cli(['rules', 'apply', '-'], { key: secret, input: JSON.stringify(rules) });

  const program = new Clients(cluster, { $case: 'apiKey', value: secret });
  const opened = async (clients) => {
    const stream = clients.canzlog.follow(FollowRequest.create({ afterSequence: 0 }));
    await stream.next();
    return {
      ended: (async () => {
        for await (const _batch of stream);
      })().catch((error) => error.message),
    };
  };
  const [byKey, byPassword] = [await opened(program), await opened(user)];
  await user.security.revokeApiKey({ requestId: '', user: '', id: secret.split('_')[1] });
  expect(await byKey.ended).toContain('revoked');
  await operator.feed('wave');
  await operator.heard('FROM LEAVER: hello');

  await cluster.admin.security.alterUser({ requestId: '', name: 'LEAVER', revoked: true });
  expect(await byPassword.ended).toContain('revoked');
  await until(() =>
    user.console.listPrompts({}).then(
      () => false,
      (error) => error.message.includes('LEAVER is revoked'),
    ),
  );
  await operator.feed('wave');
  await operator.heard('OFC23A ACTION HI FAILED: LEAVER is revoked');
});

/** The least role that each command needs. Its example is entered, with names that fit nothing. */
const commandsByRole = {
  NONE: [
    'HELP',
    'MSG 1Q47I',
    'REPLID',
    'MSGOP hi',
    'AO IMODS',
    'AO CANCEL X',
    'D C',
    'D L',
    'D F',
    'D S',
    'PRTY J',
    'ASO J',
    'LIBLIST',
    'MAP GETVIS',
    'D RDR',
    'A RDR,X,PRI=1',
    'H RDR,X',
    'R RDR,X',
    'L RDR,X',
    'PFLUSH X',
    'CANCEL X',
    'MSG X',
    'MAP',
    'PRTY',
    'VMSCHED QUERY',
    'FLOW LIST',
    'FAILURES',
    'ACKNOWLEDGE 99999',
    'VOLUME',
    'LISTIO',
    'LVTOC DOSRES',
    'LISTCAT',
    'LSERV',
    'LIST STATUS=CANZLOG',
    'BROWSE FOR 1M',
    'PRINT 1',
  ],
  SUBMIT: ['RESTART 99999'],
  OPERATOR: [
    'K E',
    'IMOD $REPLID',
    'AO LIST',
    'AO LOAD MSG X',
    'DEBUG',
    'PSTART F5',
    'START F5',
    'BATCH F5',
    'STOP Z9',
    'PRESTART 00E',
    'INITVOL 999,X',
    'PSTOP Z9',
    'PRTY Z9,Z8',
    'ALLOC Z9=1M',
    'PGO 00E',
    'POFFLOAD LOAD,RDR,none',
    'PACCOUNT MONDAY',
    'DVCUP 00E',
    'DVCDN 999',
    'ADD 00E,1403',
    'DEL 999',
    'MTC REW,280',
    'MOUNT 999,X',
    'EREP',
    'RESTYLE CZ',
    'CMDMON',
    'PEND',
  ],
  ADMIN: ['AO LOAD CMD X', 'AO LOAD ONLINE X', 'AO LOAD PFKEY X', 'AO LOAD STARTUP X', 'AO DELETE FILTER X'],
};

test('each role may enter its commands and no others', async () => {
  const roles = {
    NONE: await cluster.newUser('NOBODY', []),
    SUBMIT: await cluster.newUser('CLERK', ['SUBMIT']),
    OPERATOR: await cluster.newUser('OPER', ['OPERATOR', 'SUBMIT']),
    ADMIN: cluster.admin,
  };
  const ranks = Object.keys(roles);
  const wrong = [];
  for (const [least, texts] of Object.entries(commandsByRole)) {
    for (const [role, clients] of Object.entries(roles)) {
      for (const text of texts) {
        const answer = await operator.enter(text, clients);
        const isDenied =
          /OPERATOR|SUBMIT right|security profile|Only an operator/i.test(answer.text) &&
          answer.returnCode === 8;
        if (isDenied !== ranks.indexOf(role) < ranks.indexOf(least))
          wrong.push(`${role} ${text}: ${answer.text}`);
      }
    }
  }
  expect(wrong).toEqual([]);

  const tried = Object.values(commandsByRole).flatMap((texts) => texts.map((text) => text.split(' ')[0]));
  const { verbs } = await cluster.admin.console.getSession({});
  const builtIn = verbs.filter(({ syntax }) => !syntax[0].startsWith('Stands for'));
  expect(
    builtIn
      .filter(({ name, shortForms }) => ![name, ...shortForms].some((word) => tried.includes(word)))
      .map(({ name }) => name),
  ).toEqual([]);
});
