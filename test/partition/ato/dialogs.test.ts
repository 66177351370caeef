import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { freeAddress, startInstallation, temporaryFolder, until } from '../../harness/index.ts';
import { atoHost, dialogStep, startFormHost } from './hosts.ts';

const folder = temporaryFolder();
const password = 'Tr0ub4(d"r';
const caFile = join(folder, 'host.crt');
let site;
let clerk;
let host;
let tlsHost;
let hercules;

async function startHercules() {
  const address = await freeAddress();
  const settings = [
    'ARCHMODE S/370',
    'MAINSIZE 2',
    'NUMCPU 1',
    `CNSLPORT ${address}`,
    '0700 3270',
    '0701-0703 3270',
  ];
  writeFileSync(join(folder, 'hercules.cnf'), `${settings.join('\n')}\n`);
  hercules = spawn('hercules', ['-d', '-f', 'hercules.cnf'], {
    cwd: folder,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  let log = '';
  hercules.stdout.on('data', (bytes) => {
    log += bytes;
  });
  await until(() => log.includes('HHCTE003I'), 'Hercules to listen', 20_000);
  return address;
}

beforeAll(async () => {
  const keyFile = join(folder, 'host.key');
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=orders.test';
  execFileSync('openssl', [...request.split(' '), '-keyout', keyFile, '-out', caFile], { stdio: 'ignore' });
  host = await startFormHost();
  tlsHost = await startFormHost({ key: readFileSync(keyFile), cert: readFileSync(caFile) });

  const orders = atoHost(host.address, { folder, secrets: { PASSWORD: password, LONG: 'thirteen-long' } });
  orders.secrets.PASSWORD.users = ['admin'];
  const herculesAddress = await startHercules();
  const hosts = {
    ORDERS: orders,
    PRIVATE: atoHost(host.address, { users: ['ADMIN'] }),
    SAFE: atoHost(tlsHost.address, { tls: true, caFile, serverName: 'orders.test' }),
    UNSIGNED: atoHost(tlsHost.address, { tls: true, serverName: 'orders.test' }),
    MISNAMED: atoHost(tlsHost.address, { tls: true, caFile, serverName: 'other.test' }),
    SILENT: atoHost(tlsHost.address),
    GERMAN: atoHost(host.address, { codePage: 1141 }),
    HERCULES: atoHost(herculesAddress),
    DEVICE: atoHost(herculesAddress, { lu: '0703' }),
  };
  site = await startInstallation({ site: { ato: { hosts } } });
  clerk = await site.newUser('CLERK', ['SUBMIT']);
});

afterAll(async () => {
  hercules?.kill('SIGKILL');
  host?.stop();
  tlsHost?.stop();
  await site?.stop();
  rmSync(folder, { recursive: true });
});

const submit = (source, user = site.admin) =>
  user.submit(['// JOB DIALOG', '// OPTION ACANCEL,NOLOG', ...dialogStep(source), '/&', ''].join('\n'));

/** Runs a dialog. `said` has its lines that start with `=`. */
async function dialog(source, user?) {
  const number = await submit(`'ATO_INITIALIZE'\n${source}`, user);
  await site.admin.wait(number);
  const listing = String(await site.admin.output(number));
  return { listing, said: [...listing.matchAll(/^= ?(.*)$/gm)].map(([, text]) => text) };
}

/** Each command, with the return code that it must give. */
async function expectCodes(steps, user?) {
  const result = await dialog(steps.map(([command]) => `${command}; say '=' rc`).join('\n'), user);
  expect(
    steps.map(([command], index) => [command, Number(result.said[index])]),
    result.listing,
  ).toEqual(steps);
  return result.listing;
}

/** The s3270 processes of the partition's job hosts. */
async function emulators() {
  const textOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');
  const childrenOf = (pid) => textOf(`/proc/${pid}/task/${pid}/children`).split(' ').filter(Boolean);
  const { pid } = (await site.status()).processes.find(({ name }) => name === 'partition');
  return childrenOf(pid)
    .flatMap(childrenOf)
    .filter((child) => textOf(`/proc/${child}/comm`) === 's3270\n');
}

test('a dialog fills a form with the @ keys, and its log has each screen and input in order', async () => {
  const { said, listing } = await dialog(`
    'ATO_CONNECT_PS A orders'; 'ATO_QUERY_CURSOR'; say '=' ato_row ato_column
    'ATO_SEND_KEY 12345678'; 'ATO_QUERY_CURSOR'; say '=' ato_row ato_column
    'ATO_SEND_KEY @nme@@home xyz@l@l@l@l@f@h@r@d@u@t@b-'
    'ATO_COPY_STRING_TO_PS 5 17 @t'; 'ATO_QUERY_CURSOR'; say '=' ato_row ato_column
    'ATO_SEND_AID enter'; 'ATO_COPY_PS s.'; say '=' s.0 length(s.1) strip(s.7)
    'ATO_COPY_PS_TO_STRING title 1 2 5'; say '=' title
    'ATO_DISCONNECT_PS'; 'ATO_TERMINATE'; say '=' rc`);
  expect(said, listing).toEqual(['3 10', '4 10', '3 11', '24 80 GOT -2345678/me@home@t', 'ORDER', '0']);
  expect(listing).toMatch(
    /A CONNECT ORDERS.*\| READY.*= 3 10.*KEYS at row 3, column 10: 12345678.*= 4 10.*AID ENTER.*\| GOT.*A DISCONNECT/s,
  );
});

test('every AID key reaches the host', async () => {
  const keys = ['CLEAR', 'PA1', 'PA2', 'PA3', 'PF1', 'PF12', 'PF13', 'PF24'];
  await expectCodes([["'ATO_CONNECT_PS A ORDERS'", 0], ...keys.map((key) => [`'ATO_SEND_AID ${key}'`, 0])]);
  expect(host.received.slice(-8).map(({ aid }) => aid)).toEqual([
    0x6d, 0x6c, 0x6e, 0x6b, 0xf1, 0x7c, 0xc1, 0x4c,
  ]);
});

test('sessions of models 2 to 5 are open at once, each with its own screen, up to the limit', async () => {
  const { said } = await dialog(`
    do m = 2 to 5
      'ATO_SET_SESSION_PARAMETERS LOG=OFF MODEL='m; 'ATO_CONNECT_PS M'm 'ORDERS'; 'ATO_SEND_KEY N'm
    end
    do m = 2 to 5
      'ATO_CONNECT_PS M'm; 'ATO_QUERY_SESSION_STATUS'; 'ATO_COPY_PS_TO_STRING v 3 10 2'
      say '=' ato_session ato_host ato_status ato_model ato_rows ato_columns v
    end
    do n = 5 to 20 until rc > 0; 'ATO_CONNECT_PS S'n 'ORDERS'; end; say '=' n rc`);
  expect(said).toEqual([
    'M2 ORDERS READY 2 24 80 N2',
    'M3 ORDERS READY 3 32 80 N3',
    'M4 ORDERS READY 4 43 80 N4',
    'M5 ORDERS READY 5 27 132 N5',
    '17 11',
  ]);
  await until(() => host.sockets.size === 0, 'the end of the step to close its sessions');
});

test('each fault has its return code', () =>
  expectCodes([
    ["'ATO_SEND_KEY x'", 1],
    ["'ATO_FLY'", 2],
    ["'ATO_SET_SESSION_PARAMETERS MODEL=6'", 2],
    ["'ATO_CONNECT_PS A ORDERS'", 0],
    ["'ATO_SEND_AID PF25'", 2],
    ["'ATO_SEND_KEY a@z'", 2],
    ["'ATO_COPY_PS 1.'", 2],
    ["'ATO_SET_CURSOR 25 1'", 7],
    ["'ATO_COPY_PS_TO_STRING v 24 80 2'", 7],
    ["'ATO_COPY_STRING_TO_PS 3 10 123456789'", 6],
    ["'ATO_SET_CURSOR 1 3'", 0],
    ["'ATO_SEND_KEY x'", 5],
    ["'ATO_WAIT 0.1 LATE NEWS'", 24],
    ["'ATO_SEND_AID PF5'", 0],
    ["'ATO_WAIT 20 LATE NEWS'", 0],
    ["'ATO_SEND_AID PF3'", 12],
    ["'ATO_CONNECT_PS A ORDERS'", 0],
    ["'ATO_SET_SESSION_PARAMETERS TIMEOUT=0.3'", 0],
    ["'ATO_SEND_AID PF4'", 4],
    ["'ATO_SEND_KEY x'", 4],
    ["'ATO_CONNECT_PS B SILENT'", 4],
    ["'ATO_QUERY_CURSOR'", 1],
    ["'ATO_TERMINATE'", 0],
    ["'ATO_CONNECT_PS A ORDERS'", 8],
  ]));

test("a job's text is typed or refused, and never becomes an action of s3270", async () => {
  const texts = ['") Quit() String("', '\\n\\pf3 \\" \\x41 \\', 'é ß ¬ [a,b] #(', '  blanks first'];
  const typed = texts.flatMap((text) => [
    [`'ATO_SEND_KEY @t@t${text}'`, 0],
    ["'ATO_SEND_AID ENTER'", 0],
  ]);
  const refused = ['0a', '0d', '00', '1b', '09', 'c285', 'e4b880', 'f09f9880'].flatMap((hex) => [
    [`'ATO_SEND_KEY a' || '${hex}'x || 'Quit()'`, 2],
    [`'ATO_COPY_STRING_TO_PS 5 10 a' || '${hex}'x || 'Quit()'`, 2],
  ]);
  await expectCodes([
    ["'ATO_CONNECT_PS A ORDERS'", 0],
    ...refused,
    ["'ATO_SEND_AID PF1)Quit('", 2],
    ...typed,
  ]);
  expect(host.received.slice(-4).map(({ fields }) => fields)).toEqual(texts.map((text) => [text]));
});

test('a job reaches only the hosts and secrets that the site lists for its user', () =>
  expectCodes(
    [
      [`'ATO_CONNECT_PS A ${host.address}'`, 11],
      ["'ATO_CONNECT_PS A PRIVATE'", 11],
      ["'ATO_CONNECT_PS A ORDERS'", 0],
      ["'ATO_SEND_KEY @t'", 0],
      ["'ATO_SEND_SECRET PASSWORD'", 11],
    ],
    clerk,
  ));

test('a secret goes whole into a hidden field of its own host, and cannot be read back', async () => {
  const listing = await expectCodes([
    ["'ATO_CONNECT_PS B PRIVATE'", 0],
    ["'ATO_SEND_SECRET PASSWORD'", 11],
    ["'ATO_CONNECT_PS A ORDERS'", 0],
    ["'ATO_SEND_SECRET PASSWORD'", 5],
    ["'ATO_SEND_KEY CLERK123' || 'pin' || 4711", 0],
    ["'ATO_SEND_SECRET LONG'", 6],
    ["'ATO_SEND_SECRET password'", 0],
    ["'ATO_COPY_PS_TO_STRING v'; say v", 0],
    ["'ATO_COPY_PS s.'; say s.4", 0],
    ["'ATO_WAIT 0 T' || 'r0'", 24],
    ["'ATO_COPY_STRING_TO_PS 4 10 x'", 5],
    ["'ATO_SEND_KEY @l@f'", 5],
    ["'ATO_SEND_AID ENTER'", 0],
    ["'ATO_COPY_PS s.'; say s.7", 0],
    ["'ATO_SEND_KEY @t'; 'ATO_SEND_SECRET PASSWORD'; 'ATO_SEND_AID PF6'", 0],
    ["'ATO_COPY_STRING_TO_PS 5 19 x'", 5],
    ["'ATO_COPY_PS s.'; say s.5", 0],
  ]);
  expect(host.received.at(-2).fields).toEqual(['CLERK123', password]);
  expect(listing).toContain('CLERK123(hidden)');
  expect(listing).toContain('GOT CLERK123/**********');
  const logs = readdirSync(site.home.path('logs')).map((name) => readFileSync(site.home.path('logs', name)));
  expect([listing, ...logs].join()).not.toMatch(/Tr0ub|pin4711|thirteen/i);
});

test("TLS checks the host's authority and name", () =>
  expectCodes([
    ["'ATO_CONNECT_PS A SAFE'", 0],
    ["'ATO_WAIT 0 ORDER ENTRY'", 0],
    ["'ATO_CONNECT_PS B UNSIGNED'", 12],
    ["'ATO_CONNECT_PS B MISNAMED'", 12],
  ]));

test("a host's code page is used", async () => {
  await expectCodes([
    ["'ATO_CONNECT_PS A GERMAN'", 0],
    ["'ATO_SEND_KEY ä€'", 0],
    ["'ATO_SEND_AID ENTER'", 0],
  ]);
  // The host reads X'C0' and X'9F' by code page 37.
  expect(host.received.at(-1).fields).toEqual(['{¤']);
});

test("sessions read the screens of Hercules' console port, and one asks for its device", async () => {
  const { said, listing } = await dialog(`
    do s = 1 to 3
      'ATO_CONNECT_PS' s word('HERCULES HERCULES DEVICE', s); 'ATO_WAIT 10 Device number'
      'ATO_COPY_PS_TO_STRING line' ato_row ato_column 40; say '=' rc space(line)
    end`);
  expect(said, listing).toEqual([
    '0 Device number : 0700',
    '0 Device number : 0701',
    '0 Device number : 0703',
  ]);
  expect(listing).toContain('Hercules Version');
});

test('a running dialog can be followed, its s3270 knows nothing of the site, and a cancel ends it', async () => {
  const number = await submit(
    "'ATO_INITIALIZE'; 'ATO_CONNECT_PS A ORDERS'; 'ATO_SEND_AID PF5'; 'ATO_WAIT 600 NEVER'",
  );
  const follower = site.spawn(['output', String(number), '--follow']);
  await until(() => follower.stdout.includes('LATE NEWS'), 'the screen to be shown', 15_000);
  expect((await site.ok(['why', String(number)])).stdout).toContain('in a dialog with ORDERS');

  const [pid] = await emulators();
  expect(readFileSync(`/proc/${pid}/environ`, 'utf8')).toBe('LC_ALL=C.UTF-8\0');
  await site.ok(['cmd', 'PCANCEL DIALOG']);
  await site.admin.wait(number);
  await until(async () => (await emulators()).length === 0, 's3270 to end', 10_000);
});

test('s3270 dies with its partition, even while it waits for a first screen', async () => {
  await submit("'ATO_INITIALIZE'; 'ATO_SET_SESSION_PARAMETERS TIMEOUT=600'; 'ATO_CONNECT_PS A SILENT'");
  const pid = await until(async () => (await emulators())[0]);
  await site.kill('partition');
  const isAlive = () =>
    readdirSync('/proc').includes(pid) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  expect(await until(() => !isAlive(), 's3270 to end', 10_000)).toBe(true);
});
