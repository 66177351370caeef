import { describe, expect, test } from 'vitest';
import { compile, Exec } from './index.ts';

function memoryFiles(contents, records = {}) {
  return {
    describe: (name) => (name in contents ? { name, size: contents[name].length } : undefined),
    async open(name, mode) {
      if (mode === 'read' && !(name in contents)) throw new Error('it does not exist');
      contents[name] ??= '';
      return {
        records: records[name],
        size: async () => contents[name].length,
        read: async (at) => Buffer.from(contents[name].slice(at, at + 5), 'latin1'),
        write(at, bytes) {
          contents[name] =
            contents[name].slice(0, at) + bytes.toString('latin1') + contents[name].slice(at + bytes.length);
        },
        truncate(size) {
          contents[name] = contents[name].slice(0, size);
        },
        close: () => undefined,
      };
    },
  };
}

function start(source, host = {}, options = {}) {
  const said = [];
  const write = (bytes) => void said.push(...bytes.slice(0, -1).split('\n'));
  const now = () => Date.parse('2027-01-04T23:30:05.250Z');
  return {
    said,
    exec: new Exec(compile(source, 'TEST'), { now, offsetMs: () => 3_600_000, write, ...host }, options),
  };
}

async function says(source, host?, options?) {
  const { said, exec } = start(source, host, options);
  await exec.run();
  return said;
}

const failure = async (source, host?, options?) =>
  says(source, host, options).then(
    () => expect.unreachable(),
    (error) => error,
  );

describe('habits', () => {
  test('every spelling of not, and compound assignment', async () => {
    const source =
      "say ¬0 (1 ¬= 2) (1 ^== 2) (1 /= 2) (1 /== 1); n = 7; n += 1; n /= 2; n **= 2; n //= 9; n ||= 'x'; a.1 = 2; a.1 -= 1 + 4; say n a.1";
    expect(await says(source)).toEqual(['1 1 1 1 0', '7x -3']);
  });

  test('sequence numbers, a #! line and a line of dashes are not code', async () => {
    const cards = ['/* REXX */', "say 'a',", "'b'"].map((card, index) => `${card.padEnd(72)}0000${index}000`);
    expect(await says(cards.join('\n'))).toEqual(['a b']);
    expect(await says('#!/usr/bin/env rexx\n-- a remark\nsay 1')).toEqual(['1']);
  });

  test("DATE and TIME use the host's clock and zone", async () => {
    expect(await says("say date() date('j') time('l') time('c') time('o') date('s', , , '-')")).toEqual([
      '5 Jan 2027 27005 00:30:05.250000 12:30am 3600000000 2027-01-05',
    ]);
  });

  test('buffers and stacks', async () => {
    const source =
      "queue 1; 'MAKEBUF'; say rc; queue 2; queue 3; 'QELEM'; say rc; 'NEWSTACK'; say queued(); push 9; 'DELSTACK'; 'DROPBUF'; pull a; say a queued()";
    expect(await says(source)).toEqual(['1', '2', '0', '1 0']);
  });

  test('EXECIO reads, updates and writes, through stems and the stack', async () => {
    const contents = { IN: 'one\r\ntwo\nthree', CARDS: 'a\nb cde ' };
    const files = memoryFiles(contents, { CARDS: { kind: 'FIXED', recordBytes: 4 } });
    const said = await says(
      `'EXECIO 2 DISKR IN (STEM L.'; say rc l.0 l.2
       'execio 5 diskr IN (finis)'; say rc queued(); queue ''
       'EXECIO * DISKW OUT'; 'EXECIO' l.0 'DISKW OUT (STEM L. FINIS'
       'EXECIO 1 DISKRU CARDS 2'; pull card; push 'x'; 'EXECIO 1 DISKW CARDS'
       push 'too long'; 'EXECIO 1 DISKW CARDS'; say rc
       'EXECIO * DISKR NONE'; 'EXECIO 1 DISKR IN (LIFE'`,
      { files },
    );
    expect(said.slice(0, 2)).toEqual(['0 2 two', '2 1']);
    expect(said.slice(2).join('\n')).toMatch(
      /longer than the file's 4.*\n20\nEXECIO NONE: it does not exist.\n.*LIFE is not an option/,
    );
    expect(contents).toMatchObject({ OUT: 'three\none\ntwo\n', CARDS: 'a\nb x   ' });
  });

  test('TRACE shows clauses and values', async () => {
    expect(await says('trace r\nx = 1 + 2\ntrace i; y = -x; trace off; nop')).toEqual([
      '     2 *-* x = 1 + 2',
      '       >>>   "3"',
      '     3 *-* trace i',
      '     3 *-* y = -x',
      '       >V>   "3"',
      '       >P>   "-3"',
      '       >>>   "-3"',
      '     3 *-* trace off',
    ]);
  });

  test('an interactive trace runs what is typed at its pauses', async () => {
    const typed = ['x = 5\n', '\n', 'trace off\n'];
    const host = {
      interactive: true,
      read: () => Buffer.from(typed.shift() ?? ''),
      writeError: () => undefined,
    };
    expect(await says('trace ?a; x = 1; say x; say x + 1', host)).toEqual(['5', '6']);
  });
});

describe('a host', () => {
  const environments = {
    async SHOP(command, caller) {
      caller.write([...(caller.input ?? []), `did ${command}`]);
      return Number(command.split(' ')[1] ?? 0);
    },
  };

  test('gives functions that wait, even in the middle of an expression of a routine', async () => {
    const functions = { TWICE: async ([text], caller) => `${text}${text}${caller.get('suffix')}` };
    const { exec } = start(
      "suffix = '!'; exit 'a' f(arg(1)) 'z'; f: return '<'twice(arg(1))'>'",
      { functions },
      { arguments: ['é'] },
    );
    expect(await exec.run()).toBe('a <éé!> z');
  });

  test('gives environments, whose output OUTTRAP and WITH take', async () => {
    const source = `address shop; 'buy'; call outtrap 'T.', 1; 'one'; 'two'; call outtrap 'OFF'; say t.0 t.1
      address shop 'sell' with input stem t. output stem o.; say o.0 o.1 '/' o.2
      call on error; call on failure; 'fail 4'; trace off; address nowhere 'x'; exit
      error: failure: say condition('c') condition('d') rc condition('s'); return`;
    expect(await says(source, { environments })).toEqual([
      'did buy',
      '1 did one',
      '2 did one / did sell',
      'did fail 4',
      'ERROR fail 4 4 DELAY',
      'FAILURE x -3 DELAY',
    ]);
  });

  test('gives external routines, with variables of their own and errors that name them', async () => {
    const sources = {
      HALF: 'parse source . how .; if symbol("secret") = "VAR" then exit; exit arg(1) / 2 how',
    };
    const load = (name) => sources[name] && { name, source: sources[name] };
    expect(
      await says('secret = 1; say half(5); signal on syntax; call half "x"; syntax: say rc', { load }),
    ).toEqual(['2.5 FUNCTION', '41']);
    expect((await failure('\n\ncall half "x"', { load })).lines[1]).toBe(
      'Error 41 running HALF, line 1: Bad arithmetic conversion',
    );
  });

  test('gives nothing else', async () => {
    const source =
      "trace off; 'rm file'; say rc lineout('file', 'x') stream('file', 'd'); address '__proto__' 'x'; say rc; call 'constructor'";
    const { said, exec } = start(source, { functions: {}, environments: {} });
    await expect(exec.run()).rejects.toMatchObject({ number: 43 });
    expect(said).toEqual(['-3 1 ERROR:this exec can use no files', '-3']);
  });
});

describe('errors', () => {
  test.each([
    ['nop\nsay 1 +', '35.1', 2],
    ['do\nnop', '14.1', 1],
    ['if 1\nnop', '18.1', 2],
    ['\n/* /* */', '6.1', 2],
    ['do i = 1\nend j', '10.2', 2],
    ['select\nnop\nend', '7.1', 2],
    ['3 = 4', '31.1', 1],
    ['say 1)', '37.2', 1],
    ['say {', '13.1', 1],
    ['nop\nf: procedure', '17.1', 2],
    ['signal in; do 2\nin: nop; end', '10.1', 1],
    ["\ninterpret 'a: nop'", '47.1', 2],
    [`say ${'('.repeat(2000)}`, '11.1', 1],
  ])('%j is error %s on line %i', async (source, code, line) => {
    expect(await failure(source)).toMatchObject({
      code,
      place: { line, text: source.split('\n')[line - 1] },
    });
  });

  test.each([
    ['do forever; end', { clausesMax: 1000 }, /limit of 1000 clauses/],
    ['a: signal a', { timeMsMax: 20 }, /limit of 20 ms/],
    ['call never', { timeMsMax: 20 }, /limit of 20 ms/],
    ['do forever; end', { busyMsMax: 20 }, /20 ms of CPU/],
    ['f: call f', {}, /limit of 10000/],
    ["x = 'interpret x'; interpret x", { depthMax: 50 }, /limit of 50/],
    ["s = 'x'; do forever; s = s || s; end", { memoryBytesMax: 1e6 }, /limit of 250000 bytes/],
    ['do i = 1; a.i = i; end', { memoryBytesMax: 1e6 }, /limit of 1000000 bytes/],
    ['do forever; queue 1; end', { memoryBytesMax: 1e6 }, /limit of 1000000 bytes/],
    ["say copies('x', 999999999)", {}, /A string would pass/],
  ])('%s ends at its limit, and cannot trap that', async (source, limits, message) => {
    const functions = { NEVER: () => new Promise(() => undefined) };
    const error = await failure(
      `signal on syntax; signal on halt; ${source}; syntax: halt: exit`,
      { functions },
      { limits },
    );
    expect(error.message).toMatch(message);
  });

  test('digits are limited, and memory that is given back is free again', async () => {
    expect((await failure('numeric digits 10001')).message).toContain('limit of 10000');
    const source = "do 200; call f; end; say 'done'; exit; f: procedure; big = copies('x', 100000); return";
    expect(await says(source, {}, { limits: { memoryBytesMax: 1e6 } })).toEqual(['done']);
  });

  test('a looping exec lets timers run, traps HALT, and cannot resist a cancel', async () => {
    const stop = new AbortController();
    const functions = { SEEN: () => void setTimeout(() => stop.abort()) };
    const { exec, said } = start(
      "call on halt; do forever; end; halt: say 'halted'; call seen; return",
      { functions },
      { signal: stop.signal },
    );
    setTimeout(() => exec.halt(), 20);
    await expect(exec.run()).rejects.toThrow('cancelled');
    expect(said).toEqual(['halted']);
  });
});

describe('what people bring', () => {
  test('a long needle is sought in one pass, by every function that seeks', async () => {
    const source = `half = copies('a', 30000); needle = half'b'half; hay = copies('a', 1000000)
      both = hay || needle || 'c' || needle || hay; parse var both before (needle) .
      say pos(needle, hay) lastpos(needle, hay) pos(needle, both) lastpos(needle, both) countstr(needle, both)
      say length(changestr(needle, both, '')) length(before) wordpos(copies('a ', 9000)'b', copies('a ', 99000)'b')`;
    expect(await says(source)).toEqual(['0 0 1000001 1060003 2', '2000001 1000000 90001']);
  });

  test('sequence numbers are passed over beside a line that has none, as is an end-of-file mark', async () => {
    const cards = ['/* REXX */', "say 'a',", "'b'"].map((card, index) => `${card.padEnd(72)}0000${index}000`);
    expect(await says(`${cards.join('\n')}\nsay 'c'\n\x1a`)).toEqual(['a b', 'c']);
  });

  test('FINIS closes a file after a failed write, and a shared variable takes only text', async () => {
    const files = memoryFiles({}, { OUT: { kind: 'FIXED', recordBytes: 5 } });
    const source =
      "trace o; push 'too long'; 'EXECIO 1 DISKW OUT (FINIS'; 'EXECIO * DISKR OUT (FINIS'; say rc";
    expect((await says(source, { files })).at(-1)).toBe('0');
    const error = await failure("call value 'K', 'E9'x, 'GLOBAL'", { pools: { GLOBAL: () => '' } });
    expect(error.message).toContain('UTF-8');
  });
});

test.each(['1 DISKW KEPT 2', '* DISKW KEPT (STEM'])(
  'EXECIO %s is refused, and leaves the file',
  async (operands) => {
    const contents = { KEPT: 'one\ntwo\n' };
    const said = await says(`trace o; push 'x'; 'EXECIO ${operands}'; say rc`, {
      files: memoryFiles(contents),
    });
    expect(said.at(-1)).toBe('20');
    expect(contents.KEPT).toBe('one\ntwo\n');
  },
);

test.each([
  ["'s.'", 'a3 b1 b1x c2'],
  ["'s.', 'DESCENDING'", 'c2 b1x b1 a3'],
  ["'s.', 'ZONE 2 2'", 'b1x b1 c2 a3'],
  ["'s.', 'RANGE 1 2', 'zone 1 1'", 'b1x c2 a3 b1'],
])('SORTSTEM(%s) gives %s, and keeps equal keys in their order', async (operands, expected) => {
  const source = `parse value '4 c2 b1x a3 b1' with s.0 s.1 s.2 s.3 s.4; say sortstem(${operands}) s.1 s.2 s.3 s.4`;
  expect(await says(source)).toEqual([`0 ${expected}`]);
});

test.each([
  "s.0 = 0; call sortstem 's.', 'ZONE 3 1'",
  "call assgn 'STDOUT', 'STDOUT'",
  "call rexxmsg 'MAYBE'",
])('%s is error 40', (source) => expect(says(source)).rejects.toMatchObject({ number: 40 }));

test('ASSGN sends PULL and SAY to files, and SYSLST stays the listing', async () => {
  const contents = { IN: 'card\n' };
  const source = `call assgn 'STDIN', 'IN'; call assgn 'STDOUT', 'OUT'; pull line; say line
    call lineout 'SYSLST', assgn('STDOUT')`;
  expect(await says(source, { files: memoryFiles(contents) })).toEqual(['OUT']);
  expect(contents.OUT).toBe('CARD\n');
});
