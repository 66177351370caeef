import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { inflateSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { UnitRecordServiceService } from '../lib/contracts/gen/opsframe/devices/v1/unit_record.ts';
import { CreateListingRequest, ListJobsRequest } from '../lib/contracts/gen/opsframe/power/v1/power.ts';
import { startInstallation, until } from './harness/index.ts';

let site;
let port;

beforeAll(async () => {
  const probe = createServer();
  await new Promise((resolve) => probe.listen(0, '127.0.0.1', resolve));
  port = probe.address().port;
  await new Promise((resolve) => probe.close(resolve));
  const readers = [{ address: '00C', user: 'CARDS', port }];
  site = await startInstallation({
    site: { devices: { readers, startUp: { procedure: 'MORNING', user: 'ADMIN' } } },
  });
  await site.newUser('CARDS');
});
afterAll(() => site.stop());

const volume = (...parts) => site.home.path('data', 'devices', ...parts);
const printed = (name, folder = 'printers/00E') =>
  readdirSync(volume(folder))
    .filter((file) => file.includes(`-${name}-`))
    .map((file) => readFileSync(volume(folder, file)));
const printout = (name, folder?) => until(() => printed(name, folder)[0], `the printout of ${name}`, 20_000);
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

test('a printer writes PDF, with a page for each page', async () => {
  await enter('ADD 01E,3211');
  await enter('PSTART LST,01E,Q,FORMAT=PDF');
  await list('GLOSSY', '12\n\f34\n', { class: 'Q' });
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
