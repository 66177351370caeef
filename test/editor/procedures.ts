import { expect, test } from 'vitest';
import { Input, ReturnCode } from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { terminalOf } from './terminal.ts';

export function procedureStories(bed) {
  async function run(lines, parameters = '', more = {}) {
    const amy = terminalOf(bed.amy, 'PROCS');
    await amy.put('AMY.TRIAL.PROC', lines);
    return amy.enter(`EX TRIAL ${parameters}`, more);
  }
  const logOf = async (user) => (await terminalOf(user, 'PROCS').ok('LIST $LOG')).output;

  test('a procedure has variables, arithmetic, blocks and subroutines', async () => {
    const { message } = await run(
      [
        'set ppdvbl 1 ; lower case is fine',
        'DCL COUNT NUM 3 F',
        'PARSE LAST,WHO',
        'SET SUM 0',
        'BLOCK',
        '  ADD COUNT 1',
        '  IFD COUNT GT LAST',
        '    LEAVE',
        '  GOSUB TOTAL',
        '  LOOP',
        'ENDBLOCK',
        'DIVI SUM 4 REST',
        'EVALUATE "LOUD = translate(who) || length(who)"',
        'IFTHEN REST,EQ,0',
        "  EXIT ER,'even'",
        'ELSE',
        "  EXIT OK,'&COUNT &SUM &REST &LOUD &WHO{1,2}'",
        'ENDIF',
        'LABEL TOTAL',
        'ADD SUM COUNT',
        'RETURN',
      ],
      `5,"O'Neil"`,
    );
    expect(message).toBe("006 3 3 O'NEIL6 O'");
  });

  test('BROWSE walks a library, PPDCOND goes on after EF, and trace and snap go to $LOG', async () => {
    const amy = terminalOf(bed.amy, 'PROCS');
    for (const [name, text] of [
      ['A', ' CALL SUB1'],
      ['B', ' RECALL'],
      ['C', ' CALL SUB2'],
    ])
      await amy.put(`CALLS.${name}.ASM`, [text]);
    const { code, text } = await run([
      ...[
        'SET PPDVBL,1',
        'SET PPDCOND,1',
        'SET PPDTRACE,1',
        "SET TXMLIB,'CALLS'",
        "SET TXMMEM,''",
        'STACK ,CL',
      ],
      ...[
        'LABEL AGAIN',
        'BROWSE',
        'IF SIBRETCD,EQ,EF',
        'GOTO DONE',
        'LIST &TXMLIB\\&TXMMEM',
        'LOCATE \\<CALL> ZONE=1-18',
      ],
      ...[
        'IF SIBRETCD,EQ,OK',
        "STACKI '&TXMMEM:&SSDTEXT'",
        'END',
        'GOTO AGAIN',
        'LABEL DONE',
        'LIST $STACK',
        "EXIT SV,'ENOUGH'",
      ],
    ]);
    expect([code, text]).toEqual(['SV', 'A: CALL SUB1\nC: CALL SUB2']);
    expect(await logOf(bed.amy)).toMatch(
      /## TRACE GOTO AT LINE 10 TO LABEL DONE AT LINE 17, AMY.MAIN.TRIAL.PROC\n.*SNAP OUTPUT(.|\n)*TRIAL.PROC +19 EXIT SV/,
    );
  });

  test("a trace shows no LOGON's password", async () => {
    await run(['SET PPDTRACE,2', 'LOGON AMY,hunter2']);
    const log = await logOf(bed.amy);
    expect(log).toContain('TRACE LINE 2 LOGON AMY,********');
    expect(log).not.toContain('hunter2');
  });

  test.each([
    [['LABEL X', 'GOTO X'], 'line 2: Stopped at the limit of 100000 statements'],
    [['SET PPDCOND 2', 'EX TRIAL'], 'limit of 20 nested procedures'],
    [['/* REXX */', 'do forever; nop; end'], 'clauses'],
    [['GOTO NOWHERE'], 'line 1: LABEL "NOWHERE" NOT FOUND'],
    [['', 'IFTHEN A EQ B'], 'IFTHEN on line 2 has no ENDIF'],
  ])('%j stops with %j', async (lines, expected) => {
    expect(await run(lines)).toMatchObject({ code: 'SV', message: expect.stringContaining(expected) });
  });

  test("a REXX procedure's commands count towards the limit of statements", async () => {
    await terminalOf(bed.amy, 'PROCS').put('AMY.SPEND.PROC', Array(999).fill('SET X 1'));
    const { code, message } = await run(['/* REXX */', "do 99; 'EX SPEND'; end", "do 2000; 'SET X 1'; end"]);
    expect([code, message]).toEqual(['SV', expect.stringContaining('limit of 100000 statements')]);
  });

  test('a map takes its answer from a script, or from a person', async () => {
    const lines = [
      'SET PPDVBL 1',
      'DCL DEPT,CHAR,3,V,U',
      'MAPF',
      'Department for &SIBUSER:!DEPT}',
      '++/* ;end',
      "EXIT OK,'&DEPT &PPDKEY'",
    ];
    expect((await run(lines, '', { answers: [{ values: { dept: 'pay' } }] })).output).toBe(
      'Department for AMY:      ___\nPAY ENTER',
    );

    const stream = await terminalOf(bed.amy).sessions.converse();
    const responses = stream[Symbol.asyncIterator]();
    stream.write({ input: Input.create({ terminal: 'PROCS', commands: 'EX TRIAL' }) });
    expect((await responses.next()).value.screen.map).toMatchObject({
      awaits: true,
      fields: expect.arrayContaining([expect.objectContaining({ name: 'DEPT', length: 3 })]),
    });
    stream.end({ input: Input.create({ answers: [{ key: 'PF5', values: { DEPT: 'hr' } }] }) });
    expect((await responses.next()).value).toMatchObject({
      returnCode: ReturnCode.OK,
      screen: { message: 'HR PF5' },
    });
    expect((await responses.next()).done).toBe(true);
  });

  test('REXX issues editor commands, and what it says comes as a display', async () => {
    const { output, title, text } = await run(
      [
        'arg times /* how often */',
        "'DISPLAYF'; 'first'; '++/*'",
        "do times; 'BOTTOM'; 'INSERT more'; end",
        "'LOCATE missing'; say rc",
        "'SENDMSG \"sent\"'; 'EXPVBL &SSDSZLN lines'; say result value('SIBUSER',,'BIMEDIT')",
      ],
      '2',
    );
    expect([output.split('\n')[0], title, text]).toEqual([
      'sent',
      'REXX -> AMY.MAIN.TRIAL.PROC',
      '4\n3 lines AMY',
    ]);
  });

  test("the site's table puts a procedure before a command, from NEWCOPY on", async () => {
    const [admin, amy] = [terminalOf(bed.cluster.admin), terminalOf(bed.amy, 'SITE')];
    await amy.put('FRONT.ONLY.TEXT', ['found']);
    await admin.put('$SIT.PROC.LIBRARY.PROC', [
      'SET PPDVBL,1',
      'STACK ,CL',
      "STACKI 'Ask the operator for help'",
      'BYPASS',
      'LIB &PARMLIST',
      'STACK *,AP',
      'QUIT',
      "DISPLAY $STACK 'LIB &PARMLIST'",
    ]);
    await admin.put('$SIT.CTRL.COMMANDS.TEXT', ['LIBRARY LIBRARY with a heading']);
    expect((await amy.ok('LIB FRONT')).text).toMatch(/^LIBRARY=/);
    expect(await amy.fails('NEWCOPY COMMANDS')).toContain('needs command security ADM');

    await admin.ok('NEWCOPY COMMANDS');
    expect((await amy.ok('LIB FRONT')).text).toMatch(/^Ask the operator for help\nLIBRARY=/);
    expect((await amy.ok('LCA 4,L')).text).toBe('found');
    await admin.ok('EDIT $SIT.CTRL.COMMANDS;DELETE *;FILE;NEWCOPY COMMANDS');
  });
}
