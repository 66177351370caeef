import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { flowsOf } from '../flows/flows.ts';
import { run, startInstallation, until } from '../harness/index.ts';
import { accessibilityFaults, demoJobs, newPage, settled, startBrowser, views, visit } from './browser.ts';
import { guardTests } from './guards.ts';
import { preconditionTests } from './preconditions.ts';

const bed = {};
let site;
let page;

const button = (name, within = page) => within.getByRole('button', { name, exact: true });
const sees = (text, within = page) => within.getByText(text).first().waitFor();
const confirm = (verb) => button(verb, page.getByRole('dialog')).click();

async function typeInEditor(text) {
  await page.locator('.cm-content').click();
  await page.keyboard.press('Control+A');
  await page.keyboard.insertText(text);
}

beforeAll(async () => {
  [site, bed.browser] = await Promise.all([
    startInstallation({ site: { scheduler: { startDelay: 1 } } }),
    startBrowser(),
  ]);
  Object.assign(bed, { site, url: `http://${site.address('web')}` });
  const demo = await run('examples/demo/fill.sh', ['2'], { env: { OPSFRAME_HOME: site.home.root } });
  expect(demo.status, demo.stderr).toBe(0);
  // They fall due by the minute, and would add jobs and messages at any point of a test.
  for (const name of ['DISKFREE', 'UPTIME']) await site.ok(['vmsched', 'hold', 'on', name]);

  [bed.coder, bed.operator] = await Promise.all([
    site.newUser('CODER'),
    site.newUser('OPER', ['OPERATOR', 'SUBMIT']),
  ]);

  page = await newPage(bed.browser, bed.url);
  await page.goto((await site.json(['open', '--json'])).url);
  await settled(page);
}, 240_000);

afterEach(() => expect(page.faults.splice(0)).toEqual([]));

afterAll(async () => {
  await bed.browser?.close();
  await site?.stop();
});

describe('the gateway', () => guardTests(bed));
describe('the services', () => preconditionTests(bed));

test('the overview puts prompts, failed and stuck jobs first, each with its cause, and takes a reply', async () => {
  expect(page.url()).toBe(`${bed.url}/`);
  await sees('Step 2, SHELL, ended with return code 8');
  await sees('class W, which no partition serves');
  await button('Go on', page.locator('li', { hasText: 'BANKFILE' })).click();
  expect(await site.admin.wait(demoJobs.bankFile)).toMatchObject({ name: 'BANKFILE', maxReturnCode: 0 });
});

test('a failure stays on the overview without its listing, until it is acknowledged', async () => {
  const { number } = await site.admin.wait(await site.admin.submit(['false'], { name: 'GONE' }));
  await site.ok(['cmd', 'L LST,GONE']);
  const acknowledge = button(`Acknowledge GONE ${String(number).padStart(5, '0')}`);
  await acknowledge.click();
  await confirm('Acknowledge');
  await acknowledge.waitFor({ state: 'detached' });
  expect((await site.ok(['cmd', 'FAILURES'])).stdout).not.toContain('GONE');
});

test('the overview does not say that nothing is wrong while it cannot ask', async () => {
  await page.route('**/api/failures/*', (route) => route.abort());
  await page.reload();
  await page.getByRole('alert').first().waitFor();
  expect(await page.getByText('Nothing. No prompt').count()).toBe(0);
  await page.unroute('**/api/failures/*');
  await page.reload();
  await settled(page);
});

test('every view passes axe and fits its width, in light on a laptop and in dark on a phone', {
  timeout: 300_000,
}, async () => {
  const faults = [];
  for (const [index, view] of views.entries()) {
    const isPhone = index % 2 === 1;
    await page.setViewportSize({ width: isPhone ? 390 : 1366, height: 800 });
    await page.emulateMedia({ colorScheme: isPhone ? 'dark' : 'light' });
    await visit(page, view);
    const isTooWide = await page.locator('main').evaluate((main) => main.scrollWidth > main.clientWidth);
    const found = [
      ...(await accessibilityFaults(page)),
      ...(await page.getByRole('alert').allTextContents()),
      ...(isTooWide ? ['too wide'] : []),
    ];
    faults.push(...found.map((fault) => `${view}: ${fault}`));
  }
  await page.setViewportSize({ width: 1366, height: 800 });
  expect(faults).toEqual([]);
});

test('a run is started, mended and approved, and the grid and the overview follow it', async () => {
  await flowsOf(site.admin).apply({
    flow: 'close',
    tasks: {
      load: { run: 'echo "<b>no such table</b>"; exit 3' },
      sign: { after: ['load'], ask: 'Send ${load.sum}?' },
    },
  });
  await page.goto('/flows');
  await button('Run close').click();
  await page.getByLabel('Business date').fill('2027-01-04');
  await confirm('Run');
  await sees('<b>no such table</b>');
  await sees('Blocked', page.locator('.graph'));
  await visit(page, '/');
  await page.locator('.needs').getByRole('link', { name: 'close 2027-01-04' }).click();

  await button('Mark').click();
  await page.getByRole('dialog').getByLabel('Reason').fill('Loaded by hand');
  await page.getByLabel('Outputs').fill('sum=42');
  await confirm('Mark');
  await button('Approve').click();
  await sees('Send 42?', page.getByRole('dialog'));
  await confirm('Approve');
  await page.getByRole('link', { name: 'close of ADMIN' }).click();
  await page.getByRole('link', { name: 'sign for 2027-01-04: Succeeded' }).waitFor();
  await button('Pause').click();
  await button('Resume').waitFor();
});

test('a secret is set on its page, and a new one never replaces it', async () => {
  await page.goto('/secrets');
  for (const answer of ['The secret bank is set.', 'There is a secret bank already']) {
    await button('New secret').click();
    await page.getByRole('dialog').getByLabel('Name').fill('bank');
    await page.getByLabel('Value').fill('correct horse');
    await confirm('Create');
    await sees(answer);
  }
  page.once('dialog', (dialog) => dialog.accept());
  await confirm('Back');
  expect(await page.content()).not.toContain('correct horse');
});

test('the console completes, recalls and explains, by the keyboard alone', async () => {
  await page.goto('/jobs');
  await settled(page);
  await page.keyboard.type('gc');
  await sees('Live');
  await page.keyboard.type('/');
  const line = page.getByRole('combobox', { name: 'Command' });
  await line.fill('pdis');
  await sees('PDISPLAY', page.getByRole('listbox'));
  await page.keyboard.press('Tab');
  await page.keyboard.type('RDR\n');
  await sees(/1R46I.*YEAREND/, page.getByRole('log'));
  await page.keyboard.press('ArrowUp');
  expect(await line.inputValue()).toBe('PDISPLAY RDR');

  await page.locator('.message', { hasText: '1R46I' }).last().getByRole('button').press('Enter');
  await sees('A line of a queue display', page.getByRole('dialog'));
  await page.keyboard.press('Escape');
});

test('a wrong statement is corrected in place', async () => {
  const number = await site.admin.submit('// JOB TYPO\n// EXCE SHELL\necho mended\n/*\n/&\n');
  const field = page.getByLabel('Corrected statement for TYPO');
  await expect.poll(() => field.inputValue(), { timeout: 20_000 }).toBe('// EXCE SHELL');
  await field.fill('// SETPARM FIXED=1');
  await field.press('Enter');
  await sees('1I00D', page.locator('.needs'));
  await site.admin.power.flushJob({ requestId: '', number, hold: false });
});

test('the console misses nothing while the gateway is dead, and answers during a flood', async () => {
  const feed = (...lines) => site.admin.console.feed({ requestId: '', origin: 'web1', lines });
  await feed('step 1');
  await sees('step 1');
  await site.kill('gateway');
  await feed('step 2', 'step 3');
  await sees('step 3');
  expect(
    await page
      .getByRole('log')
      .getByText(/^step \d$/)
      .allTextContents(),
  ).toEqual(['step 1', 'step 2', 'step 3']);

  const flood = (async () => {
    for (let batch = 0; batch < 10; batch++)
      await feed(...Array.from({ length: 1000 }, (_, index) => `flood ${1000 * batch + index}`));
  })();
  await page.getByRole('combobox', { name: 'Command' }).fill('D S,S');
  await page.keyboard.press('Enter');
  await sees('F5', page.locator('.display'));
  await flood;
  await page.getByText('flood 9999').waitFor({ timeout: 90_000 });
  expect(await page.locator('.message').count()).toBeLessThan(700);
});

test('a rule is made from a message, tried on the past and put in force', async () => {
  await page.getByText('flood 9999').click();
  await page.getByRole('link', { name: 'Make a rule from this message' }).click();
  await sees(/^1 hit in/);
  await page.getByLabel('Then').selectOption('hold');
  await button('Put in force').click();
  await sees('When a message has "flood 9999"');
  expect((await site.ok(['rules', 'export', 'MSG', 'NIGHT'])).stdout).toMatch(
    /LABELS.*flood 9999.*hold: true/s,
  );
});

test('a file of rules is saved again and again, but never over the change of another', async () => {
  const file = (description) => `files: [{ kind: filter, name: ends, description: ${description} }]`;
  const stored = async () => (await site.ok(['rules', 'export', 'FILTER', 'ENDS'])).stdout;
  await page.goto('/automation/file/FILTER/ENDS');
  for (const description of ['First', 'Second']) {
    await typeInEditor(file(description));
    await sees('Not saved');
    await button('Save').click();
    await page.getByText('Not saved').waitFor({ state: 'detached' });
  }
  expect(await stored()).toContain('Second');

  await site.ok(['rules', 'apply', '-'], { input: file('Theirs') });
  await typeInEditor(file('Mine'));
  await button('Save').click();
  await sees('Somebody has changed or deleted the file');
  expect(await stored()).toContain('Theirs');
  page.once('dialog', (dialog) => dialog.accept());
});

test('markup in a pasted deck stays text in its listing, its messages and its download', async () => {
  const markup = '<img src=x onerror=alert(1)><script>alert(2)</script>';
  await page.goto('/submit');
  await typeInEditor('// JOB MARKUP\n// EXCE SHELL\n');
  await sees('EXCE', page.locator('.cm-panel-lint'));
  await typeInEditor(`// JOB MARKUP\n* ${markup}\n// EXEC SHELL\necho '${markup}'\n/*\n/&\n`);
  await button('Submit').click();
  await sees('EOJ MARKUP', page.locator('.listing'));
  expect(await page.locator('.listing .line', { hasText: markup }).count()).toBeGreaterThan(1);
  expect(await page.locator('main img, main script').count()).toBe(0);

  for (const [name, start] of [
    ['Text', '// JOB MARKUP'],
    ['PDF', '%PDF-'],
  ]) {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name, exact: true }).click(),
    ]);
    expect(readFileSync(await download.path(), 'latin1').startsWith(start)).toBe(true);
  }
  await page.getByRole('link', { name: 'Messages' }).click();
  await sees(markup, page.locator('.log'));
  expect(await page.locator('main img, main script').count()).toBe(0);
});

test('a listing follows its job to a million lines, and finds a text and a page', async () => {
  const gate = site.home.path('gate');
  await page.goto('/submit/command');
  await page
    .getByLabel('Command', { exact: true })
    .fill(`echo first; while [ ! -e '${gate}' ]; do sleep 0.1; done; seq -f 'row %.0f.' 2 1000000`);
  await page.keyboard.press('Enter');
  const listing = page.locator('.listing');
  await sees('first', listing);
  writeFileSync(gate, '');
  await sees('row 1000000.', listing);
  expect(await listing.locator('.line').count()).toBeLessThan(100);

  await page.getByLabel('Find in the listing').fill('row 654321.');
  await sees('row 654321.', listing.locator('.current'));
  await page.getByLabel('Go to page').fill('101');
  await page.keyboard.press('Enter');
  await sees('row 6001.', listing.locator('.current'));
});

test("a listing is shown without a program's colour codes, and its text keeps them", async () => {
  const printed = '\x1b[1;31mFAILED\x1b[0m twice\x1b[K';
  const number = await site.admin.submit(['printf', '%s\\n', printed]);
  await site.admin.wait(number);
  await page.goto(`/jobs/${number}`);
  await sees(/^\d+FAILED twice$/, page.locator('.listing'));
  expect(await (await page.request.get(`/api/listings/${number}.txt`)).text()).toContain(printed);
});

test('a double click submits once, and the copy of a held command takes its place and its hold', async () => {
  await page.goto('/submit/command');
  await page.getByLabel('Command').fill("/bin/echo 'a  b'; exit 1");
  await page.getByLabel('Hold it').check();
  await button('Submit').dblclick();
  await sees(/Submitted ECHO/);

  await page.goto('/queues?name=echo');
  await page.getByRole('link', { name: /^Edit ECHO/ }).click();
  expect(await page.getByLabel('Command').inputValue()).toBe("/bin/echo 'a  b'; exit 1");
  expect(await page.getByLabel('Hold it').isChecked()).toBe(true);
  await page.getByLabel('Hold it').uncheck();
  await button('Submit').click();
  await sees('The original is deleted');
  await sees('Failed, code 1');
});

test("the browser's Back asks before it drops unsaved text", async () => {
  await page.goto('/jobs');
  await page.getByRole('navigation').getByRole('link', { name: 'Submit' }).click();
  await typeInEditor('// JOB UNSAVED');
  const asked = page.waitForEvent('dialog');
  await page.evaluate(() => history.back());
  await (await asked).dismiss();
  await page.waitForURL('**/submit');
  await sees('UNSAVED');
  page.once('dialog', (dialog) => dialog.accept());
  await page.getByRole('navigation').getByRole('link', { name: 'Jobs' }).click();
});

test('many entries are altered, released and deleted, and an uploaded one is edited and resubmitted', async () => {
  await page.goto('/submit');
  const deck = (name) => `* $$ JOB JNM=${name},CLASS=Z\r\n// JOB ${name}\r\n/&\r\n* $$ EOJ\r\n`;
  await page.getByLabel('Upload a deck').setInputFiles({
    name: 'two.jcl',
    mimeType: 'text/plain',
    buffer: Buffer.from(`\ufeff${deck('MANY1')}${deck('MANY2')}`, 'utf16le'),
  });
  await sees('MANY2');
  await page.getByLabel('Hold it').check();
  await button('Submit').click();
  await sees(/Submitted MANY1.*MANY2/);

  await page.goto('/queues?name=many');
  await page.getByRole('link', { name: /^Edit MANY2/ }).click();
  await typeInEditor(deck('MANY3'));
  await page.getByLabel(/Delete job/).check();
  await button('Submit').click();
  await sees('The original is deleted');

  await page.goto('/queues?name=many');
  await page.getByLabel('Select all').check();
  await button('Alter').click();
  await page.getByRole('dialog').getByLabel('Priority').selectOption('9');
  await confirm('Alter');
  await sees('2 entries altered');
  await button('Release').click();
  await sees('2 entries released');
  expect((await site.json(['jobs', '--name', 'MANY*', '--json'])).jobs).toMatchObject(
    ['MANY3', 'MANY1'].map((name) => ({ name, priority: 9, state: 'QUEUED' })),
  );
  await button('Delete').click();
  await confirm('Delete');
  await sees('No entry fits');
});

test('a failed job is restarted from a step, on a phone too', async () => {
  await page.setViewportSize({ width: 360, height: 800 });
  onTestFinished(() => page.setViewportSize({ width: 1366, height: 800 }));
  await page.goto(`/jobs/${demoJobs.stock}`);
  const restart = page.getByRole('button', { name: /from step 2/ });
  const isCutOff = (element) =>
    element.getBoundingClientRect().right > element.closest('.scroller').getBoundingClientRect().right;
  expect(await restart.evaluate(isCutOff)).toBe(false);
  await restart.click();
  await confirm('Restart');
  await until(async () => (await site.admin.power.getJob({ number: demoJobs.stock })).job.run === 2);
});

test.each(['/jobs/payroll', '/mail/first'])('%s is no view', async (path) => {
  await page.goto(path);
  await sees('There is no such view');
});

test('the form says what a schedule means as it is typed, and the calendar has its holidays', async () => {
  await page.goto('/schedules/new');
  await page.getByLabel('When').fill('AT 25:00');
  await sees('25:00', page.locator('.notice'));
  await page.getByLabel('When').fill('AT 06:30 ON TUE AGAIN WEEKLY');
  await sees(/06:30 on Tuesday/);
  await page.getByLabel('Name').fill('weekly');
  await page.getByLabel('Command').fill('true');
  await button('Schedule').click();
  await button('Run now').click();
  await confirm('Run now');
  await sees('Started by ADMIN');

  await page.goto('/schedules/calendar?month=2040-07&holidays=US');
  await sees('Holiday', page.locator('li', { has: page.locator('[datetime="2040-07-04"]') }));
  await sees('WEEKLY', page.locator('li', { has: page.locator('[datetime="2040-07-03"]') }));
});

test('a member keeps its line ends through a checkout and an edit, and no save overwrites another', async () => {
  await site.ok(['lib', 'put', '-', 'WEB.MAIN.GREET.REXX'], { input: "say 'one'\r\n" });
  await page.goto('/libraries/member/WEB.MAIN.GREET.REXX');
  await button('Make master').click();
  await confirm('Make it a master');
  await button('Check out').click();
  await sees('This is your copy');
  await sees('ADMIN.MAIN');
  await typeInEditor("say 'two\n");
  await sees('Error 6', page.locator('.cm-panel-lint'));
  await typeInEditor("say 'two'\n");
  await page.keyboard.press('Control+S');
  await button('Check in').click();
  await sees('Your copy is now the master');
  expect((await site.ok(['lib', 'get', 'WEB.GREET'])).stdout).toBe("say 'two'\r\n");
  await page.getByRole('link', { name: 'History' }).click();
  await sees("+say 'two'");

  await page.goto('/libraries/member/BAKERY.NIGHT.STOCK.JCL');
  await typeInEditor('// JOB MINE\n/&\n');
  await site.ok(['lib', 'put', '-', 'BAKERY.NIGHT.STOCK.JCL'], { input: '// JOB THEIRS\n/&\n' });
  await button('Save').click();
  await page.locator('.toasts .bad').waitFor();
  expect((await site.ok(['lib', 'get', 'BAKERY.NIGHT.STOCK'])).stdout).toContain('THEIRS');
  page.once('dialog', (dialog) => dialog.accept());
});

test('a user with few rights signs in, sees their own work alone, and is told what they lack', async () => {
  await page.getByRole('link', { name: 'Users' }).click();
  await button('New user').click();
  await page.getByRole('dialog').getByLabel('Name').fill('clerk');
  await page.getByRole('dialog').getByLabel('Password').fill('a long password');
  await confirm('Add');
  await sees('CLERK is added');

  const theirs = await newPage(bed.browser, bed.url);
  await theirs.goto('/jobs');
  await theirs.getByLabel('User').fill('clerk');
  await theirs.getByLabel('Password').fill('a long password');
  expect(await accessibilityFaults(theirs)).toEqual([]);
  await theirs.keyboard.press('Enter');
  await sees('There are no jobs yet', theirs);
  expect(await theirs.getByRole('link', { name: /^(Users|Automation)$/ }).count()).toBe(0);
  for (const view of ['/', '/console', '/schedules/calendar', '/libraries', '/log', '/devices']) {
    await visit(theirs, view);
    expect([
      view,
      await theirs.getByRole('alert').allTextContents(),
      await theirs.getByText('PAYROLL').count(),
    ]).toEqual([view, [], 0]);
  }
  await theirs.goto('/users');
  await sees('needs the ADMIN right', theirs);
  expect((await theirs.request.get(`/api/listings/${demoJobs.payroll}.txt`)).status()).toBeGreaterThanOrEqual(
    403,
  );
  await theirs.goto('/submit');
  await button('Submit', theirs).click();
  await sees('needs the HOST right', theirs);

  await site.ok(['user', 'alter', 'CLERK', '--revoke']);
  await sees('Your sign-in has ended', theirs);
  expect(theirs.faults).toEqual([]);
});

test('a data set is given a layout, and then shows its records by field', async () => {
  const input = Buffer.from('c1d5d5123d' + 'c2d6404040', 'hex');
  await site.ok(['dataset', 'put', '-', 'BANK.HOST', '--lrecl', '5', '--volume', 'SYSWK1'], { input });
  await visit(page, '/devices/volumes/SYSWK1/BANK.HOST');
  await button('Layout').click();
  await page.getByLabel('Copybook').fill('01 R. 05 WHO PIC XXX. 05 OWED PIC S9V99 COMP-3.');
  await page.getByLabel('Its text is in').selectOption('IBM-037');
  await confirm('Save');

  await sees("X'4040' is not a packed");
  expect(await page.locator('tbody tr').first().locator('td').allTextContents()).toEqual([
    '1',
    'ANN',
    '-1.23',
  ]);
  expect(await accessibilityFaults(page)).toEqual([]);
});
