import { afterAll, beforeAll, expect, test } from 'vitest';
import { Filter, SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { Draft } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { ConsoleMessage, Level, MessageKind } from '../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { Outcome } from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { joinCluster, until } from '../harness/index.ts';

let cluster;
let admin;

beforeAll(async () => {
  cluster = await joinCluster();
  admin = cluster.admin;
});
afterAll(() => cluster.stop());

const enter = (text, as = admin, requestId = '') => as.console.enter({ requestId, text });
const textOf = ({ messages }) => messages.flatMap(({ lines }) => lines).join('\n');
const pausing = (name, jobClass = 'A') =>
  `* $$ JOB JNM=${name},CLASS=${jobClass}\n// JOB ${name}\n// PAUSE READY?\n/&\n`;

function promptOf(number) {
  return until(async () =>
    (await admin.console.listPrompts({})).prompts.find(({ jobNumber }) => jobNumber === number),
  );
}

async function logged(filter, as = admin) {
  const { records } = await as.canzlog.search(SearchRequest.create({ filter, pageSize: 1000 }));
  return records.map(({ message }) => message);
}

test("a job's lines reach subscribers in order, with its partition, job, level and routing codes", async () => {
  const nats = await cluster.servers.natsClient();
  const seen = [];
  nats.subscribe('opsframe.console.SYSA.F3', {
    callback: (_, { data }) => seen.push(ConsoleMessage.decode(data)),
  });
  await nats.flush();

  const number = await admin.submit(pausing('SHOWN', '3'));
  await enter(String((await promptOf(number)).replyId));
  await until(
    () => seen.some(({ lines }) => lines[0].startsWith('EOJ')) && seen.at(-1).messageId === '1Q34I',
  );

  const lines = seen.slice(seen.findIndex(({ messageId }) => messageId === '1Q47I'));
  expect(lines.map(({ replyId, kind, lines }) => [replyId, MessageKind[kind], lines[0]])).toEqual([
    [1, 'MESSAGE', expect.stringMatching(/^1Q47I +F3 SHOWN \d{5} FROM ADMIN/)],
    [3, 'MESSAGE', '// JOB SHOWN'],
    [3, 'PROMPT', '// PAUSE READY?'],
    [3, 'REPLY', ''],
    [3, 'MESSAGE', 'EOJ SHOWN MAX.RETURN CODE=0000'],
    [1, 'MESSAGE', expect.stringMatching(/^1Q34I +F3 WAITING FOR WORK/)],
  ]);
  expect(lines[2]).toMatchObject({
    jobName: 'SHOWN',
    jobNumber: number,
    level: Level.ACTION,
    routingCodes: [1],
  });
});

test('a prompt, and then its reply, survive kill -9 of the console and of Redis', async () => {
  const number = await admin.submit(pausing('DURABLE'));
  const prompt = await promptOf(number);
  await Promise.all([cluster.process('console').restart(), cluster.servers.redis.restart()]);
  expect(await promptOf(number)).toEqual(prompt);

  cluster.process('partition').signal('SIGSTOP');
  await enter(`${prompt.replyId} CANCEL`, admin, 'reply-once');
  await cluster.process('console').restart();
  cluster.process('partition').signal('SIGCONT');

  expect((await admin.wait(number)).outcome).toBe(Outcome.CANCELLED);
  expect((await enter(`${prompt.replyId} CANCEL`, admin, 'reply-once')).returnCode).toBe(0);
  expect((await enter(`${prompt.replyId} CANCEL`)).returnCode).toBe(4);
  // The reply reaches the log through the outbox, which the restarted console has to take over first.
  await until(async () =>
    (await logged({ jobNumber: number })).some(({ kind }) => kind === MessageKind.REPLY),
  );
  const kinds = (await logged({ jobNumber: number })).map(({ kind }) => kind);
  expect(kinds.filter((kind) => kind !== MessageKind.MESSAGE)).toEqual([
    MessageKind.PROMPT,
    MessageKind.REPLY,
  ]);
});

test("a user neither sees nor answers another user's prompt", async () => {
  const [owner, other] = await Promise.all([cluster.newUser('OWNER'), cluster.newUser('OTHER')]);
  const number = await owner.submit(pausing('MINE'));
  const { replyId } = await promptOf(number);

  expect((await other.console.listPrompts({})).prompts).toEqual([]);
  expect((await enter(`${replyId} CANCEL`, other)).returnCode).toBe(4);
  expect(await logged({ jobNumber: number }, other)).toEqual([]);
  expect(textOf(await enter('REPLID', owner))).toContain('MINE');
  await enter(`${replyId} GO`, owner);
  expect((await owner.wait(number)).outcome).toBe(Outcome.COMPLETED);
});

test('secrets in messages, replies and commands never reach the log', async () => {
  const number = await admin.submit('// JOB MASKED\n* LOGON PW=hunter2\n// PAUSE\n/&\n');
  const { replyId } = await promptOf(number);
  await enter(`${replyId} password=hunter2`);
  await enter('D RDR,PW=hunter2');
  await enter(`F ${number}`);
  await admin.wait(number);

  await until(async () => (await logged({ text: '=********' })).length >= 3);
  expect(await logged({ text: 'hunter2' })).toEqual([]);
  await until(async () => (await admin.console.listPrompts({})).prompts.length === 0);
});

test('a repeated command gives its first answer, and is logged once', async () => {
  await admin.submit('* $$ JOB JNM=TWICE,DISP=H\n// JOB TWICE\n/&\n');
  const first = await enter('L RDR,TWICE', admin, 'delete-once');
  expect(textOf(first)).toMatch(/^1C39I.*\n1R88I {2}OK/);
  expect(await enter('L RDR,TWICE', admin, 'delete-once')).toEqual(first);
  expect(await logged({ text: 'L RDR,TWICE' })).toHaveLength(1);
});

test("HELP lists every service's verbs, and explains verbs and messages", async () => {
  expect(textOf(await enter('help'))).toMatch(/REPLID[\s\S]*PDISPLAY, D[\s\S]*PFLUSH, F/);
  expect(textOf(await enter('help a'))).toContain('PALTER queue,which');
  for (const id of ['1Q47I', '1R88I', 'OFC01I', 'L113I', 'L900I', 'L904W', 'L908E', 'L916S'])
    expect(textOf(await enter(`HELP ${id}`))).toContain(`Message ${id}: `);
  expect(await enter('FROB')).toMatchObject({ returnCode: 8, messages: [{ messageId: 'OFC01I' }] });
});

test.each([
  ['HELP POWER', 0, /^PDISPLAY, D(?!.*VMSCHED)/s],
  ['D M', 0, /^OFC04I/],
  ['$STATUS', 0, /BUSY PARTITIONS/],
  ['REXX $STATUS', 0, /BUSY PARTITIONS/],
  ['$GETVIS', 0, /^BG/m],
  ['DISPLAY BG', 8, /NO S\/370 STORAGE/],
  ['LSERV STD', 0, /NO STANDARD LABELS/],
  ['LISTIO UA', 0, /^280 /m],
])("%s, as FAQS's and VSE's operators type it, is answered", async (text, returnCode, answer) => {
  const response = await enter(text);
  expect([response.returnCode, textOf(response)]).toEqual([returnCode, expect.stringMatching(answer)]);
});

test('a partition cannot speak for a job without its token', async () => {
  const body = Buffer.from('{"number":1,"run":1,"name":"X","owner":"ADMIN"}').toString('base64url');
  const drafts = [
    Draft.create({ id: 'forged', partition: 'BG', lines: ['EOJ X'], jobToken: `${body}.AAAA` }),
  ];
  await expect(cluster.asService('partition').console.write({ drafts })).rejects.toMatchObject({
    code: 'PERMISSION_DENIED',
  });
});

test('the log gives the same records at any page size and in either direction, and follows with no gap', async () => {
  const partition = cluster.asService('partition');
  const write = (from, count) => {
    const drafts = Array.from({ length: count }, (_, index) => from + index).map((line) =>
      Draft.create({ id: `paged-${line}`, partition: line % 3 ? 'F8' : 'F9', lines: [`LINE ${line}`] }),
    );
    return partition.console.write({ drafts });
  };
  for (let from = 0; from < 3000; from += 1000) await write(from, 1000);
  const filter = Filter.create({ partition: 'F9', sinceTime: new Date(Date.now() - 600_000) });

  async function pages(pageSize, backward) {
    let texts = [];
    let fromSequence = 0;
    do {
      const page = await admin.canzlog.search({ filter, pageSize, fromSequence, backward });
      const found = page.records.map(({ message }) => message.lines[0]);
      texts = backward ? [...found, ...texts] : [...texts, ...found];
      fromSequence = page.nextSequence;
    } while (fromSequence > 0);
    return texts;
  }
  const expected = Array.from({ length: 1000 }, (_, index) => `LINE ${3 * index}`);
  for (const pageSize of [97, 1000]) {
    expect(await pages(pageSize, false)).toEqual(expected);
    expect(await pages(pageSize, true)).toEqual(expected);
  }

  const { lastSequence } = await admin.canzlog.search(SearchRequest.create({ pageSize: 1 }));
  await write(3000, 1);
  const followed = [];
  for await (const { records } of admin.canzlog.follow({ filter, afterSequence: lastSequence })) {
    if (followed.push(...records.map(({ message }) => message.lines[0])) === 2) break;
    await write(3003, 1);
  }
  expect(followed).toEqual(['LINE 3000', 'LINE 3003']);
});
