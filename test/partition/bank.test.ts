// Runs examples/bank, and checks it against a model that shares no code with Opsframe or with the example.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openDataSet } from '../../lib/client/data-sets.ts';
import { DiskServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { flowsOf } from '../flows/flows.ts';
import { joinInstallation, repository, run } from '../harness/index.ts';

const example = join(repository, 'examples/bank');
let site;

beforeAll(async () => {
  site = await joinInstallation();
});
afterAll(() => site.stop());

/** Each record as a function that gives some of its bytes in hexadecimal. */
const recordsIn = (bytes, length) =>
  Array.from(
    { length: bytes.length / length },
    (_, index) => (from, to) => bytes.toString('hex', index * length + from, index * length + to),
  );
const packed = (hex) => Number(hex.slice(0, -1)) * (hex.endsWith('d') ? -1 : 1);
const zoned = (hex) => Number(hex.replace(/.(.)/g, '$1')) * (hex.at(-2) === 'd' ? -1 : 1);
const sample = (name) => execFileSync(process.execPath, [join(example, 'sample-data.js'), name]);
const dayOf = (date) => Date.parse(String(date).replace(/(....)(..)(..)/, '$1-$2-$3')) / 86_400_000;

const accountsIn = (bytes) =>
  recordsIn(bytes, 56).map((hex) => ({
    id: hex(0, 6),
    branch: hex(6, 9),
    name: hex(9, 29),
    cents: packed(hex(29, 35)),
    floor: zoned(hex(35, 44)),
    postings: Number.parseInt(hex(44, 46), 16),
    postedOn: packed(hex(46, 51)),
    interestOn: packed(hex(51, 56)),
  }));

/** Changes the accounts, and gives the number of rejected postings. The rates are in hundredths of a percent. */
function modelNight(accounts, date, creditRate, debtRate) {
  let rejected = 0;
  for (const hex of recordsIn(sample('postings'), 16).slice(0, -1)) {
    const account = accounts.find(({ id }) => id === hex(1, 7));
    const cents = packed(hex(11, 16));
    if (!account || (cents < 0 && account.cents + cents < account.floor)) rejected++;
    else
      Object.assign(account, {
        cents: account.cents + cents,
        postings: account.postings + 1,
        postedOn: date,
      });
  }
  for (const account of accounts) {
    const days = dayOf(date) - dayOf(account.interestOn);
    const exact = Math.abs(account.cents) * (account.cents < 0 ? debtRate : creditRate) * days;
    account.cents += Math.sign(account.cents) * Math.floor((exact + 1_800_000) / 3_600_000);
    account.interestOn = date;
  }
  return rejected;
}

/** The balances that the report prints, in its order: each branch's accounts, and then their total. */
function modelReport(accounts) {
  return [...new Set(accounts.map(({ branch }) => branch))].sort().flatMap((branch) => {
    const balances = accounts.filter((account) => account.branch === branch).map(({ cents }) => cents);
    return [...balances, balances.reduce((sum, cents) => sum + cents)];
  });
}

async function storedAccounts() {
  const disks = site.admin.connect(DiskServiceService, 'devices');
  const pieces = [];
  for await (const piece of (await openDataSet(disks, { fileId: 'BANK.ACCOUNTS', volume: '' })).data)
    pieces.push(piece);
  return accountsIn(Buffer.concat(pieces));
}

test("the bank's nights give every account the model's balance, and a day is not posted twice", async () => {
  const env = { OPSFRAME_HOME: site.home.root, PATH: `${join(repository, 'bin')}:${process.env.PATH}` };
  const installed = await run('sh', [join(example, 'install.sh')], { env });
  expect(installed.status, installed.stdout + installed.stderr).toBe(0);

  const flows = flowsOf(site.admin);
  const night = async (date, params = {}) => flows.ended(await flows.start('bank-night', { date, params }));
  const listingOf = async ({ job }) => String(await site.admin.output(job));
  const accounts = accountsIn(sample('accounts'));
  expect(accounts).toHaveLength(50);

  for (const [date, credit] of [
    ['2027-01-04', '0250'],
    ['2027-03-01', '0333'],
  ]) {
    const { state, tasks } = await night(date, { credit });
    expect(state, await listingOf(tasks.post)).toBe('SUCCEEDED');
    const rejected = modelNight(accounts, Number(date.replaceAll('-', '')), Number(credit), 1175);
    expect(await storedAccounts()).toEqual(accounts);
    expect((await listingOf(tasks.post)).match(/^REJECTED/gm)).toHaveLength(rejected);
    const printed = (await listingOf(tasks.report)).match(/(?<=^\w{3} .{27} *)-?[\d,]+\.\d\d$/gm);
    expect(printed?.map((amount) => Number(amount.replace(/[,.]/g, '')))).toEqual(modelReport(accounts));
  }

  const again = await night('2027-03-01');
  expect(again.states).toMatchObject({ post: 'FAILED', interest: 'BLOCKED' });
  expect(await listingOf(again.tasks.post)).toContain('THE DAY IS POSTED');
  expect(await storedAccounts()).toEqual(accounts);
});
