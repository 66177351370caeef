import { get } from 'node:http';
import { expect, test } from 'vitest';
import { putMember } from '../../lib/client/library-calls.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { newPage, settled } from './browser.ts';

export function guardTests(bed) {
  const post = (path, body, headers = {}) =>
    fetch(`${bed.url}/api/${path}`, {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json', origin: bed.url, 'x-opsframe': 'web', ...headers },
    });
  const signIn = async () =>
    (await post('sign-in', { user: 'ADMIN', password: bed.site.adminPassword })).headers.get('set-cookie');

  test('a link signs in once, and the first load is under 300 KB', async () => {
    const { url } = await bed.site.json(['open', '--json']);
    const page = await newPage(bed.browser, bed.url);
    await page.goto(url);
    await settled(page);
    const loaded = await page.evaluate(() =>
      performance.getEntries().map(({ name, transferSize = 0 }) => ({ name, transferSize })),
    );
    expect(loaded.filter(({ name }) => name.startsWith('http') && !name.startsWith(bed.url))).toEqual([]);
    expect(loaded.reduce((sum, { transferSize }) => sum + transferSize, 0)).toBeLessThan(300_000);
    expect(await page.evaluate(() => document.cookie)).toBe('');
    await page.close();

    const again = await post('sign-in', { ticket: url.split('=')[1] });
    expect([again.status, (await again.json()).message]).toEqual([
      401,
      expect.stringContaining('has been used'),
    ]);
  });

  test("a call needs the cookie, the page's own origin and its header, and a sign-out ends the cookie", async () => {
    const given = await signIn();
    expect(given).toMatch(/HttpOnly; SameSite=Strict/);
    const cookie = given.split(';')[0];
    const statusWith = async (headers) => (await post('power/listJobs', {}, headers)).status;
    expect(await statusWith({ cookie })).toBe(200);
    expect(await statusWith({})).toBe(401);
    expect(await statusWith({ cookie, origin: 'http://127.0.0.1:1' })).toBe(403);
    expect(await statusWith({ cookie, 'x-opsframe': '' })).toBe(403);
    expect((await post('security/createApiKey', {}, { cookie })).status).toBe(404);
    expect((await post('power/getJob', { number: 'one' }, { cookie })).status).toBe(400);

    await post('sign-out', {}, { cookie });
    await expect.poll(() => statusWith({ cookie })).toBe(401);
  });

  test("a save keeps a member's file name and its DATA=YES", async () => {
    const editor = bed.site.admin.connect(EditorServiceService, 'editor');
    const name = { sublibrary: 'KEEPS.MAIN', name: 'WEEKLY', type: 'PROC' };
    const kept = { fileName: 'weekly.proc', hasData: true };
    const header = { name, sizeBytes: 4, define: true, ...kept };
    const { etag } = (await putMember(editor, header, () => [Buffer.from('old\n')])).member;

    const cookie = (await signIn()).split(';')[0];
    await post('web/saveMember', { requestId: '', name, etag, text: 'new\n' }, { cookie });
    expect((await editor.listRevisions({ name })).revisions[0]).toMatchObject({ revision: 2, ...kept });
  });

  test('the page allows no inline script, and is not served under a foreign name', async () => {
    expect((await fetch(bed.url)).headers.get('content-security-policy')).toMatch(
      /default-src 'none'; script-src 'self';/,
    );
    const { statusCode } = await new Promise((resolve) =>
      get(bed.url, { headers: { host: 'example.com' } }, resolve),
    );
    expect(statusCode).toBe(403);
  });

  test('an address that cannot be decoded is refused in plain words', async () => {
    const answer = await fetch(`${bed.url}/jobs/100%`);
    expect([answer.status, answer.headers.get('x-content-type-options'), await answer.text()]).toEqual([
      400,
      'nosniff',
      expect.stringMatching(/^This address cannot be read.*%25/),
    ]);
  });

  test("a profile's interfaces bar the web, and only the gateway may say where a user is", async () => {
    await bed.site.ok(['profile', 'apply', '-'], {
      input: 'profiles: [{ name: NOWEB, interfaces: { deny: [WEB] } }]',
    });
    await bed.site.newUser('TYPIST');
    await bed.site.ok(['user', 'alter', 'TYPIST', '--profile', 'NOWEB']);
    const value = { user: 'TYPIST', password: 'password-of-TYPIST' };
    expect((await post('sign-in', value)).status).toBe(403);

    const forwarding = { token: await bed.site.admin.tokens.token(), address: '192.0.2.1' };
    await expect(
      bed.site.admin.security.login({ credential: { $case: 'password', value }, forwarding }),
    ).rejects.toThrow('Only the gateway');
  });
}
