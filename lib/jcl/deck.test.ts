import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dataText, jobNameFor, readDeck, readStatements } from './index.ts';

const deck = (...cards) => `${cards.join('\n')}\n`;
const continued = (card) => `${card.padEnd(71)}X`;
const resumed = (text) => ' '.repeat(15) + text;
const numbered = (cards) => cards.map((card, index) => card.padEnd(72) + String(index * 10).padStart(8, '0'));
const kinds = (text) => [...readStatements(text)].map((statement) => statement.kind);
const problems = (text) =>
  readDeck(text).problems.map((p) => `${p.line}:${p.column} ${p.severity} ${p.message}`);
const steps = (text, use = 'script') =>
  [...readStatements(text)]
    .filter((statement) => statement.kind === 'exec')
    .map(({ program, parm, data }) => ({
      program,
      parm,
      data: data && [...dataText(text, data, use)].join(''),
    }));

describe('JECL', () => {
  test('gives a job its attributes, across a continuation and in lower case', () => {
    const text = deck(
      continued('* $$job jnm=pay,class=b,'),
      "* $$           DISP=K,PRI=7,USER='Ann O''Neil',RESTART=YES  a comment",
      '// JOB OTHER',
      '/&',
      '* $$EOJ',
    );
    const attributes = {
      name: 'PAY',
      class: 'B',
      disposition: 'K',
      priority: 7,
      user: "Ann O'Neil",
      restart: true,
    };
    expect(readDeck(text)).toEqual({
      jobs: [{ ...attributes, firstLine: 1, cards: 5, text, runsPrograms: false }],
      problems: [],
    });
  });

  test('accepts the positional JOB card', () => {
    expect(readDeck('* $$JOB OLD,,,F2\n* $$EOJ').jobs).toMatchObject([{ name: 'OLD', class: '2', cards: 2 }]);
  });

  test('reads LST and PRT, also among data', () => {
    const text = deck('* $$ PRT FNO=w2,COPY=3', '// EXEC CAT', 'a', '* $$ LST CLASS=Q,JNM=B', 'b', '/*');
    expect([...readStatements(text)].slice(0, 2).map((statement) => statement.attributes)).toEqual([
      { form: 'W2', copies: 3 },
      { class: 'Q', name: 'B' },
    ]);
    expect(steps(text)[0].data).toBe('a\nb\n');
  });

  test('reports every wrong operand and verb with its place', () => {
    const text = deck(
      continued('* $$ JOB JNM=TOOLONGNAME,PRI=12,'),
      '* $$           XDUST=(A,B),PRI=1',
      '* $$ PIN CLASS=A',
      '* $$ LST CLASS=A, DISP=H',
      '*$$ EOJ',
      '* $$ EOJ',
    );
    expect(problems(text).filter((problem) => problem.includes(' error '))).toEqual([
      expect.stringMatching(/^1:10 error JNM=TOOLONGNAME is not valid; write 1 to 8/),
      expect.stringMatching(/^1:26 error PRI=12 is not valid/),
      expect.stringMatching(/^2:16 error .* operand XDUST; remove it/),
      expect.stringMatching(/^2:28 error PRI is given twice/),
      expect.stringMatching(/^3:6 error \* \$\$ PIN is not supported/),
      expect.stringMatching(/^4:17 error the operands end with a comma/),
      expect.stringMatching(/^5:1 error .* lacks the blank/),
    ]);
  });

  test('warns when a blank turns an operand into a comment', () => {
    expect(problems('* $$ JOB JNM=A DISP=H\n* $$ EOJ')).toEqual([
      expect.stringMatching(/^1:16 warning DISP/),
    ]);
  });
});

describe('jobs', () => {
  test('without JECL each JOB card makes one, and the usual clutter is accepted', () => {
    const text =
      "USERID VSE1\n* first\n//  JOB   one   Ann's job\n/* note\n/& done\n\n//\tjob\tTWO\n/&\n* bye";
    expect(readDeck(text)).toMatchObject({
      jobs: [
        { name: 'ONE', firstLine: 2, cards: 4 },
        { name: 'TWO', firstLine: 7, cards: 2 },
      ],
      problems: [],
    });
  });

  test('within JECL several JOB cards stay together', () => {
    const { jobs } = readDeck(
      deck('* $$ JOB', '// JOB A', '/&', '// JOB B', '/&', '* $$ EOJ', '// JOB C', '/&'),
    );
    expect(jobs.map((job) => job.name)).toEqual(['AUTONAME', 'C']);
  });

  test('an empty deck, a misspelt statement and stray text are errors', () => {
    expect(problems('\n* nothing\n')).toEqual([expect.stringMatching(/^1:1 error the deck holds no job/)]);
    expect(problems(deck('// JOB A', '// EXCE B', 'hello', '// EXEC ../x', '/&'))).toEqual([
      expect.stringMatching(/^2:4 error "\/\/ EXCE B" is not a job control statement/),
      expect.stringMatching(/^3:1 error "hello" is not a statement/),
      expect.stringMatching(/^4:9 error "..\/x" is not a program name/),
    ]);
  });

  test('a statement that is not available gives a warning that names it', () => {
    expect(problems(deck('// JOB A', '// EXEC FCOBOL,GO', 'data', '/*', '/&'))).toEqual([
      expect.stringMatching(/^2:4 warning EXEC with GO is not supported/),
    ]);
  });

  test('a deck with too many statements is refused where it passes the limit', () => {
    expect(problems('*\n'.repeat(200_000))).toEqual([
      expect.stringMatching(/^100001:1 error a deck has at most/),
    ]);
  });

  test('a hundred warnings do not hide an error', () => {
    const found = readDeck(`// JOB A\n${'// RSTRT\n'.repeat(200)}// WRONG\n/&\n`).problems;
    expect(found).toHaveLength(100);
    expect(found.at(-1)).toMatchObject({ line: 202, severity: 'error' });
  });

  test.each([
    [['/opt/bin/nightly-load.sh', 'x'], 'NIGHTLYL'],
    [['w'], 'JOBW'],
    [['all'], 'JOBALL'],
    [['['], 'AUTONAME'],
  ])('the command %j is named %s', (command, name) => {
    expect(jobNameFor(command)).toBe(name);
  });
});

describe('EXEC', () => {
  test('a quoted PARM continues in column 16, with or without sequence numbers', () => {
    const cards = [continued("// EXEC PGM=Echo,REAL,SIZE=(AUTO,4K),PARM='it''s"), resumed("  more' note")];
    const step = { program: 'Echo', parm: `it's${' '.repeat(23)}  more` };
    expect(steps(deck(...cards))).toEqual([step]);
    expect(steps(deck(...numbered(cards)))).toEqual([step]);
  });

  test('a PARM of any length on one line is read whole, even above indented data', () => {
    for (const filler of ['x', '7', ' ', ',']) {
      for (let length = 40; length < 90; length++) {
        const parm = filler.repeat(length);
        const text = deck(`// EXEC SHELL,PARM='${parm}'`, resumed('echo'), '/*');
        expect(steps(text)).toEqual([{ program: 'SHELL', parm, data: `${resumed('echo')}\n` }]);
      }
    }
  });

  test('a comment that runs through column 72 continues nothing', () => {
    expect(steps(deck(`// EXEC SHELL ${'c'.repeat(58)}`, resumed('echo'), '/*'))[0].data).toContain('echo');
  });
});

describe('in-stream data', () => {
  test('is kept exactly', () => {
    const data = deck(
      'set -e',
      '',
      `\techo ${'x'.repeat(200)}  `,
      '// UID',
      '* star',
      '/*.txt',
      '/**',
      '// if so',
    );
    const text = `// JOB A\n// EXEC SHELL\n${data}/* end\n/&\n`;
    expect(steps(text)[0].data).toBe(data);
    expect(problems(text)).toEqual([]);
  });

  test('loses sequence numbers and padding for a script only', () => {
    const cards = ['// EXEC SHELL', 'echo a \\', '', `echo ${'b'.repeat(67)}`, '/*'];
    const script = deck(...cards.slice(1, -1));
    expect(steps(deck(...numbered(cards)))[0].data).toBe(script);
    expect(steps(deck(...cards.map((card) => card.padEnd(80))))[0].data).toBe(script);
    expect(steps(deck(...numbered(cards)), 'input')[0].data).toBe(deck(...numbered(cards).slice(1, -1)));
  });

  test('without /* ends at the next statement, with a warning', () => {
    const text = deck(
      '// JOB A',
      '// EXEC SHELL',
      'one',
      '* note',
      '// PAUSE',
      '// EXEC SHELL',
      'two',
      '/*',
      '/&',
    );
    expect(kinds(text)).toEqual(['job', 'exec', 'comment', 'pause', 'exec', 'end-of-data', 'end-of-job']);
    expect(steps(text).map((step) => step.data)).toEqual(['one\n', 'two\n']);
    expect(problems(text)).toEqual([expect.stringMatching(/^3:1 warning .* has no \/\*/)]);
  });

  test('is absent when job control follows the EXEC card', () => {
    const text = deck('// EXEC A', '* note', '// PAUSE', '/* remark', '// EXEC B', 'ASSGN SYS001,UA', '/&');
    expect(kinds(text)).toEqual(['exec', 'comment', 'pause', 'end-of-data', 'exec', 'assign', 'end-of-job']);
  });

  test.each(['SHELL', 'SORT'])('of %s ends at /* with text joined to it', (program) => {
    expect(steps(deck(`// EXEC ${program}`, 'a', '/*END', '/&'))[0].data).toBe('a\n');
  });
});

test('the reader never throws, and a job cut from a valid deck reads as the same job', () => {
  const word = fc.constantFrom(
    ...[
      '// JOB A',
      '// EXEC ',
      '// PAUSE',
      '* $$ JOB ',
      '* $$ LST ',
      '* $$ EOJ',
      '* $$ ',
      '/*',
      '/&',
      '* ',
      'SHELL',
    ],
    ...[
      'PARM=',
      'CLASS=A',
      "'",
      ',',
      '(',
      ' ',
      '\t',
      'X',
      ' '.repeat(15),
      '00000010',
      'constructor',
      '__proto__',
    ],
  );
  const line = fc.array(
    fc.oneof({ arbitrary: word, weight: 9 }, { arbitrary: fc.string({ unit: 'binary' }), weight: 1 }),
    {
      maxLength: 4,
    },
  );
  const card = fc
    .tuple(line, fc.boolean())
    .map(([words, mark]) => (mark ? continued : String)(words.join('')));

  fc.assert(
    fc.property(fc.array(card), (cards) => {
      const { jobs, problems: found } = readDeck(cards.join('\n'));
      for (const problem of found) expect(Math.min(problem.line, problem.column)).toBeGreaterThan(0);
      if (found.some((problem) => problem.severity === 'error')) return;
      for (const job of jobs) expect(readDeck(job.text).jobs).toEqual([{ ...job, firstLine: 1 }]);
    }),
    { seed: 1, numRuns: 3000 },
  );
});
