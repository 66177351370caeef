import { expect, test } from 'vitest';
import { textOfCard } from './control-cards.ts';

const long = `RESTORE FILE='${'A.'.repeat(21)}A' OV=SYSWK1 REPLACE`;

test.each([
  [long, long],
  [`${' dump volume'.padEnd(72)}00000010`, 'DUMP VOLUME'],
  [`${' DUMP VOLUME'.padEnd(71)}X00000010`, 'DUMP VOLUME'],
  [`${' DUMP VOLUME'.padEnd(71)}-`, 'DUMP VOLUME'],
])('the control card %j reads %j', (card, text) => {
  expect(textOfCard(card)).toBe(text);
});
