import { expect, test } from 'vitest';
import { readDosProgram } from './dos-programs.ts';
import { readLibr } from './libr/reader.ts';
import { updated } from './updating.ts';

const card = (text, number) => text.padEnd(76) + String(number).padStart(4, '0');
const book = ['A', 'B', 'C', 'D'].map((text, index) => card(text, 10 * (index + 1)));
const libr = (...cards) => [...readLibr(['ACCESS S=A.B', ...cards])].slice(1);

function afterUpdate(operands, ...cards) {
  const [{ commands, problem }] = libr(`UPDATE X.A ${operands}`, ...cards, ')END');
  if (problem) throw new Error(problem);
  return updated(book, commands[0]);
}

test('adds, replaces and deletes by number, and numbers the cards anew', () => {
  expect(afterUpdate('', ')ADD 0', 'TOP', ')rep 20', 'X', ')ADD 20', 'Y', ')DEL 30,*')).toEqual([
    card('TOP', 10),
    card('A', 20),
    card('X', 30),
    card('Y', 40),
  ]);
});

test('FS and NO keep the numbers', () => {
  expect(afterUpdate('SEQUENCE=FS', ')REP 20,30', card('X', 25))).toEqual([book[0], card('X', 25), book[3]]);
  expect(afterUpdate('SEQ=NO', ')ADD 40', 'LAST')).toEqual([...book, 'LAST']);
});

test.each([
  ['', [')DEL 15'], 'No card that is left has 15'],
  ['', [')DEL 30', ')DEL 20'], 'No card that is left has 20'],
  ['', [')DEL 10', 'STRAY'], 'follows no )ADD'],
  ['', [')ADD 10,20'], 'is not known'],
  ['', [')ADD 10', 'X'.repeat(80)], 'would destroy'],
  ['SEQUENCE=FS', [')ADD 10', card('X', 50)], 'out of sequence'],
  ['SEQUENCE=0', [], 'not a step'],
  ['COLUMN=70:80', [], 'not a sequence field'],
  ['COLUMN=79:80 SEQUENCE=50', [], 'do not fit'],
])('UPDATE %s with %j is refused', (operands, cards, cause) => {
  expect(() => afterUpdate(operands, ...cards)).toThrow(cause);
});

test("an update's cards never run as commands, even when it is wrong or skipped", () => {
  const cards = [')ADD 10', 'DELETE *.*', ')END'];
  const kinds = (instructions) => instructions.flatMap(({ commands }) => commands).map(({ kind }) => kind);
  expect(kinds(libr('UPDATE BAD', ...cards))).toEqual([]);
  expect(kinds(libr('GOTO L', 'UPDATE X.A', ')ADD 10', '/. L', ...cards.slice(1), '/. L'))).toEqual([]);
});

test("MAINT's form names the old book's copy and the step by position", () => {
  const input = [' UPDATE A.PAY,A.OLD,1.0,5', ') DEL 0020', ') END 1.1'];
  const [{ commands }] = readDosProgram('MAINT', { input, chains: { SOURCE: { search: [] } } });
  expect(commands[0]).toMatchObject({ member: { name: 'PAY', type: 'A' }, save: { name: 'OLD', type: 'A' } });
  expect(updated(book, commands[0])).toEqual([card('A', 5), card('C', 10), card('D', 15)]);
});
