import { randomBytes } from 'node:crypto';
import { Redis } from 'ioredis';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { maintenanceUser, serverUrl } from '../../installation/secrets.ts';
import { allLibraries, memberBytes, putMember, whole } from '../../lib/client/library-calls.ts';
import {
  EditorServiceService,
  ListMembersRequest,
} from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { AccessLevel } from '../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { memberBytesMax } from '../../lib/contracts/limits.ts';
import { connectNats, until } from '../harness/index.ts';

let cluster;
let admin;

const editorOf = (user) => user.connect(EditorServiceService, 'editor');

const named = (sublibrary, name, type = 'A') => ({ sublibrary, name, type });
const read = (editor, member) => whole(() => memberBytes(editor, member));
const copy = (editor, source, target, more = {}) =>
  editor.copyMember({ requestId: '', source, target, replace: false, move: false, ...more });
const remove = (editor, name) => editor.deleteMember({ requestId: '', name, etag: '', erase: true });
const outcomeOf = (call) => call.then(() => 'OK').catch(({ code }) => code);

async function put(editor, name, content, more = {}) {
  const bytes = Buffer.from(content);
  const header = { name, sizeBytes: bytes.length, replace: true, define: true, ...more };
  return (await putMember(editor, header, () => [bytes])).member;
}

export function storeStories(bed) {
  beforeAll(() => {
    cluster = bed.cluster;
    admin = editorOf(cluster.admin);
  });

  test('revisions stay readable, come ten to a page, and move with the member', async () => {
    for (let count = 1; count <= 12; count++) await put(admin, named('REV', 'OLD'), `text ${count}`);
    expect((await put(admin, named('REV', 'OLD'), 'text 12')).revision).toBe(12);
    await copy(admin, named('REV', 'OLD'), named('REV', 'NEW'), { move: true });

    const { revisions, nextPageToken } = await admin.listRevisions({ name: named('REV', 'NEW') });
    expect(revisions.map(({ revision }) => revision)).toEqual([12, 11, 10, 9, 8, 7, 6, 5, 4, 3]);
    for (const each of revisions) expect(String(await read(admin, each))).toBe(`text ${each.revision}`);
    const rest = await admin.listRevisions({ name: named('REV', 'NEW'), pageToken: nextPageToken });
    expect(String(await read(admin, rest.revisions[1]))).toBe('text 1');
    await expect(read(admin, { ...revisions[0], revision: 13 })).rejects.toThrow('has no revision 13');
  });

  test('of writers on two replicas with one etag, one wins; without it, all do', async () => {
    const name = named('RACE', 'X');
    const { etag } = await put(admin, name, 'first');
    const race = (more) =>
      Promise.all([1, 2, 3, 4].map(() => outcomeOf(put(admin, name, randomBytes(8), more))));

    expect((await race({ etag })).sort()).toEqual(['ABORTED', 'ABORTED', 'ABORTED', 'OK']);
    expect(await race({})).toEqual(['OK', 'OK', 'OK', 'OK']);
    expect((await admin.listRevisions({ name })).revisions).toHaveLength(6);
  });

  test('a repeated request returns its first answer', async () => {
    const once = { requestId: 'one', replace: false };
    const first = await put(admin, named('ONCE', 'X'), 'a', once);
    expect(await put(admin, named('ONCE', 'X'), 'a', once)).toEqual(first);

    const move = () => copy(admin, named('ONCE', 'X'), named('ONCE', 'Y'), { requestId: 'two', move: true });
    expect(await move()).toEqual(await move());
  });

  test('each access level allows what it names and no more', async () => {
    const ann = editorOf(await cluster.newUser('ANN', ['SUBMIT']));
    const name = named('LEVELS', 'X');
    const { etag } = await put(admin, name, 'x');
    const attempts = [
      () => ann.resolveMember({ chain: ['LEVELS'], name: 'X', types: ['A'] }),
      () => ann.listRevisions({ name }),
      () => put(ann, name, etag),
      () => put(ann, named('LEVELS', 'Y'), 'y'),
      () => ann.alterLibrary({ requestId: '', name: 'LEVELS', title: 'T' }),
      () =>
        ann.setAccess({ requestId: '', library: 'LEVELS', grant: { user: 'X', level: AccessLevel.LIST } }),
      () => ann.deleteLibrary({ requestId: '', name: 'LEVELS', validateOnly: true }),
    ];

    for (const [allowed, level] of ['NULL', 'EXEC', 'LIST', 'EDIT', 'DEF', 'DEFL', 'DEFS'].entries()) {
      await admin.setAccess({
        requestId: '',
        library: 'LEVELS',
        grant: { user: '*', level: AccessLevel[level] },
      });
      const outcomes = await Promise.all(attempts.map((attempt) => outcomeOf(attempt())));
      expect(outcomes).toEqual(attempts.map((_, index) => (index < allowed ? 'OK' : 'PERMISSION_DENIED')));
    }
    await admin.setAccess({
      requestId: '',
      library: 'LEVELS',
      grant: { user: 'ann', level: AccessLevel.NULL },
    });
    expect((await allLibraries(ann)).map((library) => library.name)).toEqual(['$SIT', 'IJSYSRS']);
  });

  test('a phase needs HOST by every route, a library SUBMIT, and the system library ADMIN', async () => {
    const bob = editorOf(await cluster.newUser('BOB', ['SUBMIT']));
    const [text, phase] = [named('BOBS', 'X'), named('BOBS', 'X', 'phase')];
    await put(bob, text, '#!/bin/sh\n');

    await expect(put(bob, phase, 'x')).rejects.toThrow('HOST');
    await expect(copy(bob, text, phase)).rejects.toThrow('HOST');
    await expect(copy(bob, text, phase, { move: true })).rejects.toThrow('HOST');
    await expect(put(bob, named('IJSYSRS', 'X'), 'x')).rejects.toThrow('has LIST access');
    await expect(put(editorOf(await cluster.newUser('NIL', [])), named('NILS', 'X'), 'x')).rejects.toThrow(
      'SUBMIT',
    );
  });

  test('a put that is too large, cut short or badly named stores nothing', async () => {
    await expect(put(admin, named('BAD', 'X'), '', { sizeBytes: memberBytesMax + 1 })).rejects.toThrow(
      '256 MiB',
    );
    await expect(put(admin, named('BAD', 'X'), 'abc', { sizeBytes: 4 })).rejects.toThrow('nothing is stored');
    await expect(put(admin, named('BAD', 'X Y'), 'abc')).rejects.toThrow('not a member name');
    await expect(admin.getLibrary({ name: 'BAD' })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test('pages hold every matching member once', async () => {
    for (const name of ['A1', 'A2', 'A3', 'AB', 'B1']) await put(admin, named('PAGED', name), name);
    for (const [name, expected] of [
      ['', 'A1 A2 A3 AB B1'],
      ['A*', 'A1 A2 A3 AB'],
      ['+1', 'A1 B1'],
    ]) {
      const names = [];
      let pageToken = '';
      do {
        const page = await admin.listMembers(
          ListMembersRequest.create({ place: 'PAGED.MAIN', name, pageSize: 2, pageToken }),
        );
        names.push(...page.members.map((member) => member.name.name));
        pageToken = page.nextPageToken;
      } while (pageToken);
      expect(names.join(' ')).toBe(expected);
    }
  });

  test('bytes are collected once their last member is erased, and not before', async () => {
    const urlOf = (server) =>
      serverUrl(cluster.home, server, maintenanceUser, cluster.servers[server].address);
    const redis = new Redis(urlOf('redis'));
    const nats = await connectNats(urlOf('nats'));
    onTestFinished(() => Promise.all([redis.quit(), nats.close()]));
    const { streams } = await nats.jetstreamManager();
    const storedBytes = async () => (await streams.info('OPSFRAME_EDITOR_BLOBS')).state.bytes;
    const collect = async () => {
      for (const id of await redis.zrange('{editor}:garbage', 0, -1))
        await redis.zadd('{editor}:garbage', 'XX', 0, id);
      await until(async () => (await redis.zcard('{editor}:garbage')) === 0, 'garbage to be collected');
    };

    const bytes = randomBytes(2_000_000);
    await put(admin, named('GC', 'X'), bytes);
    const { member } = await copy(admin, named('GC', 'X'), named('GC', 'Y'));
    await remove(admin, named('GC', 'X'));
    await collect();
    expect((await read(admin, member)).equals(bytes)).toBe(true);

    await remove(admin, named('GC', 'Y'));
    await collect();
    expect(await storedBytes()).toBeLessThan(10_000);
  });
}
