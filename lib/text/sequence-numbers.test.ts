import { expect, test } from 'vitest';
import { readProgram } from '../editing/program.ts';
import { withoutSequenceNumbers } from './sequence-numbers.ts';

const card = (text, number) => text.padEnd(72) + number;

test('numbered commands lose their numbers, and a line added since stays whole', () => {
  const added = `INSERT ${'x'.repeat(90)}`;
  const cards = ['', card('LIST PAY.A', '00000010'), added, card('END', 'PAY00020')];
  expect(withoutSequenceNumbers(cards)).toEqual(['', 'LIST PAY.A', added, 'END']);
});

test('the numbered data of a typed command keeps its numbers', () => {
  const cards = ['INSERTF', card('MOVE A TO B', '00000010'), card('STOP RUN', '00000020'), '++/*'];
  expect(withoutSequenceNumbers(cards)).toEqual(cards);
});

test("an editor's procedure may be numbered", () => {
  const { statements } = readProgram([card('LIST PAY.A', '00000010'), card('', '00000020')], () => false);
  expect(statements.map(({ command }) => command)).toEqual(['LIST PAY.A']);
});
