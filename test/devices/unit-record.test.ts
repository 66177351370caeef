import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { inflateSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { UnitRecordServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/unit_record.ts';
import { QueueEvent } from '../../lib/contracts/gen/opsframe/power/v1/events.ts';
import { CreateListingRequest, ListJobsRequest } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import {
  StartWriterRequest,
  WriterEvent,
  WriterServiceService,
  WriterState,
} from '../../lib/contracts/gen/opsframe/power/v1/writers.ts';
import { startInstallation, until } from '../harness/index.ts';

let site;
let port;

beforeAll(async () => {
  const probe = createServer();
  await new Promise((resolve) => probe.listen(0, '127.0.0.1', resolve));
  port = probe.address().port;
  await new Promise((resolve) => probe.close(resolve));
  const readers = [{ address: '00C', user: 'CARDS', port }];
  site = await startInstallation({
    site: {
      librarySearch: ['SITE.PROCS'],
      devices: { readers, startUp: { procedure: 'MORNING', user: 'ADMIN' } },
    },
  });
  await site.newUser('CARDS');
});
afterAll(() => site.stop());

const volume = (...parts) => site.home.path('data', 'devices', ...parts);
const printed = (name, folder = 'printers/00E') =>
  readdirSync(volume(folder))
    .filter((file) => file.includes(`-${name}-`))
    .map((file) => readFileSync(volume(folder, file)));
const printout = (name, folder?) => until(() => printed(name, folder)[0], `the printout of ${name}`, 60_000);
const log = async () => (await site.ok(['log'])).stdout;

async function enter(command, who = site.admin) {
  const { messages } = await who.console.enter({ requestId: '', text: command }, { outageMsMax: 30_000 });
  return messages.flatMap(({ lines }) => lines).join('\n');
}
const shows = (command, part) => until(async () => (await enter(command)).includes(part), part, 20_000);

function list(name, data, attributes = {}) {
  return site.admin.power.createListing(
    CreateListingRequest.create({ name, data: Buffer.from(data), attributes: { class: 'P', ...attributes } }),
  );
}

async function send(deck) {
  return text(connect(port, '127.0.0.1').end(deck));
}

test('a writer prints a separator, pages and copies, and the entry leaves the queue', async () => {
  await list('REPORT', `\fone\n\f\f${'x\n'.repeat(61)}`, { copies: 2 });
  expect(await enter('PSTART LST,00D,P')).toContain('not a printer');
  expect(await enter('PSTART LST,00E,P', await site.newUser('EVE'))).toContain('OPERATOR');
  expect(await enter('PSTART LST,00E,P')).toContain('STARTED');

  const [separator, ...pages] = String(await printout('REPORT')).split('\f');
  const copy = ['one\n', 'x\n'.repeat(60), 'x\n'];
  expect(separator).toMatch(/JOB +REPORT \d{5}/);
  expect(pages).toEqual([...copy, ...copy]);
  await until(async () => !(await enter('D LST')).includes('REPORT'));
});

test('another form waits for PGO, PSTOP gives the entry back, and PRESTART picks the page', async () => {
  await list('CHECKS', 'a\n\fb\n\fc\n', { form: 'CHK' });
  await shows('D A', 'WAITS FOR FORMS CHK');
  await enter('PSTOP 00E');
  await until(async () => !(await enter('D A')).includes('LST,00E'));
  await enter('PSTART LST,00E,P,SEP=0');
  await shows('D A', 'WAITS FOR FORMS CHK');
  expect(await enter('PRESTART 00E,4')).toContain('has 3 pages');
  await enter('PRESTART 00E,2');
  await enter('PGO 00E');
  expect(String(await printout('CHECKS'))).toBe('b\n\fc\n');
});

test('a writer that is held up and killed in mid-entry goes on, and prints each page once', async () => {
  const pages = Array.from({ length: 1000 }, (_, index) => `${index}${'.'.repeat(3000)}\n`);
  await list('LONG', pages.join('\f'), { form: 'CHK', copies: 8 });
  await until(async () => /LONG \d+ COPY \d, PAGE [1-9]/.test(await enter('D A')));
  await enter('DVCDN 00E');
  await shows('D A', 'INTERVENTION REQUIRED');
  await site.kill('power');
  await enter('DVCUP 00E');

  expect(String(await printout('LONG')) === Array(8).fill(pages).flat().join('\f')).toBe(true);
  await shows('D A', 'LST,00E,P INACTIVE');
  expect(printed('LONG')).toHaveLength(1);
});

test('a printout that was collected does not appear again on a repeat, and a name stays in its folder', async () => {
  const devices = site.asService('power').connect(UnitRecordServiceService, 'devices');
  const feed = {
    address: '00E',
    punch: false,
    name: 'once',
    offset: 0,
    data: Buffer.from('a\n'),
    last: true,
    pdf: false,
    linesPerPage: 60,
  };
  const { file } = await devices.feed(feed);
  rmSync(volume(file));
  expect(await devices.feed(feed)).toEqual({ file });
  expect(existsSync(volume(file))).toBe(false);
  await expect(devices.feed({ ...feed, name: '../x' })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
});

test('a printer writes PDF, with a page for each page and no escape codes', async () => {
  await enter('ADD 01E,3211');
  await enter('PSTART LST,01E,Q,FORMAT=PDF');
  await list('GLOSSY', '12\n\f\x1b[1;31m3\x1b[0m4\n', { class: 'Q' });
  const pdf = (await printout('GLOSSY', 'printers/01E')).toString('latin1');
  const streams = [...pdf.matchAll(/\nstream\n(.*?)\nendstream/gs)].map(([, data]) =>
    String(inflateSync(Buffer.from(data, 'latin1'))),
  );
  expect(pdf.match(/\/Type \/Page\n/g)).toHaveLength(3);
  expect(streams[2]).toContain('<3334>');
});

test('a reader submits a deck once as its user, keeps a refused one, and the punch gets the cards', async () => {
  await enter('PSTART PUN,00D,A');
  const folder = volume('readers', '00C');
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, 'good.jcl'),
    '// JOB GOOD\r\n// EXEC SHELL\r\necho CARD >> "$SYSPCH"\r\n/*\r\n/&\r\n',
  );
  writeFileSync(join(folder, 'bad.jcl'), '* $$ JOB JNM=BAD,PRI=77\n// JOB BAD\n/&\n* $$ EOJ\n');

  expect(String(await printout('GOOD', 'punches/00D'))).toBe('CARD\n');
  const [deck, error] = readdirSync(join(folder, 'refused')).sort();
  expect(readFileSync(join(folder, 'refused', deck), 'utf8')).toContain('JNM=BAD');
  expect(readFileSync(join(folder, 'refused', error), 'utf8')).toContain('PRI');
  const { jobs } = await site.admin.power.listJobs(ListJobsRequest.create());
  expect(jobs.filter(({ name }) => name === 'GOOD').map(({ owner }) => owner)).toEqual(['CARDS']);
});

test('ASA control moves the paper, kept output stays as L, and cards with DISP=I are not punched', async () => {
  const deck = [
    '* $$ JOB JNM=ASA',
    '* $$ LST CLASS=P,FNO=CHK,CC=ASA,DISP=K',
    '* $$ PUN CLASS=A,DISP=I',
    '// JOB ASA',
    '// EXEC SHELL',
    "printf '1TOP\\n0LOW\\n'",
    "printf '// JOB CHILD\\n/&\\n' > $SYSPCH",
    '/*',
    '/&',
    '* $$ EOJ',
  ];
  await site.admin.submit(deck.join('\n'));
  expect(String(await printout('ASA'))).toContain('\fTOP\n\nLOW\n');
  await shows('D LST,CDISP=L', 'ASA');
  await shows('D LST', 'CHILD');
  expect(printed('ASA', 'punches/00D')).toEqual([]);
});

test('the socket answers with the job, and a deck left by a crash keeps its first submission', async () => {
  expect(await send('// JOB WIRED\n/&\n')).toMatch(/SUBMITTED WIRED \d{5}/);
  expect(await send('POST / HTTP/1.1\r\n\r\n// JOB WEB\n/&\n')).toContain('NOT TAKEN');

  const requestId = '00000000-0000-4000-8000-000000000000';
  const deck = '// JOB AGAIN\n/&\n';
  await site.signIn('CARDS', 'password-of-CARDS').submit(deck, { requestId });
  const left = volume('readers', '00C', '.reading', `${requestId}-again.jcl`);
  writeFileSync(left, deck);
  await until(() => !existsSync(left));
  expect((await site.ok(['jobs'])).stdout.match(/AGAIN/g)).toHaveLength(1);
});

test('EREP prints the errors, and the console has the start-up and the calls for an operator', async () => {
  const number = await site.admin.submit('// JOB ERRORS\n// EXEC EREP\n/&\n');
  await site.admin.wait(number);
  expect(String(await site.admin.output(number))).toMatch(
    /RECORDED: 2\n.*00E Device 00E is down.*\n.*00C Deck bad.jcl/,
  );

  const lines = await log();
  expect(lines.match(/0I20I IPL COMPLETE/g)).toHaveLength(1);
  expect(lines).toMatch(/PROCEDURE MORNING SUBMITTED AS STARTUP/);
  expect(lines).toContain('1Q40A ON 00E FORMS CHK NEEDED FOR CHECKS');
  expect(lines).toContain('0P08A INTERVENTION REQUIRED ON LST,00E');
});

test.each([
  '// JOB HALF\n// EXEC SHELL\necho cut',
  '// JOB HALF\n/&\n// JOB HALF\n',
  '* $$ JOB JNM=HALF\n// JOB HALF\n/&\n',
])('the socket takes nothing of the cut deck %j', async (deck) => {
  expect(await send(deck)).toMatch(/NOT TAKEN: It does not end with/);
  expect((await site.ok(['jobs'])).stdout).not.toContain('HALF');
});

test('the socket takes a whole deck as an editor saved it', async () => {
  const deck = Buffer.from('\ufeff* $$ job jnm=saved\r\n// job saved\r\n/&\r\n* $$ eoj\r\n\r\n', 'utf16le');
  expect(await send(deck)).toContain('SUBMITTED SAVED');
});

test('typed calls drive a writer, and its events tell what it did', async () => {
  const writers = site.admin.connect(WriterServiceService, 'power');
  const eve = site.signIn('EVE', 'password-of-EVE').connect(WriterServiceService, 'power');
  const at = { requestId: '', address: '02E' };
  const shown = async (who) => (await who.listWriters({})).writers.find(({ address }) => address === '02E');
  const seen = [];
  const nats = await site.natsClient();
  nats.subscribe('opsframe.power.writer.>', { callback: (_, message) => void seen.push(message) });
  await nats.flush();
  await enter('ADD 02E,3211');
  const start = StartWriterRequest.create({ requestId: 'once', address: '02e', classes: 'r', separators: 0 });
  await expect(eve.startWriter(start)).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
  await writers.startWriter(start);
  await writers.startWriter(start);

  await list('TYPED', 'a\n\fb\n', { class: 'R', form: 'RED' });
  await until(async () => (await shown(writers)).state === WriterState.NEEDS_FORMS);
  expect((await shown(writers)).entry).toMatchObject({ name: 'TYPED', form: 'RED' });
  expect((await shown(eve)).entry).toBeUndefined();
  await writers.restartWriter({ ...at, page: 2, relative: false });
  await writers.confirmForms(at);
  await writers.stopWriter({ ...at, afterEntry: true });
  await until(() => seen.at(-1)?.subject.endsWith('stopped'));

  const told = seen.filter(({ subject }) => !subject.endsWith('ordered'));
  expect(told.map(({ subject }) => subject.split('.')[3])).toEqual([
    'started',
    'taken',
    'finished',
    'stopped',
  ]);
  expect(readFileSync(volume(WriterEvent.decode(told[2].data).file), 'utf8')).toBe('b\n');
  expect(QueueEvent.decode(told[2].data)).toMatchObject({ type: 0, entry: undefined });
});

test('after kill -9 of the devices service each page is printed once, and the start-up procedure runs', async () => {
  const procedure = '// EXEC SHELL\necho GOOD "MORNING $((6 * 7))"\n/*\n';
  await site.ok(['lib', 'put', '-', 'SITE.PROCS.MORNING.PROC'], { input: procedure });
  const pages = Array.from({ length: 1000 }, (_, index) => `${index}${'.'.repeat(3000)}\n`);
  await list('KILLED', pages.join('\f'), { form: 'CHK', copies: 12 });
  await until(async () => /KILLED \d+ COPY \d, PAGE [1-9]/.test(await enter('D A')));
  await site.kill('devices');
  expect(printed('KILLED')).toEqual([]);

  expect(String(await printout('KILLED')) === Array(12).fill(pages).flat().join('\f')).toBe(true);
  expect(printed('KILLED')).toHaveLength(1);
  const number = await until(async () => [...(await log()).matchAll(/SUBMITTED AS STARTUP (\d+)/g)][1]?.[1]);
  await site.admin.wait(Number(number));
  expect(String(await site.admin.output(Number(number)))).toContain('GOOD MORNING 42');
});
