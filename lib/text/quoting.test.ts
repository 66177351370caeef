import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { literalPattern, shellWord } from './quoting.ts';

const texts = ['plain', '', 'a  b', "it's", '+%F', '$HOME', 'A=1', '~', '(a|b)*', '[x]\\{1}', '^.?', 'a\nb'];

test('a shell reads each quoted word back as it was', () => {
  const printed = execFileSync('sh', ['-c', `printf '%s;' ${texts.map(shellWord).join(' ')}`]);
  expect(String(printed).split(';')).toEqual([...texts, '']);
});

test.each(texts)('the pattern of %j finds that text alone', (text) => {
  const whole = new RegExp(`^(?:${literalPattern(text)})$`, 'u');
  expect(texts.filter((each) => whole.test(each))).toEqual([text]);
});
