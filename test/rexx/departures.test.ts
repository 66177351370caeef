// Where Regina 3.6 departs from the standard. docs/compatibility.md lists these.
import { expect, test } from 'vitest';
import { opsframe } from './interpreters.ts';

test.each([
  ['say 3.6 // 1.3', '1.0'],
  ['say 2 ** 100', '1.26765060E+30'],
  ['numeric digits 3; say 70 ** 7', '8.24E+12'],
  ["say abs('7E3') max('1E3', 5)", '7000 1000'],
  ['say trunc(-0.6) trunc(0.0078, 1)', '0 0.0'],
  ['say 117001555 * 371559022', '4.34729833E+16'],
  ["say format('3.20', 2) format(8, , 0, 0, 0)", ' 3.20 8'],
  ['say format(0.00035, , , , 2)', '3.5E-4'],
  ["say '['translate('ab', , , '*') || justify('a ', 3)']'", '[**a  ]'],
  ['say 5--3', '8'],
  ['x = 1; say x + bump(); exit; bump: x = 50; return 1', '2'],
  ["signal ('A'); a: say 'here'", 'here'],
  ["signal on syntax; say b2x('1 0'); syntax: say rc", '40'],
  ['signal on syntax; do -1; end; syntax: say rc', '26'],
  ['signal on syntax; say nowhere(); syntax: say rc', '43'],
])('%s says %s', async (source, said) => {
  expect(await opsframe(source)).toBe(`${said}\n`);
});
