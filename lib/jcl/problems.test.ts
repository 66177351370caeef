import { expect, test } from 'vitest';
import { cardWithCaret } from './analysis/caret.ts';
import { Problems, withoutPassword } from './problems.ts';
import { readStatements } from './reader/reader.ts';

test.each([
  '* $$ SLI ICCF=(PAY,HUSH),LIB=(12)',
  '* $$ sli iccf=(pay,hush),lib=(x)',
  '* $$ SLI ICCF=(PAY/1,HUSH)',
  '* $$ SLI ICCF=(PAY,HUSH',
  '* $$ SLY ICCF=(PAY,HUSH)',
])('the password of %s is in no card, message or caret', (card) => {
  const problems = new Problems();
  const [{ cards, fault }] = [...readStatements(card, problems)];
  expect(cards[0]).toMatch(/,\*{8}$/);
  expect(JSON.stringify([cards, fault, problems.list(), cardWithCaret(card, 10)])).not.toMatch(/hush/i);
});

test('an ICCF member without a password is shown whole', () => {
  const card = '* $$ SLI ICCF=(PAY),LIB=(10,12)';
  expect(withoutPassword(card)).toBe(card);
});
