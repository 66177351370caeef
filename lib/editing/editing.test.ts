import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../text/decode.ts';
import { encodeLike } from '../text/encode.ts';
import { linesOf } from '../text/lines.ts';
import { changesOf, withMarks } from './audit.ts';
import { allColumns, inZone, overlaid, shifted } from './columns.ts';
import { deltaOf, withDelta } from './delta.ts';
import { backingOut, differences, unifiedDiff } from './differences.ts';
import { effectOf } from './line-commands.ts';
import { fieldsOf, mapLines } from './maps.ts';
import { isDue, whenOf } from './notes.ts';
import { commandsOf, readOperands, withoutPasswords } from './operands.ts';
import { matcherOf } from './patterns.ts';
import { spliced, Text } from './text.ts';
import { Variables } from './variables.ts';

const seeded = { seed: 8, numRuns: 300 };
const lines = fc.array(fc.constantFrom('a', 'b', 'c', '', ' d', 'é'), { maxLength: 14 });
const limits = { zone: allColumns, linesMax: 1000 };
const noSystem = { get: () => undefined, set: () => undefined };

describe('properties', () => {
  test('the differences of two texts make one of the other, and backing them out makes the first', () => {
    fc.assert(
      fc.property(lines, lines, (before, after) => {
        expect(spliced(before, differences(before, after))).toEqual(after);
        expect(spliced(after, backingOut(before, after, after))).toEqual(before);
      }),
      seeded,
    );
  });

  test('a delta gives back any bytes', () => {
    const bytes = fc.oneof(
      fc.uint8Array({ maxLength: 600 }),
      lines.map((each) => each.join('\r\n')),
    );
    fc.assert(
      fc.property(bytes, bytes, (one, other) => {
        const [base, target] = [Buffer.from(one), Buffer.from(other)];
        expect(withDelta(base, deltaOf(base, target)).equals(target)).toBe(true);
      }),
      seeded,
    );
  });

  test('any line commands undo to the original', () => {
    const command = fc.constantFrom(...'I2 D D3 R RR DD C M CC MM A B O >2 U'.split(' '));
    const screen = fc.uniqueArray(fc.record({ line: fc.integer({ min: 1, max: 8 }), command }), {
      selector: ({ line }) => line,
      maxLength: 3,
    });
    fc.assert(
      fc.property(fc.array(screen, { maxLength: 12 }), (screens) => {
        const original = [...'abcdefghij'];
        const text = new Text([...original]);
        for (const commands of screens) {
          try {
            text.take({ kind: 'change', splices: effectOf(commands, text.lines, limits).splices });
          } catch (error) {
            expect(error.name).toBe('Refusal');
          }
        }
        while (text.undoable > 0) text.take({ kind: 'undo' });
        expect(text.lines).toEqual(original);
      }),
      seeded,
    );
  });
});

test.each([
  ['2 D2', 'a d e'],
  ['2 DD 4 DD', 'a e'],
  ['0 I 5 R2', ' a b c d e e e'],
  ['1 CC 2 CC 5 B', 'a b c d a b e'],
  ['4 M2 0 A', 'd e a b c'],
  ['1 UU 2 UU 5 >2', 'A B c d   e'],
])('the line commands %s give "%s"', (typed, expected) => {
  const commands = [...typed.matchAll(/(\d+) (\S+)/g)].map(([, line, command]) => ({
    line: Number(line),
    command,
  }));
  expect(spliced([...'abcde'], effectOf(commands, [...'abcde'], limits).splices).join(' ')).toBe(expected);
});

test('half a block waits, and overlapping commands are refused', () => {
  expect(effectOf([{ line: 1, command: 'DD' }], ['a'], limits).pending).toBe(true);
  expect(() =>
    effectOf(
      [
        { line: 1, command: 'D2' },
        { line: 2, command: 'R' },
      ],
      ['a', 'b'],
      limits,
    ),
  ).toThrow('cover line 2');
});

test('backing out keeps later changes, and refuses where they cross', () => {
  const [before, after] = [[...'abcde'], [...'aXcde']];
  expect(spliced([...'0aXcdY'], backingOut(before, after, [...'0aXcdY'])).join('')).toBe('0abcdY');
  expect(() => backingOut(before, after, [...'aZcde'])).toThrow('Line 2 has been changed again');
});

test('a unified diff has three lines of context', () => {
  const diff = unifiedDiff(
    { label: 'old', lines: [...'abcdefghijkl'] },
    { label: 'new', lines: [...'Abcdefghijk'] },
  );
  expect(diff.join('|')).toBe('--- old|+++ new|@@ -1,4 +1,4 @@|-a|+A| b| c| d|@@ -9,4 +9,3 @@| i| j| k|-l');
});

test('what stands after a zone keeps its columns, and no text is pushed out', () => {
  const zone = { first: 1, last: 6 };
  expect(inZone('ab    0010', zone, (part) => part.replace('a', 'xyz'))).toBe('xyzb  0010');
  expect(inZone('abcdef0010', zone, (part) => part.replace('a', 'xyz'))).toBeUndefined();
  expect(shifted(' ab', -2, allColumns)).toBeUndefined();
  expect(overlaid('😀bc', 2, 'X')).toBe('😀Xc');
});

test('a save numbers lines and dates the changed ones, and renumbering is no change in the audit', () => {
  const sequence = { first: 1, last: 4 };
  const numbered = withMarks([], ['     a', '     b'], { sequence });
  const next = withMarks(numbered, ['     new', ...numbered], { sequence, stamp: '20270104' });
  expect(next).toEqual([`${'0010 new'.padEnd(72)}20270104`, '0020 a', '0030 b']);
  expect(changesOf(numbered, next, sequence).map(({ kind, line }) => `${kind} ${line}`)).toEqual([
    'INSERTED 1',
  ]);
  expect(() => withMarks([], ['text'], { sequence })).toThrow('Line 1 has text in columns 1-4');
});

test.each([
  ['CRLF', Buffer.from('één\r\ntwo\r\n')],
  ['no last line end', Buffer.from('one\ntwo')],
  ['a mark', Buffer.from('\ufeffone\ntwo\n')],
  ['UTF-16', Buffer.from('\ufeffone\r\ntwo\r\n', 'utf16le')],
  ['UTF-16BE', Buffer.from('\ufeffone\ntwo\n', 'utf16le').swap16()],
  ['Latin-1 and Ctrl-Z', Buffer.from('één\r\ntwo\r\n\x1a', 'latin1')],
  ['EBCDIC cards', Buffer.from(`d6d5c5${'40'.repeat(77)}e3e6d6${'40'.repeat(77)}`, 'hex')],
])('lines are written back as they were saved: %s', (_, bytes) => {
  expect(encodeLike(bytes, linesOf(decodeText(bytes).text))).toEqual(bytes);
});

test('a character that the encoding lacks is refused by its line', () => {
  expect(() => encodeLike(Buffer.from('é\n', 'latin1'), ['a', '✓'])).toThrow('Line 2 has ✓');
});

test('operands go by commas, blanks, quotes and slashes', () => {
  const form = { words: [2, 3], slashed: 2, keywords: ['ZONE'] };
  expect(commandsOf(`I don't; L 'a;b' ;T`)).toEqual([`I don't`, `L 'a;b' `, 'T']);
  expect(readOperands(`'it''s' , A=B * zone=1-9`, form)).toMatchObject({
    words: ["it's", 'A=B', '*'],
    keywords: { ZONE: '1-9' },
  });
  expect(readOperands('/a b// *', form).words).toEqual(['a b', '', '*']);
  expect(() => readOperands('a b COLOUR=RED', form)).toThrow('COLOUR= is not an operand');
  expect(withoutPasswords("ALTER X,pswd=a NEWPSWD='b c';T")).toBe('ALTER X,pswd=******** NEWPSWD=********;T');
  expect(withoutPasswords('TOP; logon amy,secret')).toBe('TOP; logon amy,********');
});

test('a pattern is plain text unless it starts with a backslash', () => {
  const fitting = (pattern) =>
    ['call x', 'recall', 'a.c', 'abc', 'A|B'].filter(matcherOf({ pattern, exact: false }));
  expect([fitting('a.c'), fitting('a|b'), fitting('\\<CALL>|a?c')]).toEqual([
    ['a.c'],
    ['A|B'],
    ['call x', 'a.c', 'abc'],
  ]);
});

test('variables are substituted with their substrings and elements, and stay one operand', () => {
  const variables = new Variables(noSystem);
  variables.set('NAME', "O'Hara");
  variables.set('I', '2');
  variables.set('LIST(I)', 'second');
  expect(variables.expand('&NAME{1,1}&name{3,}.X &LIST(2) && &OTHER')).toBe('OHaraX second & &OTHER');
  expect(variables.expandCommand("EXIT OK,'&NAME'")).toBe("EXIT OK,'O''Hara'");
});

test('at the limit of variables, those that exist can still be set', () => {
  const variables = new Variables(noSystem);
  for (let index = 1; index < 20_000; index++) variables.set(`LIST(${index})`, 'old');
  expect(() => variables.set('LIST(0)', 'more')).toThrow('at most 20000');
  variables.set('LIST(1)', 'new');
  expect(variables.get('LIST(1)')).toBe('new');
});

test('a map keeps its text in place around its fields', () => {
  const variables = new Variables(noSystem);
  variables.declare('DEPT', { type: 'CHAR', length: 3, fixed: true, upper: false });
  expect(mapLines(fieldsOf(['Hello! Dept:!DEPT} (3)', '', ' {Go'], variables))).toEqual([
    'Hello! Dept: ___   (3)',
    '',
    '  Go',
  ]);
});

test('a note is due on its date, or each year, month or week', () => {
  const day = Date.UTC(2027, 0, 4) / 86_400_000;
  expect(['2027-1-4', '1-4', '4', 'mon', '14', 'tue'].map((when) => isDue(whenOf(when), day))).toEqual([
    true,
    true,
    true,
    true,
    false,
    false,
  ]);
});
