// Notices to a real SMTP server and a real HTTP receiver, events by NATS, and runs that outlast their processes.

import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { connect } from 'nats';
import { SMTPServer } from 'smtp-server';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Home } from '../../installation/home.ts';
import { authorities, certificateFor } from '../../installation/site-generation/certificates.ts';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { inboxOf } from '../../lib/contracts/subjects.ts';
import { startInstallation, temporaryFolder, until } from '../harness/index.ts';
import { flowsOf } from './flows.ts';

const folder = temporaryFolder();
const path = (name) => join(folder, name);
const mails = [];
const posts = [];
let refusals = 0;
let smtp;
let site;
let anna;
let flows;

const receiver = createServer(async (request, response) => {
  const body = JSON.parse(await text(request));
  if (refusals-- > 0) return response.writeHead(503).end();
  posts.push({ ...body, key: request.headers['idempotency-key'] });
  return response.end();
});
const listening = (server) =>
  new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve(server.address().port)));
const posted = (flow, event) =>
  until(
    () => posts.find((post) => post.flow === flow && post.event === event),
    `the notice ${event}`,
    30_000,
  );

beforeAll(async () => {
  const home = new Home(folder);
  mkdirSync(path('secrets'));
  const [authority] = await authorities(home);
  const { certificate: cert, key } = await certificateFor(home, authority, ['localhost', '127.0.0.1'], false);
  writeFileSync(path('ca.crt'), authority.certificate);
  writeFileSync(path('password'), 'mail-password\r\n');
  smtp = new SMTPServer({
    cert,
    key,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _session, done) =>
      done(password === 'mail-password' ? null : new Error('No'), { user: username }),
    async onData(stream, { secure, user, envelope }, done) {
      mails.push({
        secure,
        user,
        to: envelope.rcptTo[0].address,
        text: (await text(stream)).replaceAll('=\r\n', ''),
      });
      done();
    },
  });
  const mail = {
    host: '127.0.0.1',
    port: await listening(smtp.server),
    user: 'ops',
    passwordFile: path('password'),
    caFile: path('ca.crt'),
    from: 'opsframe@example.com',
  };
  site = await startInstallation({
    site: {
      leaseMs: 4000,
      console: { webhooks: { chat: `http://127.0.0.1:${await listening(receiver)}/hook` } },
      subscribers: { bank: ['opsframe.flow.>'] },
      flows: { mail, natsSignals: { bank: ['ANNA'] } },
    },
  });
  anna = await site.newUser('ANNA');
  flows = flowsOf(anna);
});
afterAll(async () => {
  await site?.stop();
  receiver.close();
  smtp?.close();
  rmSync(folder, { recursive: true });
});

test('a failure reaches mail and a webhook, after a retry that the console tells of, and so does the recovery', async () => {
  const notify = [{ on: ['failed', 'recovered'], mail: 'ops@example.com', webhook: 'chat' }];
  await flows.apply({
    flow: 'told',
    notify,
    tasks: { load: { run: `echo the disk is full; test -e '${path('mended')}'` } },
  });
  refusals = 1;
  const id = await flows.start('told', { date: '2027-01-04' });
  const { job } = (await flows.ended(id)).tasks.load;
  const link = `http://${site.address('web')}/flows/ANNA/told/runs/${id}`;

  const post = await posted('told', 'failed');
  expect(post).toMatchObject({
    date: '2027-01-04',
    task: 'load',
    job,
    link,
    key: post.id,
    cause: expect.stringContaining('return code 1'),
    output: ['the disk is full'],
  });
  const [mail] = await until(() => mails.length > 0 && mails);
  expect(mail).toMatchObject({ secure: true, user: 'ops', to: 'ops@example.com' });
  for (const part of ['Subject: Flow told for 2027-01-04 has failed at task load', 'the disk is full', link])
    expect(mail.text).toContain(part);
  const { records } = await anna.canzlog.search(SearchRequest.create({ filter: { messageId: 'OFN09A' } }));
  expect(records.map(({ message }) => message.lines[0])).toEqual([expect.stringContaining('answered 503')]);

  writeFileSync(path('mended'), '');
  await flows.call('rerun', { name: { id } });
  await posted('told', 'recovered');
  expect(posts).toHaveLength(2);
});

test('only the destinations that the site allows can be named or tried', async () => {
  const flow = (entry) => ({
    flow: 'leak',
    notify: [{ on: 'failed', ...entry }],
    tasks: { a: { run: 'true' } },
  });
  await expect(flows.apply(flow({ mail: 'anna@example.org' }))).rejects.toThrow(
    'allows mail only to *@example.com',
  );
  await expect(flows.apply(flow({ webhook: 'other' }))).rejects.toThrow('has no webhook other');
  expect(
    await site.cli(['flow', 'notify-test', '--mail', 'anna@example.org', '--webhook', 'chat']),
  ).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^mail anna@example.org: the site allows .*\nwebhook chat: delivered\n$/),
  });
});

test('a run that cannot make its deadline is at risk before it, and late at it, though nothing has started', async () => {
  const notify = [{ on: ['at-risk', 'late'], webhook: 'chat' }];
  await flows.apply({
    flow: 'tight',
    deadline: '5s',
    notify,
    tasks: { go: { event: 'go' }, work: { after: ['go'], run: 'sleep 3' } },
  });
  expect((await flows.call('forecast', { name: { flow: 'tight' } })).basis).toContain('no history');
  await flows.call('signal', { event: 'go', date: '2027-01-04' });
  expect((await flows.ended(await flows.start('tight', { date: '2027-01-04' }))).state).toBe('SUCCEEDED');

  const id = await flows.start('tight', { date: '2027-01-05' });
  expect((await flows.call('forecast', { name: { id } })).criticalPath).toEqual(['go', 'work']);
  const notices = () => posts.filter(({ run }) => run === id);
  await until(() => notices().length === 2);
  const { deadlineTime } = await flows.show(id);
  expect(notices().map(({ event, time }) => [event, new Date(time) < deadlineTime])).toEqual([
    ['at-risk', true],
    ['late', false],
  ]);
  await flows.call('cancelRun', { name: { id } });
});

test('a run outlasts its scheduler: no job runs twice, the question stays, and an event by NATS is not lost', async () => {
  const step = (name, after) => ({
    after,
    workdir: folder,
    run: `echo ${name} >> ledger; until test -e go-${name}; do sleep 0.05; done; echo n=1 >> $OPSFRAME_OUTPUT`,
  });
  await flows.apply({
    flow: 'lasting',
    tasks: {
      a: step('a', []),
      ask: { ask: 'Sure?' },
      paid: { event: 'bank.paid' },
      b: { ...step('b', ['a', 'ask', 'paid']), env: { N: '${a.n}' } },
    },
  });
  const id = await flows.start('lasting', { date: '2027-01-04' });
  const prompt = await until(
    async () => existsSync(path('ledger')) && (await anna.console.listPrompts({})).prompts[0],
  );

  const {
    username: user,
    password: pass,
    host,
  } = new URL((await site.ok(['events', '--url', '--subscriber', 'bank'])).stdout);
  const bank = await connect({ servers: host, user, pass, inboxPrefix: inboxOf(user) });

  await site.kill('scheduler');
  for (const name of ['go-a', 'go-b']) writeFileSync(path(name), '');
  await anna.console.reply({ requestId: '', replyId: prompt.replyId, text: 'yes', promptId: prompt.id });
  await bank.jetstream().publish('opsframe.flow.signal.ANNA.bank.paid');
  await expect(bank.jetstream().publish('opsframe.flow.signal.ADMIN.bank.paid')).rejects.toThrow(
    /permissions/i,
  );
  await bank.close();
  expect((await flows.ended(id)).state).toBe('SUCCEEDED');
  expect(readFileSync(path('ledger'), 'utf8')).toBe('a\nb\n');
});

test('an interrupted job is repeated only if its task says so, and its release lets the run go on', async () => {
  const once = (name, retry) => ({
    retry,
    workdir: folder,
    run: `test -e ${name} || { touch ${name}; sleep 60; }`,
  });
  await flows.apply({
    flow: 'cut',
    tasks: {
      careful: once('careful', { times: 2, pause: 0 }),
      bold: once('bold', { times: 1, pause: 0, interrupted: true }),
    },
  });
  const id = await flows.start('cut');
  await until(() => existsSync(path('careful')) && existsSync(path('bold')));
  await site.kill('partition');
  const { tasks } = await flows.ended(id);
  expect(tasks).toMatchObject({
    careful: { state: 'FAILED', attempt: 1, reason: expect.stringContaining('interrupted') },
    bold: { state: 'SUCCEEDED', attempt: 2 },
  });

  const released = await anna.console.enter({ requestId: '', text: `R RDR,0${tasks.careful.job}` });
  expect(released.messages.at(-1).lines[0]).toContain('1 ENTRY RELEASED');
  expect((await flows.reaches(id, (run) => run.state === 'SUCCEEDED')).tasks.careful.job).toBe(
    tasks.careful.job,
  );
});
