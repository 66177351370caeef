import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Input } from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { named, terminalOf } from './terminal.ts';

export function sessionStories(bed) {
  const replica = (user, index, terminal) =>
    terminalOf(user, terminal, bed.cluster.process('editor', index).address);

  test('LIST cannot change, DISPLAY does not save, EDIT does, and they rotate in a ring', async () => {
    const amy = terminalOf(bed.amy, 'RING');
    await amy.put('AMY.RING.TEXT', ['one', 'two']);
    expect(await amy.fails('LIST RING;DELETE *')).toContain('ER DELETE: A list session cannot be changed');
    expect(await amy.fails('DISPLAY RING;DELETE 1;SAVE')).toContain('Only an edit session is saved');
    expect(await amy.ok('EDIT RING')).toMatchObject({
      title: 'EDIT AMY.MAIN.RING.TEXT',
      session: 3,
      sessions: 3,
      line: 0,
      lines: 2,
    });
    expect((await amy.ok('ROTATE')).session).toBe(1);
    expect(await amy.ok('ROTATE -;ROT 2')).toMatchObject({ session: 2, text: 'two' });
    expect(await amy.ok('GROUP I;LIB AMY.RI*')).toMatchObject({ group: 'I', sessions: 1 });
    expect(await amy.fails('GROUP J')).toContain('not one of A, B');

    await amy.ok('GROUP A;ROT 3;BOTTOM;INSERT three', { key: 'PF3' });
    expect(String(await amy.read('AMY.RING.TEXT'))).toBe('one\ntwo\nthree\n');
    expect(await amy.fails(`END ALL;${'LIST RING;'.repeat(100)}`)).toContain('You have 99 sessions');
    expect((await amy.ok('LIST RING')).sessions).toBe(99);
  });

  test.each([
    ['LOCATE BETA;DELETE', 'alpha 1|gamma 3| delta 4'],
    ['CHANGE /a/AA/ * 1-1 ', 'ER'],
    ['CHANGE a A * 2-5', 'alphA 1|betA 2|gAmmA 3| delta 4'],
    ['DOWN;CHANGE a A 2-5 2', 'alphA 1|betA 2|gamma 3| delta 4'],
    ['COMPARE WORDS,WORDS,1', 'SV'],
    ['RECOVER WORDS,ONE,TWO', 'SV'],
    ["DOWN 2;CHANGE 'a ' '' 2", 'alpha 1|bet2|gamm3| delta 4'],
    ['POS 1;COPY 2,*', 'alpha 1|beta 2|gamma 3| delta 4|alpha 1|beta 2'],
    ['POS 3;MOVE 2,0', 'gamma 3| delta 4|alpha 1|beta 2'],
    ['B;SHIFT -1;OVERLAY 9,X;UP;BLANK 1-3', 'alpha 1|beta 2|   ma 3|delta 4 X'],
    ['GET WORDS,2,1;INSERTF\n// JOB A;B\n++/*', 'beta 2|// JOB A;B|alpha 1|beta 2|gamma 3| delta 4'],
    ['LCA 1,MM,2,MM;LCA 4,A', 'gamma 3| delta 4|alpha 1|beta 2'],
    ['CASE U;N;REPLACE new;CHANGE gamma g *', 'NEW|beta 2|G 3| delta 4'],
    ['INSERTF\nno end\nTOP', 'SV'],
    ["LOCATE 'open", 'SV'],
    ['LOCATE nothing', 'NF'],
    ['DOWN 9', 'EF'],
    ['DELETE 1,2', 'SV'],
  ])('%j gives %j', async (commands, expected) => {
    const amy = terminalOf(bed.amy, 'WORDS');
    await amy.put('AMY.WORDS.TEXT', ['alpha 1', 'beta 2', 'gamma 3', ' delta 4']);
    const { code } = await amy.enter(`DISPLAY WORDS;${commands}`);
    expect(code === 'OK' ? (await amy.ok('TOP')).text.replaceAll('\n', '|') : code).toBe(expected);
  });

  test('FIND keeps to the find column, QUALIFY gathers, and what is typed on a screen lands in its columns', async () => {
    const amy = terminalOf(bed.amy, 'FIND');
    await amy.put('AMY.FIND.COB', ['* move', '  move a', 'abcdefgh']);
    expect((await amy.ok('ALTER FIND,FCOL=3;EDIT;DOWN;FIND MOVE')).line).toBe(2);
    expect((await amy.ok('QUALIFY move')).text).toBe('     1 * move\n     2   move a');
    const { etag } = await amy.ok('END;TOP;RIGHT 2');
    const typed = {
      overtypes: [{ line: 3, text: 'X' }],
      lineCommands: [{ line: 1, command: 'd' }],
      columns: 3,
      screenEtag: etag,
    };
    await amy.ok('', typed);
    expect(await amy.fails('', typed)).toContain('has changed since that screen');
    await amy.ok('FILE');
    expect(String(await amy.read('AMY.FIND.COB'))).toBe('  move a\nabX  fgh\n');
  });

  test('any sequence of commands, on either replica, undoes to the original', async () => {
    const amy = terminalOf(bed.amy, 'UNDO');
    const original = Array.from({ length: 12 }, (_, index) => ` line ${index}`);
    await amy.put('AMY.UNDO.TEXT', original);
    const command = fc.constantFrom(
      'I new',
      'DEL 2',
      'C i II 3',
      'COPY 2,0',
      'MOVE 1,*',
      'SHIFT +2,2',
      'OV 3,xx,1',
      'N 3',
      'UP 2',
      'LCA 2,R',
      'GET UNDO,1,2',
      'UNDO',
    );
    await fc.assert(
      fc.asyncProperty(fc.array(command, { minLength: 4, maxLength: 10, size: 'max' }), async (commands) => {
        await amy.ok('EDIT UNDO');
        for (const each of commands) await amy.enter(each);
        expect(await amy.ok('UNDO *')).toMatchObject({ text: original.join('\n'), changed: false });
      }),
      { seed: 8, numRuns: 12 },
    );
  });

  test('a member keeps its encoding and line ends through an edit', async () => {
    const amy = terminalOf(bed.amy);
    await amy.put('AMY.DOS.TEXT', Buffer.from('café\r\nend', 'latin1'));
    await amy.ok('EDIT DOS;CHANGE end über *;FILE');
    expect((await amy.read('AMY.DOS.TEXT')).toString('latin1')).toBe('café\r\nüber');
  });

  test('line commands in directories open members, and numbered libraries load', async () => {
    const amy = terminalOf(bed.amy, 'DIRS');
    await amy.put('ICCF.L2.NOTICE.TEXT', ['from ICCF']);
    expect((await amy.ok("LOADI 2,NOTICE;FILE;ALTER NOTICE,TITLE='A note';LIB AMY.NOT*")).text).toMatch(
      /LIBRARY=AMY.MAIN\n.*\nNOTICE +TEXT +A note/,
    );
    expect(await amy.ok('LCA 3,t')).toMatchObject({ title: 'DISP AMY.MAIN.NOTICE.TEXT', text: 'from ICCF' });
    expect((await amy.ok('LIBD ICCF.L2.*.*;LCA 3,e;GETI 2,NOTICE;TOP')).text).toBe('from ICCF\nfrom ICCF');
    expect(await amy.fails('QUIT')).toContain('The session has changes');
  });

  test('of two users on two replicas one gets the member, and a stale save is refused', async () => {
    const users = [replica(bed.amy, 0, 'RACE'), replica(bed.ben, 1, 'RACE')];
    await users[0].put('RACING.X.TEXT', ['first']);
    await users[0].ok('DEFINES RACING,BEN,DEFL');
    const answers = await Promise.all(users.map((user) => user.enter('EDIT RACING.X;INSERT mine')));
    expect(answers.map(({ code }) => code).sort()).toEqual(['ER', 'OK']);
    const won = answers.findIndex(({ code }) => code === 'OK');
    const [winner, loser] = [users[won], users[1 - won]];
    expect(answers[1 - won].message).toContain(`being edited by ${['AMY', 'BEN'][won]} at terminal RACE`);
    await expect(loser.put('RACING.X.TEXT', ['put'])).rejects.toMatchObject({ code: 'ABORTED' });

    await loser.ok('UNLOCK RACING.X;EDIT RACING.X;INSERT theirs;FILE');
    expect(await winner.fails('SAVE')).toContain('after this session read it, so nothing is saved');
    await winner.ok('SAVE RACING.KEPT;END NOSAVE');
    expect([
      String(await winner.read('RACING.X.TEXT')),
      String(await winner.read('RACING.KEPT.TEXT')),
    ]).toEqual(['theirs\nfirst\n', 'mine\nfirst\n']);
  });

  test('a repeated call runs nothing again', async () => {
    const amy = terminalOf(bed.amy, 'TWICE');
    await amy.put('AMY.TWICE.TEXT', ['a']);
    for (const _ of [1, 2])
      expect((await amy.ok('EDIT TWICE;I b;FILE', { requestId: 'twice' })).output).toContain('revision 2');
    expect(String(await amy.read('AMY.TWICE.TEXT'))).toBe('b\na\n');
  });

  test('kill -9 keeps unsaved work, and during a save leaves the old text or the new', async () => {
    const [first, second] = [replica(bed.amy, 0, 'KILL'), replica(bed.amy, 1, 'KILL')];
    const text = (word) => `${word} of some length\n`.repeat(20_000);
    await first.put('AMY.KILL.TEXT', text('old'));
    await first.ok('EDIT KILL;CHANGE old new *');

    const saving = first.sessions
      .enter(
        { input: Input.create({ terminal: 'KILL', commands: 'SAVE' }), echo: false, signOff: false },
        { outageMsMax: 0 },
      )
      .catch(() => undefined);
    await first.editor.getLibrary({ name: 'AMY' });
    await bed.cluster.process('editor', 0).kill();
    await saving;

    const stored = String(await second.read('AMY.KILL.TEXT'));
    expect([text('old'), text('new')].includes(stored)).toBe(true);
    expect(await second.ok('TOP', { rows: 2 })).toMatchObject({
      text: 'new of some length',
      changed: stored === text('old'),
    });
    await second.ok('FILE');
    expect((await second.editor.listRevisions({ name: named('AMY.KILL.TEXT') })).revisions).toHaveLength(2);
  });
}
