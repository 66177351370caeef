// What keeps a form from replacing or overwriting, tested through the services' own clients.
import { expect, test } from 'vitest';
import { putMember } from '../../lib/client/library-calls.ts';
import { SearchRequest } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { DefinitionFile, FileKind } from '../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import { TapeServiceService } from '../../lib/contracts/gen/opsframe/devices/v1/tapes.ts';
import { EditorServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { ExistingCopy, HistoryServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/history.ts';
import { SessionServiceService } from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import type { Definition } from '../../lib/contracts/gen/opsframe/scheduler/v1/request.ts';
import { QueryRequest, WhenRequest } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { Profile } from '../../lib/contracts/gen/opsframe/security/v1/profile.ts';
import { Right } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { definitionMessage } from '../../lib/request/definition-messages.ts';
import { readRequestOptions } from '../../lib/request/options.ts';
import { until } from '../harness/index.ts';

const requestId = '';
const refused = (call, facts) => expect(call).rejects.toMatchObject(facts);
const stale = { code: 'ABORTED', reason: 'CHANGED_SINCE_READ' };
const exists = { code: 'ALREADY_EXISTS' };

export function definition(name, options, line = 'true'): Definition {
  return definitionMessage({ name, work: { kind: 'command', line }, ...readRequestOptions(options) });
}

export function store(clients, reference, text) {
  const [library, sublibrary, name, type] = reference.split('.');
  const bytes = Buffer.from(text);
  const header = {
    name: { sublibrary: `${library}.${sublibrary}`, name, type },
    sizeBytes: bytes.length,
    define: true,
    replace: true,
  };
  return putMember(clients.connect(EditorServiceService, 'editor'), header, () => [bytes]);
}

export async function textOfMember(clients, name) {
  const parts = [];
  for await (const { data } of clients
    .connect(EditorServiceService, 'editor')
    .readMember({ name, revision: 0 }))
    parts.push(data);
  return Buffer.concat(parts).toString();
}

export function preconditionTests(bed) {
  const query = async (name) =>
    (await bed.site.admin.scheduler.query(QueryRequest.create({ name }))).requests[0];

  test('a new tape takes no serial that is in use, and only an operator makes one for another user', async () => {
    const tapes = bed.site.admin.connect(TapeServiceService, 'devices');
    await refused(tapes.initializeReel({ requestId, serial: 'bak001', createOnly: true }), exists);
    expect((await tapes.listReels({ serial: 'BAK001' })).reels[0].files).toHaveLength(1);

    const made = await tapes.initializeReel({
      requestId,
      serial: 'GIFT01',
      createOnly: true,
      owner: 'coder',
    });
    expect(made.reel.owner).toBe('CODER');
    const theirs = bed.coder.connect(TapeServiceService, 'devices');
    await refused(theirs.initializeReel({ requestId, serial: 'GIFT02', owner: 'ADMIN' }), {
      reason: 'RIGHT_MISSING',
    });
  });

  test('a user is changed all or nothing, and only as they were read', async () => {
    const { security } = bed.site.admin;
    const { user } = await security.createUser({
      requestId,
      name: 'STALE',
      password: 'the first one',
      rights: [Right.SUBMIT, Right.HOST],
    });
    const change = {
      requestId,
      name: 'STALE',
      newPassword: 'the second one',
      rights: { rights: user.rights },
    };
    const { user: narrowed } = await security.setRights({ requestId, name: 'STALE', rights: [Right.SUBMIT] });
    await refused(security.alterUser({ ...change, etag: user.etag }), stale);
    await refused(security.alterUser({ ...change, etag: narrowed.etag, profile: 'NOSUCH' }), {
      code: 'NOT_FOUND',
    });
    expect((await bed.site.signIn('STALE', 'the first one').security.getUser({ name: '' })).user).toEqual(
      narrowed,
    );

    await security.alterUser({ ...change, etag: narrowed.etag });
    expect(
      (await bed.site.signIn('STALE', 'the second one').security.getUser({ name: '' })).user.rights,
    ).toEqual(user.rights);
  });

  test('a profile replaces neither one of its name nor a newer self', async () => {
    const { security } = bed.site.admin;
    const put = (name, description, byName) =>
      security.putProfiles({
        requestId,
        profiles: [Profile.create({ name, description })],
        etags: { byName },
      });
    await refused(put('PAYDESK', 'Mine', {}), exists);
    await refused(put('PROFILE', 'Mine', {}), exists);
    const { etags } = await put('TWICE', 'First', {});
    expect((await security.listProfiles({})).etags).toMatchObject(etags);
    await put('TWICE', 'Second', etags);
    await refused(put('TWICE', 'Third', etags), stale);
  });

  test('a new file of rules replaces none, and each rule keeps the rights of whoever wrote it', async () => {
    const [ours, theirs] = [bed.site.admin, bed.operator].map((each) =>
      each.connect(AutomationServiceService, 'console'),
    );
    const rule = (name, more) => ({ name, message: { text: name }, command: 'D RDR', ...more });
    const put = (client, actions, manner) =>
      client.putFiles({
        requestId,
        validateOnly: false,
        ...manner,
        files: [DefinitionFile.create({ kind: FileKind.MSG, name: 'OWNED', actions })],
      });
    const owners = async (file = 'OWNED') =>
      (await ours.listActions({ file })).actions.map(({ owner }) => owner).join();

    await put(theirs, [rule('A'), rule('B'), rule('C')], { createOnly: true });
    await refused(put(ours, [], { createOnly: true }), exists);
    const changed = [rule('A'), rule('B', { disabled: true }), rule('C', { command: 'D LST' }), rule('D')];
    await put(ours, changed);
    expect(await owners()).toBe('OPER,OPER,ADMIN,ADMIN');
    await put(theirs, changed);
    expect(await owners()).toBe('OPER,OPER,ADMIN,ADMIN');
    await put(ours, changed, { takeOver: true });
    expect(await owners()).toBe('ADMIN,ADMIN,ADMIN,ADMIN');
  });

  test("a rule is not run with the rights of who added another, and answers a job's question once", async () => {
    const { admin } = bed.site;
    const [ours, theirs] = [admin, bed.operator].map((each) =>
      each.connect(AutomationServiceService, 'console'),
    );
    const add = async (client, action) => {
      const { file, etag } = await client.getFile({ kind: FileKind.MSG, name: '' });
      const files = [DefinitionFile.create({ ...file, actions: [...file.actions, action] })];
      await client.putFiles({ requestId, files, etag, validateOnly: false });
    };
    await add(theirs, { name: 'WRONG', job: 'NAGS', message: { text: 'PAUSE' }, reply: 'NONSENSE' });
    await add(ours, { name: 'LATER', message: { text: 'never said' }, highlight: true });

    const number = await admin.submit('// JOB NAGS\n// PAUSE ONE\n// PAUSE ONE\n/&\n');
    const said = async (filter) =>
      (await admin.canzlog.search(SearchRequest.create({ filter }))).records.map(({ message }) => message);
    for (const count of [1, 2]) {
      await until(async () => (await said({ messageId: 'OFC26A' })).length === count);
      const replies = (await said({ jobNumber: number })).filter(({ lines }) => lines[0] === 'NONSENSE');
      expect(replies.map(({ operator }) => operator)).toEqual(Array(count).fill('OPER'));
      const { replyId } = (await admin.console.listPrompts({})).prompts.find(
        (each) => each.jobNumber === number,
      );
      await admin.console.reply({ requestId, replyId, text: '', promptId: '' });
    }
    await admin.wait(number);
    await admin.console.releaseHeld({ ids: (await admin.console.listHeld({})).messages.map(({ id }) => id) });
  });

  test('a request is replaced only as it was read, revived only when asked, and never loses its history', async () => {
    const { scheduler } = bed.site.admin;
    const order = { requestId, validateOnly: false };
    const replace = (etag, line, revive = false) =>
      scheduler.replace({
        ...order,
        etag,
        revive,
        definition: definition('EDITED', 'AT 03:00 ON SUN AGAIN WEEKLY', line),
      });
    const first = definition('EDITED', 'AT 03:00 ON SUN AGAIN WEEKLY');
    const { request } = await scheduler.schedule({ ...order, definition: first });
    await scheduler.skip({ requestId, name: 'EDITED', count: 1 });
    const { request: changed } = await replace(request.etag, 'echo one\necho two');
    expect(changed.etag).toBe((await query('EDITED')).etag);
    await refused(replace(request.etag, 'echo mine'), stale);

    await scheduler.cancel({ requestId, name: 'EDITED' });
    await refused(replace(changed.etag, 'echo mine', true), stale);
    const { etag } = await query('EDITED');
    await refused(replace(etag, 'echo mine'), { reason: 'REQUEST_CANCELLED' });
    await refused(scheduler.schedule({ ...order, definition: first, createOnly: true }), exists);
    expect((await replace(etag, 'echo mine', true)).request.cancelled).toBe(false);

    await scheduler.cancel({ requestId, name: 'EDITED' });
    await scheduler.schedule({ ...order, definition: first });
    expect((await scheduler.listRuns({ name: 'EDITED' })).runs).toHaveLength(1);
  });

  test('the runs to come are true to skips, delays and holds, and a cancellation names who depends on it', async () => {
    const { scheduler } = bed.site.admin;
    const named = { requestId, name: 'TIMED' };
    const timed = definition('TIMED', 'AT 03:00 ON SUN AGAIN WEEKLY ZONE Asia/Tokyo');
    const { request } = await scheduler.schedule({ requestId, validateOnly: false, definition: timed });
    const [first, second] = request.nextTimes;
    await scheduler.skip({ ...named, count: 1, nextTime: first });
    await refused(scheduler.skip({ ...named, count: 1, nextTime: first }), stale);
    await scheduler.delay({ ...named, nextTime: second, delay: { $case: 'forSeconds', value: 60 } });

    const delayedTime = new Date(Number(second) + 60_000);
    const edited = { ...timed, work: definition('TIMED', '', 'false').work };
    const preview = await scheduler.replace({
      requestId,
      definition: edited,
      etag: request.etag,
      revive: false,
      validateOnly: true,
    });
    expect(preview.request).toMatchObject({ zone: 'Asia/Tokyo', delayedTime, delayedFromTime: second });
    expect(preview.request.nextTimes[0]).toEqual(delayedTime);
    const runs = async () => (await scheduler.when(WhenRequest.create({ name: 'TIMED', count: 2 }))).runs;
    expect((await runs()).map(({ delayed }) => delayed)).toEqual([true, false]);

    expect((await scheduler.hold({ ...named, on: true })).request.nextTimes).toEqual([]);
    expect(await runs()).toEqual([]);
    await scheduler.schedule({
      requestId,
      validateOnly: false,
      definition: definition('FOLLOWS', 'AFTER TIMED'),
    });
    expect(await scheduler.cancel({ ...named, validateOnly: true })).toEqual({
      names: ['TIMED'],
      dependents: ['FOLLOWS'],
    });
    expect((await query('TIMED')).cancelled).toBe(false);
  });

  test("the log finds the scheduler's line about a job with that job", async () => {
    const { scheduler, canzlog } = bed.coder;
    await scheduler.schedule({
      requestId,
      validateOnly: false,
      definition: definition('LOGGED', 'RELEASE CODER MONITOR YES'),
    });
    await scheduler.release({ requestId, name: 'LOGGED' });
    const search = SearchRequest.create({ filter: { jobName: 'LOGGED', messageId: 'OFS05I' } });
    const { message } = await until(async () => (await canzlog.search(search)).records[0]);
    expect(message.jobNumber).toBe((await scheduler.listRuns({ name: 'LOGGED' })).runs[0].jobNumber);
  });

  test('a deck is built only from the revision that was read, and one without a wrapper needs no $SIT', async () => {
    const { admin } = bed.site;
    await admin.security.putProfiles({
      requestId,
      profiles: [Profile.create({ name: 'NOSIT', libraries: { allow: ['PAY*', 'IJSYSRS'] } })],
    });
    const clerk = await bed.site.newUser('PAYCLERK');
    await admin.security.alterUser({ requestId, name: 'PAYCLERK', profile: 'NOSIT' });
    const { member: old } = await store(clerk, 'PAYCLERK.MAIN.RUN.JCL', '// JOB OLD\n/&\n');
    const { member } = await store(clerk, 'PAYCLERK.MAIN.RUN.JCL', '// JOB NEW\n/&\n');
    const sessions = clerk.connect(SessionServiceService, 'editor');
    await refused(sessions.buildDeck(old), stale);
    expect(String((await sessions.buildDeck(member)).deck)).toBe('// JOB NEW\n/&\n');
  });

  test("a master is checked out from one's own library, again after a cancel, and from a library of masters", async () => {
    const { coder } = bed;
    const [editor, history] = [EditorServiceService, HistoryServiceService].map((each) =>
      coder.connect(each, 'editor'),
    );
    const { name } = (await store(coder, 'CODER.MAIN.OWN.TEXT', 'master\n')).member;
    await editor.alterMember({ requestId, name, settings: { master: true } });
    const checkOut = async (existingCopy) =>
      (await history.checkout({ requestId, name, sublibrary: '', existingCopy })).copy.name;
    const cancel = () => history.checkin({ requestId, name, cancel: true });

    const copy = await checkOut();
    expect(copy.sublibrary).toBe('CODER.WORK');
    await cancel();
    await checkOut();
    await store(coder, 'CODER.WORK.OWN.TEXT', 'half done\n');
    await cancel();
    await refused(checkOut(), { reason: 'COPY_EXISTS' });
    expect(await textOfMember(coder, await checkOut(ExistingCopy.KEEP))).toBe('half done\n');
    await cancel();
    expect(await textOfMember(coder, await checkOut(ExistingCopy.REPLACE))).toBe('master\n');
    await history.checkin({ requestId, name, cancel: false });

    await editor.alterLibrary({ requestId, name: 'CODER', master: true });
    expect((await checkOut()).sublibrary).toBe('CODER-WORK.MAIN');
    await cancel();
  });
}
