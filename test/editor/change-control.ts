import fc from 'fast-check';
import { Redis } from 'ioredis';
import { expect, onTestFinished, test } from 'vitest';
import { maintenanceUser, serverUrl } from '../../installation/secrets.ts';
import { ScanRequest } from '../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { ChangeKind } from '../../lib/contracts/gen/opsframe/editor/v1/history.ts';
import { until } from '../harness/index.ts';
import { named, terminalOf } from './terminal.ts';

async function all(stream) {
  const items = [];
  for await (const item of stream) items.push(item);
  return items;
}

export function changeControlStories(bed) {
  test('every generation and archived revision comes back exactly, once they are deltas too', async () => {
    const amy = terminalOf(bed.amy, 'GENS');
    const lines = fc.sample(fc.string({ minLength: 20, maxLength: 60 }), { seed: 8, numRuns: 300 });
    const edits = fc.sample(
      fc.tuple(
        fc.nat(299),
        fc.nat(3),
        fc.array(fc.string({ unit: 'grapheme' }), { minLength: 1, maxLength: 3 }),
      ),
      { seed: 8, numRuns: 14 },
    );
    const texts = edits.map(([at, remove, insert]) => {
      lines.splice(at, remove, ...insert);
      return lines.join('\r\n');
    });
    for (const text of texts) await amy.put('AMY.GENS.TEXT', text);

    const redis = new Redis(
      serverUrl(bed.cluster.home, 'redis', maintenanceUser, bed.cluster.servers.redis.address),
    );
    onTestFinished(() => redis.quit());
    const { earlier } = JSON.parse(await redis.get('{editor}:member:AMY.MAIN.GENS.TEXT'));
    await until(
      () => redis.hexists(`{editor}:content:${earlier[0].content}`, 'delta'),
      'revisions to become deltas',
    );
    for (const [index, text] of texts.entries())
      expect(String(await amy.read('AMY.GENS.TEXT', index + 1))).toBe(text);

    expect((await amy.ok('HISTORY GENS')).text).toMatch(/14 +PRESENT.*\n13 +G1 (.|\n)*5 +G9.*\n4 +ARCHIVE/);
    await amy.ok('RECOVER GENS,G2,OLDER;RECOVER GENS,1');
    expect([String(await amy.read('AMY.OLDER.TEXT')), String(await amy.read('AMY.GENS.TEXT'))]).toEqual([
      texts[11],
      texts[0],
    ]);
  });

  test('the audit names each line and user, and a change is backed out by it', async () => {
    const [amy, ben] = [terminalOf(bed.amy, 'AUDIT'), terminalOf(bed.ben, 'AUDIT')];
    await amy.put('AUDITED.X.TEXT', [...'abcde']);
    await amy.ok('DEFS AUDITED,BEN,EDIT');
    await ben.ok('EDIT AUDITED.X;POS 2;REPLACE B;FILE');
    await amy.ok('EDIT AUDITED.X;INSERT top;B;DELETE;FILE');
    expect((await amy.ok('AUDIT AUDITED.X,2')).text.replace(/DATE.*USER/g, 'USER').split('\n')).toEqual([
      ...['.SAVE REVISION=2, USER=BEN', '.MOD LOC=2', '-b', '+B'],
      ...['.SAVE REVISION=3, USER=AMY', '.INS LOC=1', '+top', '.DEL LOC=6', '-e'],
    ]);
    const [{ changes }] = await all(
      amy.history.listChanges({ name: named('AUDITED.X.TEXT'), fromRevision: 3 }),
    );
    expect(changes.map(({ kind }) => ChangeKind[kind])).toEqual(['INSERTED', 'DELETED']);

    await amy.ok('EDIT AUDITED.X;BACKOUT 2;FILE');
    expect(String(await amy.read('AUDITED.X.TEXT'))).toBe('top\na\nb\nc\nd\n');
    expect((await amy.ok('COMPARE AUDITED.X')).text).toContain('@@ -1,5 +1,5 @@\n top\n a\n-B\n+b');
  });

  test('a master changes only by CHECKOUT and CHECKIN, for one user at a time', async () => {
    const [amy, ben] = [terminalOf(bed.amy, 'MASTER'), terminalOf(bed.ben, 'MASTER')];
    await amy.put('MASTERS.PAY.COB', ['v1']);
    await amy.ok('ALTER MASTERS.PAY,CHECK=ON;DEFS MASTERS,*,DEF');
    for (const command of ['EDIT MASTERS.PAY', 'PURGE MASTERS.PAY', 'RENAME MASTERS.PAY,X'])
      expect(await ben.fails(command)).toContain('is a master');
    await expect(amy.put('MASTERS.PAY.COB', ['v2'])).rejects.toThrow('is a master');
    expect(await ben.fails('ALTER MASTERS.PAY,CHECK=OFF')).toContain('needs DEFL');

    await ben.ok('CHECKOUT MASTERS.PAY;EDIT;CHANGE 1 2 *;SAVE');
    expect(await amy.fails('CHECKOUT MASTERS.PAY')).toContain('checked out by BEN');
    expect((await amy.ok('INQUIRE MASTERS.PAY')).text).toMatch(
      /CHECKOUT STATUS +: MASTER\nCHECKOUT USER +: BEN/,
    );
    expect(await ben.fails('CHECKIN PAY')).toContain('is being edited');
    expect((await ben.ok('END;CHECKIN PAY')).message).toBe(
      'MASTERS.MAIN.PAY.COB is checked in as revision 2',
    );
    expect(String(await amy.read('MASTERS.PAY.COB'))).toBe('v2\n');

    await ben.history.checkout({ requestId: '', name: named('MASTERS.PAY.COB'), sublibrary: '' });
    const { master } = await amy.history.checkin({
      requestId: '',
      name: named('MASTERS.PAY.COB'),
      cancel: true,
    });
    expect(master).toMatchObject({ revision: 2, checkout: undefined });
  });

  test("a purged member comes back with its history, but not after ERASE, nor to a library's next owner", async () => {
    const [amy, ben] = [terminalOf(bed.amy, 'PURGE'), terminalOf(bed.ben, 'PURGE')];
    for (const text of ['one', 'two']) await amy.put('PURGING.X.TEXT', text);
    expect((await amy.ok('PURGE PURGING.X;LIB PURGING,PURGED;LCA 3,R')).message).toContain(
      'recovered as revision 2',
    );
    expect(String(await amy.read('PURGING.X.TEXT', 1))).toBe('one');
    expect(await amy.fails('COPY PURGING.X,Y;PURGE PURGING.X,ERASE;RECOVER PURGING.X')).toContain(
      'No purged',
    );

    await amy.ok('PURGE PURGING.Y;PURGEL PURGING');
    expect(await ben.fails('DEFL PURGING.MAIN;RECOVER PURGING.Y')).toContain('No purged');
  });

  test("a member's password guards every route, and stays out of the log", async () => {
    const [amy, ben] = [terminalOf(bed.amy, 'SECRET'), terminalOf(bed.ben, 'SECRET')];
    await amy.ok('DEFINE GUARDED.X,PSWD=sesame;EDIT;I hidden;FILE;DEFS GUARDED,BEN,DEF');
    for (const command of ['LIST', 'EDIT', 'AUDIT', 'SUBMIT', 'PURGE', 'MAIL BEN', 'EXECUTE'])
      expect(await ben.fails(`${command} GUARDED.X`)).toContain('has a password');
    await expect(ben.read('GUARDED.X.TEXT')).rejects.toThrow('has a password');
    expect(await ben.fails('SCAN hidden,GUARDED')).toContain('1 with a password');
    expect((await ben.ok('EDIT GUARDED.X,PSWD=sesame;I more;FILE;LIST $LOG')).text).not.toContain('sesame');
  });

  test('SCAN covers a library, a group or all, in any encoding, within the rights of its user', async () => {
    const [amy, ben] = [terminalOf(bed.amy, 'SCAN'), terminalOf(bed.ben, 'SCAN')];
    await amy.put('SCANA.X.TEXT', ['none', 'a Needle']);
    await amy.put('SCANB.SUB.Y.TEXT', Buffer.from('\ufeffneedles\r\n', 'utf16le'));
    await amy.ok('DEFS SCANB,BEN,LIST');
    const hits = async (user, request) =>
      (await all(user.editor.scan(ScanRequest.create({ pattern: 'needle', ...request })))).flatMap((part) =>
        part.hits.map(({ name, line }) => `${name.name}:${line}`),
      );

    expect(await hits(amy, { place: 'SCAN*' })).toEqual(['X:2', 'Y:1']);
    expect(await hits(amy, { pattern: '\\<needle>' })).toEqual(['X:2']);
    expect(await hits(ben, {})).toEqual(['Y:1']);
    await expect(hits(ben, { place: 'SCANA' })).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
    expect(await amy.ok('SCAN needle,SCANA;LCA 2,L')).toMatchObject({
      title: 'LIST SCANA.MAIN.X.TEXT',
      line: 2,
    });
  });
}
