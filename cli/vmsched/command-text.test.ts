import { expect, test } from 'vitest';
import { commandText } from './command-text.ts';

test.each([
  [['schedule', 'r1', 'echo a; date > f', '(at', '9'], 'schedule r1 echo a; date > f (at 9'],
  [['schedule r1 echo a (at 9'], 'schedule r1 echo a (at 9'],
  [['s', 'r1', 'sh', '-c', "echo it's", '(at 9'], "s r1 sh -c 'echo it'\\''s' (at 9"],
  [['s', 'r1', 'true', '(cron', '0 9 * * 1-5'], "s r1 true (cron '0 9 * * 1-5'"],
  [['s', 'r1', 'true', '(', 'at 9', 'again daily'], 's r1 true ( at 9 again daily'],
  [['query', '*'], 'query *'],
])('%j is the line %s', (words, text) => {
  expect(commandText(words)).toBe(text);
});
